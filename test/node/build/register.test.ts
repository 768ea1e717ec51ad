import { execFile } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, beforeEach, describe, expect, test } from 'vitest'
import { registerCommands } from '../../../src/node/build/register/index.ts'
import { IDS } from '../../../src/node/simulator/discord/ids.ts'
import { type SimulatedDiscord, startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { addOtherGuild, OTHER } from '../../support/guilds.ts'
import { IMPORTS, slashFile, temporaryProject } from '../../support/project.ts'

const checkout = join(import.meta.dirname, '../../..')
const PING = { 'commands/ping.ts': slashFile('ping') }
const LAUNCH = {
  'commands/launch.ts': `${IMPORTS}export default entryPoint({ name: 'launch', description: 'Play' })`,
}

let discord: SimulatedDiscord
beforeEach(async () => {
  discord = await startDiscord()
  discord.rateLimits.enabled = false
})
afterEach(() => discord.close())

function register(cwd, flags = [], variables = {}) {
  const env = { PATH: process.env.PATH, ...discord.credentials, ...variables }
  const args = [join(checkout, 'scripts/cli.ts'), 'register', ...flags]
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd, env }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    )
  })
}

const isWrite = ({ method }) => method === 'PUT'
const writes = () => discord.requests.filter(isWrite)
const names = () => [...discord.state.commands.values()].map(({ name }) => name).sort()
const seed = (root, more = {}) =>
  registerCommands({ root, variables: discord.credentials, ...more })

test("this bot's commands are written once, and not again", async () => {
  expect(await register(checkout)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('+ /ping'),
  })
  expect(names()).toEqual(expect.arrayContaining(['ping', 'birthday', 'High Five', 'Bookmark']))
  expect(await register(checkout)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Up to date'),
  })
  expect(writes()).toHaveLength(1)
})

test('--dry-run and --check write nothing, and --check fails on drift', async () => {
  const root = temporaryProject(PING)
  await seed(root)
  expect((await register(root, ['--check'])).code).toBe(0)
  writeFileSync(join(root, 'commands/ping.ts'), slashFile('ping', 'nsfw: true'))
  expect(await register(root, ['--dry-run'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('nsfw: (none) -> true'),
  })
  const { code, stdout } = await register(root, ['--check', '--json'])
  expect(code).toBe(1)
  expect(JSON.parse(stdout)).toMatchObject({
    written: false,
    changes: [{ action: 'change', command: '/ping' }],
  })
  expect(writes()).toHaveLength(1)
})

test('removing a command needs a yes', async () => {
  const root = temporaryProject({ ...PING, 'commands/old.ts': slashFile('old') })
  await seed(root)
  rmSync(join(root, 'commands/old.ts'))
  expect(await register(root)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/\/old.*--yes/),
  })
  await expect(seed(root, { confirm: async () => false })).rejects.toThrow('Nothing was changed')
  expect(names()).toEqual(['old', 'ping'])
  expect((await register(root, ['--yes'])).code).toBe(0)
  expect(names()).toEqual(['ping'])
})

test('an entry point that no file declares is kept', async () => {
  await seed(temporaryProject(LAUNCH))
  expect((await register(temporaryProject(PING))).code).toBe(0)
  expect(names()).toEqual(['launch', 'ping'])
})

test('--guild leaves out what Discord takes only globally', async () => {
  const root = temporaryProject({ ...PING, ...LAUNCH })
  const { guild } = discord.ids
  expect((await register(root, ['--guild', guild])).code).toBe(0)
  expect(writes()[0].path).toContain(`/guilds/${guild}/`)
  expect(writes()[0].body).toEqual([{ type: 1, name: 'ping', description: 'Test' }])
  expect(await seed(root, { guild })).toMatchObject({ written: false })
})

test('client credentials from .dev.vars stand in for a bot token', async () => {
  const secret = `DISCORD_CLIENT_SECRET="${discord.credentials.DISCORD_CLIENT_SECRET}"\r\n`
  const root = temporaryProject({ ...PING, '.dev.vars': secret })
  expect((await register(root, [], { DISCORD_TOKEN: '', DISCORD_CLIENT_SECRET: '' })).code).toBe(0)
  expect(writes().map(({ headers }) => headers.authorization)).toEqual([
    expect.stringMatching(/^Bearer /),
  ])
})

test("Discord's refusal names the file and the field", async () => {
  const errors = { 0: { description: { _errors: [{ code: 'REFUSED', message: 'Not allowed.' }] } } }
  discord.fail({
    match: isWrite,
    with: { status: 400, body: { code: 50035, message: 'Invalid Form Body', errors } },
  })
  expect(await register(temporaryProject(PING))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('commands/ping.ts: description: Not allowed.'),
  })
})

test('a rate limit that is not JSON is waited out, three tries at most', async () => {
  const limited = { status: 429, html: true, headers: { 'retry-after': '0' } }
  discord.fail({ match: isWrite, times: 4, with: limited })
  const root = temporaryProject(PING)
  await expect(seed(root)).rejects.toThrow('Discord answered 429')
  expect(await seed(root)).toMatchObject({ written: true })
  expect(writes()).toHaveLength(5)
})

test.each([
  ['a wrong token', [], { DISCORD_TOKEN: 'not.the.token' }, 'Copy DISCORD_TOKEN'],
  ['no credentials', [], { DISCORD_TOKEN: '', DISCORD_CLIENT_SECRET: '' }, 'needs DISCORD_TOKEN'],
  [
    'a client secret alone',
    [],
    { DISCORD_APPLICATION_ID: '', DISCORD_TOKEN: '' },
    'DISCORD_APPLICATION_ID is not set',
  ],
  ['an empty --guild', ['--guild', ''], {}, "--guild must be a server's ID"],
])('%s fails with a plain message', async (_name, flags, variables, message) => {
  const { code, stderr } = await register(temporaryProject(PING), flags, variables)
  expect(code).toBe(1)
  expect(stderr).toContain(message)
  expect(stderr).not.toMatch(/^\s+at |not\.the\.token/m)
  expect(writes()).toEqual([])
})

test('the token alone is enough', async () => {
  const { stdout } = await register(temporaryProject(PING), [], { DISCORD_APPLICATION_ID: '' })
  expect(stdout).toContain('Registered 1 command')
})

describe('a command with guilds', () => {
  const only = (...ids) => slashFile('debug', `guilds: ${JSON.stringify(ids)}`)
  const places = () =>
    [...discord.state.commands.values()]
      .map(({ name, guild_id }) => `${name} ${guild_id ?? 'global'}`)
      .sort()

  test('is kept in step as its list changes, and goes with its file', async () => {
    addOtherGuild(discord)
    const root = temporaryProject({ ...PING, 'commands/debug.ts': only(IDS.guild) })
    const change = (text) => writeFileSync(join(root, 'commands/debug.ts'), text)
    expect((await register(root)).stdout).toContain(`+ /debug in server ${IDS.guild}`)
    expect(places()).toEqual([`debug ${IDS.guild}`, 'ping global'])
    expect((await register(root, ['--check'])).code).toBe(0)

    // As on another machine, which remembers nothing.
    rmSync(join(root, '.guildhand'), { recursive: true })
    change(only(OTHER.guild))
    expect((await register(root)).stderr).toContain(`Removing /debug in server ${IDS.guild}`)
    await register(root, ['--yes'])
    expect(places()).toEqual([`debug ${OTHER.guild}`, 'ping global'])

    rmSync(join(root, 'commands/debug.ts'))
    await register(root, ['--yes'])
    expect(places()).toEqual(['ping global'])
  })

  test('leaves the copies that --guild made', async () => {
    const root = temporaryProject({ ...PING, 'commands/debug.ts': only(IDS.guild) })
    await register(root, ['--guild', IDS.guild])
    writeFileSync(join(root, 'commands/debug.ts'), only(IDS.guild).replace("'Test'", "'New'"))
    expect((await register(root)).code).toBe(0)
    expect(places()).toEqual([`debug ${IDS.guild}`, `ping ${IDS.guild}`, 'ping global'])
  })

  test('for a server without the bot changes nothing', async () => {
    const root = temporaryProject({ ...PING, 'commands/debug.ts': only('1300000000000009999') })
    expect(await register(root)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Invite the bot there'),
    })
    expect(writes()).toEqual([])
  })
})
