import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { lockFolder } from '../../../src/node/serve/lock.ts'
import { ROOT, temporaryProject } from '../../support/project.ts'

test.each([
  ['a short path', 'data'],
  ['a path too long for a socket', 'long'.repeat(40)],
])('of several that start together on %s, one gets the lock', async (_name, name) => {
  const folder = join(temporaryProject({}), name)
  const results = await Promise.all(Array.from({ length: 5 }, () => lockFolder(folder)))
  const held = results.filter((result) => 'release' in result)
  expect(held).toHaveLength(1)
  held[0].release()
  expect(readdirSync(join(folder, 'locks'))).toEqual([])
})

test('the lock of a killed process ends, even if its ID is in use again, and so does its child', async () => {
  const folder = temporaryProject({})
  const source = `
    import { spawn } from 'node:child_process'
    import { lockFolder } from './src/node/serve/lock.ts'
    import { endWithThisProcess } from './src/node/serve/orphans.ts'
    await lockFolder(process.argv[1])
    endWithThisProcess(spawn('sleep', ['300'], { stdio: 'inherit' }))
    console.log('held')`
  const holder = spawn(process.execPath, ['--input-type=module', '-e', source, folder], {
    cwd: ROOT,
  })
  onTestFinished(() => void holder.kill('SIGKILL'))
  await once(holder.stdout, 'data')
  expect(await lockFolder(folder)).toEqual({ heldBy: holder.pid })

  holder.kill('SIGKILL')
  // The child shares the holder's output, which closes only when both have ended.
  await once(holder, 'close')
  const claim = join(
    folder,
    'locks',
    readdirSync(join(folder, 'locks')).find((name) => name.endsWith('.json')),
  )
  writeFileSync(claim, JSON.stringify({ ...JSON.parse(readFileSync(claim)), pid: process.pid }))
  const lock = await lockFolder(folder)
  lock.release()
  expect(readdirSync(join(folder, 'locks'))).toEqual([])
})
