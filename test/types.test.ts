import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { ROOT } from './support/bot.ts'

test('the type tests, *.test-d.ts, compile', () => {
  const tsc = ['node_modules/typescript/bin/tsc', '-p', 'test/tsconfig.types.json']
  const { status, stdout } = spawnSync(process.execPath, tsc, { cwd: ROOT, encoding: 'utf8' })
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' })
})
