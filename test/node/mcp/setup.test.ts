import { homedir } from 'node:os'
import { join } from 'node:path'
import { parse as parseToml } from 'smol-toml'
import { expect, onTestFinished, test } from 'vitest'
import { permissionNames } from '../../../src/discord/permissions/flags.ts'
import { botIdOf, dataRoot } from '../../../src/node/mcp/data-folder.ts'
import { resultNote } from '../../../src/node/mcp/notes.ts'
import { readSettings } from '../../../src/node/mcp/settings.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { ROOT, runCli, temporaryProject } from '../../support/project.ts'

test('--setup checks the bot, and prints a link and configurations without the token', async () => {
  const discord = await startDiscord()
  onTestFinished(() => discord.close())
  discord.state.intents.delete('content')
  const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
  const root = temporaryProject({})
  const env = { DISCORD_API_BASE, GUILDHAND_DATA_DIR: root, APPROVAL: 'discord' }
  const setUp = (token) =>
    runCli(root, ['mcp', '--setup', '--read-only'], { ...env, DISCORD_TOKEN: token })
  const [{ code, stdout }, refused] = await Promise.all([
    setUp(`"Bot ${DISCORD_TOKEN}" `),
    setUp(`${DISCORD_TOKEN}x`),
  ])

  expect(refused).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/^BAD_TOKEN/) })
  expect(code).toBe(0)
  expect(stdout).not.toContain(DISCORD_TOKEN)
  expect(stdout).toMatch(/warning +Message Content Intent is off/)
  const invite = new URL(/https:\/\/discord.com\/oauth2\S+/.exec(stdout)[0]).searchParams
  expect(invite.get('client_id')).toBe(discord.ids.application)
  expect(permissionNames(BigInt(invite.get('permissions')))).toContain('BanMembers')

  const guildhand = {
    command: process.execPath,
    args: [join(ROOT, 'scripts/cli.ts'), 'mcp', '--read-only'],
    env: { ...env, DISCORD_TOKEN: 'PASTE_YOUR_BOT_TOKEN_HERE' },
  }
  expect(stdout.match(/^\{$.*?^\}$/gms).map((text) => JSON.parse(text))).toEqual([
    { mcpServers: { guildhand } },
    { servers: { guildhand: { type: 'stdio', ...guildhand } } },
  ])
  const [toml] = /^\[mcp_servers.*(?=^3\.)/ms.exec(stdout)
  expect(parseToml(toml)).toEqual({ mcp_servers: { guildhand } })
})

test('--setup with no token and no terminal does not send the user back to --setup', async () => {
  const { code, stderr } = await runCli(temporaryProject({}), ['mcp', '--setup'], {
    DISCORD_TOKEN: '',
  })
  expect([code, stderr]).toEqual([1, expect.stringMatching(/no terminal.*set DISCORD_TOKEN/)])
})

test.each(['PASTE_YOUR_BOT_TOKEN_HERE', 'PASTE_YOUR_BOT_TOKEN_HEREa.b.c'])(
  'the placeholder is named when the token is %s',
  (DISCORD_TOKEN) => {
    expect(() => readSettings(ROOT, { DISCORD_TOKEN })).toThrow(
      /still has PASTE_YOUR_BOT_TOKEN_HERE in it.*restart the client/,
    )
  },
)

test.each([
  ['linux', {}, [homedir(), '.local/share/guildhand']],
  ['linux', { XDG_DATA_HOME: '/data' }, ['/data/guildhand']],
  ['linux', { XDG_DATA_HOME: 'relative' }, [homedir(), '.local/share/guildhand']],
  ['darwin', {}, [homedir(), 'Library/Application Support/guildhand']],
  ['win32', { LOCALAPPDATA: '/Local' }, ['/Local/guildhand']],
  ['darwin', { GUILDHAND_DATA_DIR: '~/bots' }, [homedir(), 'bots']],
])('the data folder on %s with %o', (platform, variables, path) => {
  expect(dataRoot(variables, platform)).toBe(join(...path))
})

test("a token's first part never becomes a path unless it is an ID", () => {
  expect(() => botIdOf(`${btoa('../other')}.b.c`)).toThrow("not a bot's token")
})

test("a folder's files are read only when the token comes from them", () => {
  const root = temporaryProject({ '.env': 'DISCORD_TOKEN=a.b.c\nAPPROVAL=off' })
  expect(readSettings(root, {}).shared).toEqual({ DISCORD_TOKEN: 'a.b.c', APPROVAL: 'off' })
  expect(readSettings(root, { DISCORD_TOKEN: 'd.e.f' }).shared).toEqual({ DISCORD_TOKEN: 'd.e.f' })
})

test.each([
  ['set_daily_snapshots', {}, true],
  ['lock_server', { duration: '1h' }, true],
  ['lock_server', {}, false],
  ['run_batch', { steps: [{ tool: 'schedule_message' }] }, true],
  ['send_message', { content: 'schedule_message' }, false],
])('whether %s with %o is told when schedules run', (name, input, isTold) => {
  expect(resultNote({ name, arguments: input }) !== undefined).toBe(isTold)
})
