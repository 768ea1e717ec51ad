import { once } from 'node:events'
import { readFileSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { permissionBits, permissionNames } from '../../../src/discord/permissions/flags.ts'
import { loadProject } from '../../../src/node/build/project.ts'
import { runChecks } from '../../../src/node/doctor/run-checks.ts'
import { writeSecretsFile } from '../../../src/node/doctor/secrets-file.ts'
import { type Sandbox, startSandbox } from '../../../src/node/sandbox/sandbox.ts'
import { publishServeAddress } from '../../../src/node/serve/address.ts'
import type { SimulatedDiscord } from '../../../src/node/simulator/discord/index.ts'
import { profileFields } from '../../ai/models/profiles.ts'
import { startModel } from '../../support/model.ts'
import {
  commandFile,
  makeProject,
  runCli,
  slashFile,
  startBystander,
  WRANGLER_TOML,
} from '../../support/project.ts'

const TOKEN = 'mcp-token-'.repeat(4)
const MCP = { MCP_AUTH_TOKEN: TOKEN }
const WRANGLER = `kv_namespaces = [{ binding = "OAUTH_KV" }]\n${WRANGLER_TOML}`
const project = makeProject({
  'wrangler.toml': WRANGLER,
  'commands/kick.ts': commandFile('kick', "await ctx.tools.call('kick_member', {})"),
})
const { root } = project

let bot: Sandbox
let state: SimulatedDiscord['state']
let ids: SimulatedDiscord['ids']
let credentials: SimulatedDiscord['credentials']
let clean: object
beforeAll(async () => {
  bot = await startSandbox({ root, variables: MCP, offline: true, localVariables: false })
  bot.discord.rateLimits.enabled = false
  ;({ state, ids, credentials } = bot.discord)
  const { application, roles, guilds, members, channels, intents } = state
  clean = structuredClone({ application, roles, guilds, members, channels, intents })
})
afterEach(() => void Object.assign(state, structuredClone(clean)))
afterAll(async () => {
  await bot?.close()
  project.remove()
})

function addFile(path, text) {
  project.write(path, text)
  onTestFinished(() => rmSync(join(root, path)))
}

async function doctor(variables = {}, options = {}) {
  const environment = { ...credentials, ...variables }
  const report = await runChecks({ root, url: bot.url, environment, ...options })
  const said = (check, status = 'fault') =>
    report.findings
      .filter((finding) => finding.check === check && finding.status === status)
      .map(({ message, fix = '' }) => `${message} ${fix}`)
      .join('\n')
  const asked = permissionNames(URL.parse(report.invite)?.searchParams.get('permissions') ?? '0')
  return { ...report, said, asked }
}

/** Says yes to everything. It has a thread of its own, since Discord's check blocks this one. */
async function startCarelessServer() {
  const thread = new Worker(
    `const server = require('node:http')
      .createServer((_, response) => response.end('{"type":1,"status":"ok"}'))
      .listen(0, '127.0.0.1', () =>
        require('node:worker_threads').parentPort.postMessage(server.address().port))`,
    { eval: true },
  )
  onTestFinished(async () => void (await thread.terminate()))
  return `http://127.0.0.1:${(await once(thread, 'message'))[0]}`
}

async function closedUrl() {
  const { url, close } = await startBystander()
  close()
  return url
}

const approve = async () => true

test('a bot that is set up correctly passes, and nothing is written to Discord', async () => {
  const before = bot.discord.requests.length
  const { findings, said } = await doctor(MCP)
  expect(findings.filter(({ status }) => status === 'fault')).toEqual([])
  const passing = 'project credentials worker endpoint commands mcp intents approvals'
  for (const check of passing.split(' ')) expect(said(check, 'ok'), check).not.toBe('')
  expect(said('mcp', 'ok')).toContain('takes MCP_AUTH_TOKEN')
  const writes = bot.discord.requests.slice(before).filter(({ method }) => method !== 'GET')
  expect(writes.map(({ path }) => path)).toEqual(['/oauth2/token'])
})

describe('credentials', () => {
  const names = ['APPLICATION_ID', 'PUBLIC_KEY', 'TOKEN', 'CLIENT_SECRET'].map(
    (n) => `DISCORD_${n}`,
  )

  test.each(names.flatMap((a, index) => names.slice(index + 1).map((b) => [a, b])))(
    'swapping %s and %s is named, and no secret is shown',
    async (a, b) => {
      const report = await doctor({ [a]: credentials[b], [b]: credentials[a] })
      expect(report.said('credentials')).toMatch(new RegExp(`${a} holds .* belongs in ${b}`))
      expect(report.said('credentials')).toMatch(new RegExp(`${b} holds .* belongs in ${a}`))
      expect(report.said('worker', 'ok')).toContain('healthy')
      expect(JSON.stringify(report)).not.toContain(credentials.DISCORD_TOKEN)
      expect(JSON.stringify(report)).not.toContain(credentials.DISCORD_CLIENT_SECRET)
    },
  )

  test("another application's values are each named", async () => {
    const { said } = await doctor({
      DISCORD_APPLICATION_ID: '1'.repeat(18),
      DISCORD_PUBLIC_KEY: 'a'.repeat(64),
      DISCORD_CLIENT_SECRET: 'b'.repeat(32),
    })
    expect(said('credentials').match(/is not that of "Guildhand"/g)).toHaveLength(3)
    expect(said('commands')).toBe('')
  })

  test('a reset token is a fault', async () => {
    const { said } = await doctor({ DISCORD_TOKEN: 'aaa.bbb.ccc' })
    expect(said('credentials')).toContain('refuses DISCORD_TOKEN')
  })

  test('the token alone is enough', async () => {
    const { ok, invite } = await doctor({ DISCORD_APPLICATION_ID: '', DISCORD_PUBLIC_KEY: '' })
    expect([ok, invite]).toEqual([true, expect.stringContaining(`client_id=${ids.application}`)])
  })
})

describe('the endpoint', () => {
  test('one that is unset is a fault, and is set only on a yes', async () => {
    state.application.interactions_endpoint_url = null
    expect((await doctor({}, { url: undefined })).said('endpoint')).toContain('not set')
    expect((await doctor({}, { approve: async () => false })).said('endpoint')).toContain('not set')
    expect(state.application.interactions_endpoint_url).toBeNull()
    expect((await doctor({}, { approve, url: `${bot.url}/mcp` })).ok).toBe(true)
    expect(state.application.interactions_endpoint_url).toBe(`${bot.url}/interactions`)
  })

  test('none is needed while guildhand serve runs', async () => {
    state.application.interactions_endpoint_url = null
    onTestFinished(publishServeAddress(root, { url: bot.url, secrets: {} }))
    const { said } = await doctor({ MCP_AUTH_TOKEN: '' }, { url: undefined })
    expect(said('endpoint', 'ok')).toContain('Gateway')
    expect(said('mcp', 'ok')).toContain(`guildhand serve offers MCP at ${bot.url}/mcp`)
  })

  test('one that is unreachable, or not at --url, is a fault', async () => {
    state.application.interactions_endpoint_url = await closedUrl()
    expect((await doctor()).said('endpoint')).toContain(`and not to ${bot.url}/interactions`)
    const { said } = await doctor({}, { url: undefined })
    expect(said('endpoint')).toContain('No answer from')
    expect(said('worker')).toContain('No answer from')
  })

  test('one that takes anything is a fault, and Discord will not save it', async () => {
    const { said } = await doctor({}, { url: await startCarelessServer(), approve })
    expect(said('endpoint')).toMatch(/could not verify.*accepts a bad signature/s)
    expect(said('mcp')).toContain('is open')
    expect(state.application.interactions_endpoint_url).toBe(`${bot.url}/interactions`)
  })

  test('a server that is not the Worker is named, and is sent no token', async () => {
    const other = await startBystander()
    onTestFinished(other.close)
    expect((await doctor(MCP, { url: other.url })).said('worker')).toContain('not as a healthy')
    expect(other.paths).toEqual(['/health', '/interactions'])
  })

  test('a bad --url is refused without being quoted', async () => {
    await expect(doctor({}, { url: TOKEN })).rejects.toThrow(/^--url must be an address/)
  })
})

test('a new command, a lacking wrangler line and an intent for a listener are faults', async () => {
  addFile('commands/new.ts', slashFile('new'))
  addFile('config.toml', '[gateway]\nintents = ["GuildPresences"]')
  const { said } = await doctor()
  expect(said('commands')).toContain('add /new')
  expect(said('project')).toContain('class_name = "Gateway"')
  expect(said('intents')).toContain('Presence Intent is off')
  state.intents.add('presences')
  expect((await doctor()).said('intents')).toBe('')
})

test('a broken command file or variables file does not stop the other checks', async () => {
  addFile('commands/broken.ts', 'export default (')
  addFile('.env', 'hunter2')
  const { said, invite } = await doctor()
  expect(said('project')).toContain('commands/broken.ts')
  expect(said('settings')).toContain('.env:1')
  expect(said('endpoint', 'ok')).toContain('refuses a bad signature')
  expect(invite).toBeNull()
})

test('no-break spaces in config.toml are spaces, except in a string', async () => {
  addFile('config.toml', `# it's\n[gateway.presence]\nactivity\u00A0=\u00A0{ name = "a\u00A0b" }`)
  expect((await doctor()).said('project', 'ok')).toContain('valid')
  const { gateway } = (await loadProject({ root })).config
  expect(gateway.presence.activities).toMatchObject([{ name: 'a\u00A0b' }])
})

test('a privileged intent that a listener needs is traced to its file', async () => {
  addFile('config.toml', '[gateway]')
  addFile('commands/greet.ts', "export * from 'guildhand/commands/welcome'")
  state.intents.clear()
  expect((await doctor()).said('intents')).toMatch(/Server Members.*commands\/welcome\.ts/)
})

test('intents that tools need are warnings', async () => {
  state.intents.clear()
  expect((await doctor()).said('intents', 'warning')).toMatch(/Server Members.*Message Content/s)
})

describe('servers', () => {
  const grant = (names) => {
    state.roles.get(ids.roles.bot).permissions = String(permissionBits(names))
  }

  test("the invite link's permissions satisfy the check, and less does not", async () => {
    grant([])
    const { said, asked } = await doctor()
    expect(said('servers')).toContain('commands need Kick Members')
    expect(said('servers', 'warning')).toMatch(/some tools need .*Ban Members/)
    expect(asked).not.toContain('Administrator')
    grant(asked)
    expect((await doctor()).said('servers', 'ok')).toContain('in order')
  })

  test('a low rank and Administrator are warnings', async () => {
    grant(['Administrator'])
    Object.assign(state.roles.get(ids.roles.regulars), { position: 9, name: 'Top\x1b[2J' })
    const { said } = await doctor()
    expect(said('servers', 'warning')).toMatch(/has Administrator.*ranks below "Top \[2J"/s)
  })

  test('only ten are looked at, and none is a warning', async () => {
    const [guild] = state.guilds.values()
    const [key, member] = [...state.members].find(([, { user }]) => user.id === ids.bot)
    for (let index = 1; index <= 12; index++) {
      const id = String(BigInt(guild.id) + 9000n + BigInt(index))
      state.guilds.set(id, { ...guild, id })
      state.roles.set(id, { ...state.roles.get(guild.id), id, guild_id: id })
      state.members.set(key.replace(guild.id, id), { ...member, guild_id: id, roles: [] })
    }
    const before = bot.discord.requests.length
    expect((await doctor()).said('servers', 'note')).toContain('first 10')
    const reads = bot.discord.requests.slice(before).filter((r) => r.route === '/guilds/{guild_id}')
    expect(reads).toHaveLength(10)
    state.guilds.clear()
    expect((await doctor()).said('servers', 'warning')).toContain('in no server')
  })
})

test('an MCP token that is short, reused or not the deployed one is a fault', async () => {
  const faults = async (MCP_AUTH_TOKEN) => (await doctor({ MCP_AUTH_TOKEN })).said('mcp')
  expect(await faults('short')).toContain('32 or more')
  expect(await faults(credentials.DISCORD_PUBLIC_KEY)).toContain('same as DISCORD_PUBLIC_KEY')
  expect(await faults('x'.repeat(40))).toContain('differs')
  expect((await doctor(MCP, { url: undefined })).said('mcp', 'note')).toContain('Add --url')
})

test('approvals that reach nobody are a fault', async () => {
  const inChannel = (APPROVAL_CHANNEL_ID) => doctor({ APPROVAL_CHANNEL_ID })
  expect((await inChannel(ids.channels.general)).said('approvals', 'ok')).toContain('#general')
  expect((await inChannel('1'.repeat(18))).said('approvals')).toContain('reach nobody')
  const deny = String(permissionBits(['SendMessages']))
  const overwrite = { id: ids.bot, type: 1, allow: '0', deny }
  state.channels.get(ids.channels.general).permission_overwrites = [overwrite]
  expect((await inChannel(ids.channels.general)).said('approvals')).toContain('Send Messages')
  state.application.owner = state.users.get(ids.users.stranger)
  expect((await doctor({ APPROVAL: 'discord' })).said('approvals')).toContain('reach nobody')
  expect((await doctor({ APPROVAL: 'off' })).said('approvals', 'warning')).toContain('no approval')
})

test('an unset SAFETY and each missing recovery command are warnings, with their fixes', async () => {
  project.write('wrangler.toml', WRANGLER.replace(/^SAFETY.*/m, ''))
  onTestFinished(() => project.write('wrangler.toml', WRANGLER))
  const advice = (await doctor(MCP)).said('safety', 'warning')
  expect(advice).toContain('Put SAFETY = "strict" under [vars]')
  expect((await doctor({ SAFETY: 'stirct' })).said('safety')).toContain('basic or strict')

  const fixes = [...advice.matchAll(/Put (export .*) in (\S+),/g)]
  expect(fixes.map(([, , file]) => file)).toEqual(['commands/assistants.ts', 'commands/audit.ts'])
  for (const [, line, file] of fixes) addFile(file, line)
  expect((await doctor({ ...MCP, SAFETY: 'basic' })).said('safety', 'warning')).toBe('')
})

test('AI needs nothing while no command uses it', async () => {
  expect((await doctor()).said('ai', 'note')).toContain('No command')
})

test.each([
  ['', { warning: /DEEPSEEK_API_KEY/ }],
  ['Bearer sk-1', { fault: /stray/ }],
  ['sk-1', { ok: /chat/, warning: /GEMINI_API_KEY.*"nobody" is not a provider/s }],
])('with a command that uses AI, the key "%s" is judged', async (DEEPSEEK_API_KEY, expected) => {
  addFile('commands/ask.ts', "export { default } from 'guildhand/commands/ask'")
  addFile('config.toml', '[ai.fallback]\non_censored = ["nobody"]')
  const { said } = await doctor({ DEEPSEEK_API_KEY })
  for (const [status, text] of Object.entries(expected)) expect(said('ai', status)).toMatch(text)
})

test('providers are tried only on request, and a public bot and a retired model are warned of', async () => {
  const model = await startModel()
  onTestFinished(model.close)
  const tables = [
    '[ai.fallback]\non_censored = ["old", "locked"]\n',
    model.provider('old', { ...profileFields(model, 'xai'), model: 'grok-2' }),
    model.provider('locked', { ...profileFields(model, 'gemini'), api_key_env: 'OTHER' }),
    // No role names this one, so it is never called.
    model.provider('unused', { url: 'https://api.x.ai/v1/chat/completions', model: 'grok-3' }),
  ]
  const config = model.config({ extra: tables.join('') })
  const variables = { ...model.variables, OTHER: 'another-key' }
  addFile('commands/ask.ts', "export { default } from 'guildhand/commands/ask'")
  addFile('config.toml', config)
  state.application.bot_public = true
  expect((await doctor(variables)).said('ai', 'warning')).toMatch(/grok-3.*grok-4\.3.*total_daily/s)
  expect(model.requests).toEqual([])

  project.write('config.toml', `${config}[ai.limits]\ntotal_daily = 100`)
  model.script({ text: 'ready' })
  const { said } = await doctor(variables, { tryAi: true })
  expect(said('ai', 'ok')).toContain('"local" (local) answered.')
  expect(said('ai')).toMatch(/"old".*AI_BAD_MODEL.*"locked".*AI_BAD_KEY.*key in OTHER/s)
  expect(said('ai', 'warning')).not.toContain('total_daily')
  expect(model.requests).toHaveLength(1)
})

function saveAsWindowsDoes() {
  const { DISCORD_TOKEN, DISCORD_CLIENT_SECRET: _, ...others } = credentials
  const lines = Object.entries({ ...others, DISCORD_TOKEN: `"Bot ${DISCORD_TOKEN}"` })
    .map(([name, value]) => `${name} = ${value}\r\n`)
    .join('')
  const more = 'MCP_AUTH_TOKEN=\r\nOWN=a#b$HOME\r\nCLOUDFLARE_API_TOKEN=mine\r\n'
  addFile('.dev.vars', Buffer.from(`\uFEFF${lines}${more}`, 'utf16le'))
}

test('the command reads a UTF-16 file, shows progress, and exits 1 on a fault', async () => {
  saveAsWindowsDoes()
  state.application.interactions_endpoint_url = null
  const env = { DISCORD_API_BASE: credentials.DISCORD_API_BASE }
  const failed = await runCli(root, ['doctor', '--url', bot.url], env)
  expect(failed.stdout).toMatch(/Checking endpoint…\n {2}FAULT .*oauth2\/authorize.*1 fault,/s)
  expect(failed.code).toBe(1)
  const fixed = await runCli(root, ['doctor', '--url', bot.url, '--set-endpoint', '--json'], env)
  expect(JSON.parse(fixed.stdout).ok).toBe(true)
  expect(fixed).toMatchObject({ code: 0, stderr: expect.stringContaining('Checking endpoint') })
})

test('the secrets file holds clean values, and nothing blank or local', () => {
  saveAsWindowsDoes()
  writeSecretsFile(root)
  const path = join(root, '.guildhand/secrets.json')
  const { DISCORD_API_BASE: _base, DISCORD_CLIENT_SECRET: _secret, ...needed } = credentials
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual({ ...needed, OWN: 'a#b$HOME' })
  expect(statSync(path).mode & 0o077).toBe(0)
  project.write('.dev.vars', `DISCORD_PUBLIC_KEY=${credentials.DISCORD_TOKEN}`)
  expect(() => writeSecretsFile(root)).toThrow('belongs in DISCORD_TOKEN')
  expect(() => statSync(path)).toThrow('ENOENT')
})

describe('other deployments', () => {
  test("with MCP off, the invite has only the commands' permissions", async () => {
    await bot.reload({
      variables: { DISCORD_PUBLIC_KEY: 'a'.repeat(64), DISCORD_TOKEN: undefined },
    })
    state.application.interactions_endpoint_url = null
    const { said, asked } = await doctor({}, { approve })
    expect(said('worker')).toContain('DISCORD_TOKEN is not set')
    expect(said('endpoint')).toContain('could not verify')
    expect(said('mcp', 'note')).toContain('MCP is off')
    expect(asked).toEqual(['KickMembers', 'ViewChannel', 'SendMessages', 'SendMessagesInThreads'])
    expect((await doctor(MCP)).said('mcp')).toContain('off in the deployed Worker')
    addFile('commands/mod.ts', "export { default } from 'guildhand/commands/mod'")
    expect((await doctor()).asked).toEqual(
      expect.arrayContaining(['BanMembers', 'ModerateMembers', 'ManageMessages']),
    )
  })

  test('sign-in needs its address, its redirect and a deploy', async () => {
    const variables = { MCP_OAUTH: 'on', PUBLIC_URL: bot.url }
    expect((await doctor({ MCP_OAUTH: 'on' })).said('sign-in')).toContain('needs PUBLIC_URL')
    expect((await doctor(variables)).said('sign-in')).toMatch(/OAuth2 > Redirects.*with 404/s)
    await bot.reload({ variables })
    state.application.redirect_uris = [`${bot.url}/oauth/callback`]
    const { ok, said } = await doctor(variables, { url: undefined })
    expect(said('sign-in', 'ok')).toContain('offers sign-in')
    expect(ok).toBe(true)
  })
})
