import { execFile } from 'node:child_process'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, afterEach, expect, test, vi } from 'vitest'
import { deploy } from '../../../src/node/deploy/deploy.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { makeProject, ROOT, slashFile, WRANGLER_TOML } from '../../support/project.ts'
import { startCloudflare } from './cloudflare.ts'

// These tests are one story, in order, with the real wrangler.
vi.setConfig({ testTimeout: 300_000 })

const discord = await startDiscord({ deadlineMs: 60_000 })
discord.rateLimits.enabled = false
const cloudflare = await startCloudflare(discord)
const { DISCORD_TOKEN, DISCORD_APPLICATION_ID, DISCORD_PUBLIC_KEY } = discord.credentials
const { application } = discord.state
const OTHER_BOT = 'https://old.example.com/interactions'
const MARK = `GUILDHAND_APPLICATION_${DISCORD_APPLICATION_ID}`
const VARIABLES = '# Mine\nDISCORD_TOKEN=\nWEATHER_KEY=a#b$HOME-weather\n'
const project = makeProject({
  '.gitignore': '.dev.vars\n',
  '.dev.vars': Buffer.from(`\uFEFF${VARIABLES.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'commands/ping.ts': slashFile('ping'),
})
const { root } = project
// The rest of this shell's environment could hold a real account, or change how wrangler acts.
const { PATH } = process.env
const environment = { PATH, HOME: cloudflare.home, NO_COLOR: '1', ...cloudflare.environment }

let printed = ''
function run(flags = [], variables = {}, command = 'deploy') {
  const words = [join(ROOT, 'scripts/cli.ts'), command, ...flags]
  const options = { cwd: root, env: { ...environment, ...variables } }
  return new Promise((resolve) => {
    execFile(process.execPath, words, options, (error, stdout, stderr) => {
      printed += stdout + stderr
      resolve({ code: error?.code ?? 0, output: stdout + stderr })
    })
  })
}

const variablesFile = () => readFileSync(join(root, '.dev.vars'), 'utf8')
const discordWrites = () => discord.requests.filter(({ method }) => method !== 'GET')

afterEach(() => expect(cloudflare.strays()).toEqual([]))
afterAll(async () => {
  await cloudflare.close()
  await discord.close()
  project.remove()
})

test('with no terminal and no Cloudflare login, it says what to set', async () => {
  const { code, output } = await run([], { DISCORD_TOKEN, CLOUDFLARE_API_TOKEN: undefined })
  expect(output).toMatch(/NO_CLOUDFLARE_LOGIN.*CLOUDFLARE_API_TOKEN.*Done: nothing/s)
  expect(code).toBe(1)
})

test('a dry run says what would happen, and changes nothing', async () => {
  application.interactions_endpoint_url = OTHER_BOT
  const before = variablesFile()
  const { code, output } = await run(['--dry-run'], { DISCORD_TOKEN })
  expect(output).toMatch(/Would upload "guildhand".*WEATHER_KEY.*add \/ping.*old\.example\.com/s)
  expect([code, cloudflare.state.writes, discordWrites()]).toEqual([0, [], []])
  expect(variablesFile()).toBe(before)
})

test("a typed token is saved, and another application's Worker is never replaced", async () => {
  const secrets = { [`GUILDHAND_APPLICATION_${'9'.repeat(18)}`]: '1' }
  Object.assign(cloudflare.state, { worker: {}, secrets })
  const terminal = { askHidden: async () => ` Bot ${DISCORD_TOKEN} ` }
  const silent = { onStep() {}, onFinding() {} }
  const { failure } = await deploy({ root, environment, terminal, yes: true, ...silent })
  Object.assign(cloudflare.state, { worker: undefined, secrets: {} })
  expect(failure).toMatch(/^WORKER_TAKEN.*9{18}/)
  expect(cloudflare.state.writes).toEqual([])
  expect(variablesFile()).toBe(VARIABLES.replace('TOKEN=', `TOKEN=${DISCORD_TOKEN}`))
  expect(statSync(join(root, '.dev.vars')).mode & 0o077).toBe(0)
})

test('an account with no workers.dev subdomain is told where to get one', async () => {
  cloudflare.state.subdomain = undefined
  const { code, output } = await run()
  cloudflare.state.subdomain = 'team'
  expect(output).toMatch(/workers\/onboarding.*no workers\.dev subdomain.*Done: Check\./s)
  expect(code).toBe(1)
})

test("it waits for a new name, and stops before taking another bot's interactions", async () => {
  const [, madeEarlier] = /MCP_AUTH_TOKEN=(\w{64})/.exec(variablesFile())
  cloudflare.state.unreadyAnswers = 1
  const { code, output } = await run()
  expect(output).toContain('Waiting for https://guildhand.team.workers.dev')
  expect(output).toMatch(/old\.example\.com.*--yes.*Done: Check, Upload\./s)
  expect([code, discordWrites()]).toEqual([1, []])
  expect(cloudflare.state.secrets).toEqual({
    DISCORD_APPLICATION_ID,
    DISCORD_PUBLIC_KEY,
    DISCORD_TOKEN,
    MCP_AUTH_TOKEN: madeEarlier,
    WEATHER_KEY: 'a#b$HOME-weather',
    [MARK]: '1',
  })
})

test('a run in CI finishes the job on a custom domain, and keeps every secret', async () => {
  const { secrets } = cloudflare.state
  project.write('.dev.vars', '')
  const route = 'routes = [{ pattern = "bot.example.com", custom_domain = true }]'
  project.write('wrangler.toml', `${route}\n${WRANGLER_TOML}`)
  const { code, output } = await run(['--yes'], { DISCORD_TOKEN, CI: 'true' })
  expect(output).toMatch(/--clear-endpoint.*stdio https:\/\/bot\.example\.com\/mcp/s)
  expect(output).toContain(`oauth2/authorize?client_id=${DISCORD_APPLICATION_ID}`)
  expect([code, cloudflare.state.secrets, variablesFile()]).toEqual([0, secrets, ''])
  expect(application.interactions_endpoint_url).toBe('https://bot.example.com/interactions')
  expect((await discord.run('ping')).messages[0].content).toBe('ok')
})

test("it leaves out wrangler's table of modules, and prints a status command that works", async () => {
  expect(printed).not.toContain('chunks/')
  const [, url] = /guildhand status --url (\S+)/.exec(printed)
  const { code, output } = await run(['--url', url], { DISCORD_TOKEN }, 'status')
  expect(output).toContain('In order: the bot at https://bot.example.com')
  expect(code).toBe(0)
})

test("another machine's MCP token replaces nothing, and fails the last step", async () => {
  const { secrets } = cloudflare.state
  const writes = discordWrites().length
  const { code, output } = await run([], { DISCORD_TOKEN, MCP_AUTH_TOKEN: 'other-'.repeat(8) })
  expect(output).toMatch(/differs.*--set-mcp-token.*oauth2\/authorize.*Not finished: Verify\./s)
  expect([code, cloudflare.state.secrets, discordWrites().length]).toEqual([1, secrets, writes])
})

test('a command that would be removed stops it before the upload', async () => {
  project.write('commands/ping.ts', slashFile('pong'))
  cloudflare.state.writes.length = 0
  const { code, output } = await run([], { DISCORD_TOKEN })
  expect(output).toMatch(/REMOVAL_NOT_CONFIRMED: Removing \/ping.*Done: nothing/s)
  expect([code, cloudflare.state.writes]).toEqual([1, []])
})

test('--clear-endpoint gives the interactions back to the Gateway', async () => {
  const { code, output } = await run(['--clear-endpoint'], { DISCORD_TOKEN })
  expect(output).toContain('which was https://bot.example.com/interactions')
  expect([code, application.interactions_endpoint_url]).toEqual([0, null])
})

test('a deploy that takes over from serve says how to bring its data', async () => {
  expect(printed).not.toContain('data export')
  project.write('.guildhand-data/format', '1\n')
  const { output } = await run(['--dry-run', '--yes'], { DISCORD_TOKEN })
  expect(output).toMatch(/stays on this machine.*data export.*data import/s)
})

test("no secret was printed, or left in the project or in wrangler's logs", () => {
  const files = [root, cloudflare.home]
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
  expect(files.some((file) => file.endsWith('.log'))).toBe(true)
  const { MCP_AUTH_TOKEN, WEATHER_KEY } = cloudflare.state.secrets
  for (const secret of [DISCORD_TOKEN, MCP_AUTH_TOKEN, WEATHER_KEY]) {
    expect(printed).not.toContain(secret)
    expect(files.filter((file) => readFileSync(file).includes(secret))).toEqual([])
  }
})
