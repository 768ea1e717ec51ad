import { expect, test } from 'vitest'
import { ROOT, runCli } from '../support/project.ts'

test('every subcommand has --help with an example of itself', async () => {
  const { stdout } = await runCli(ROOT, ['--help'])
  const list = stdout.split('Commands:')[1].split('Example')[0]
  const names = list.match(/(?<=^ {2})[a-z-]+/gm).filter((name) => name !== 'help')
  expect(names).toEqual(expect.arrayContaining(['start', 'register', 'doctor']))
  for (const name of names) {
    const help = await runCli(ROOT, [name, '--help'])
    expect(help.code, name).toBe(0)
    expect(help.stdout).toMatch(new RegExp(`Examples?:\\n {2}(npx )?guildhand ${name}\\b`))
  }
})
