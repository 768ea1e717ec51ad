import { execFileSync } from 'node:child_process'
import { expect, onTestFinished, test } from 'vitest'
import { chooseOrigin, waitForBot } from '../../../src/node/deploy/address.ts'
import { askForMissingToken } from '../../../src/node/deploy/bot-token.ts'
import { setEndpoint } from '../../../src/node/deploy/endpoint.ts'
import { planMcpToken } from '../../../src/node/deploy/mcp-token.ts'
import { checkOwnership } from '../../../src/node/deploy/ownership.ts'
import { fileForSecrets } from '../../../src/node/deploy/saved-secret.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { startBystander, temporaryProject } from '../../support/project.ts'

const DEV = 'https://bot.team.workers.dev'
const DOMAIN = 'bot.example.com (custom domain - zone name: example.com)'
const LOCAL = { MCP_AUTH_TOKEN: 'm'.repeat(40) }

test.each([
  [['schedule: * * * * *', DEV], null, DEV],
  [[DEV, DOMAIN], null, 'https://bot.example.com'],
  [[DEV, DOMAIN], `${DEV}/interactions`, DEV],
  [['*.example.com/*', 'example.com/* (zone name: example.com)'], null, 'https://example.com'],
])('among %j, with the endpoint %s, the address is %s', (targets, endpoint, origin) => {
  expect(chooseOrigin(targets, endpoint)).toBe(origin)
})

test('with no usable address, --url is asked for', () => {
  expect(() => chooseOrigin(['example.com/api/*'])).toThrow('--url')
})

test('an address that is not the bot fails the wait, and Discord will not take it', async () => {
  const [other, discord] = await Promise.all([startBystander(), startDiscord()])
  onTestFinished(other.close)
  onTestFinished(discord.close)
  await expect(waitForBot(other.url, 0, () => {})).rejects.toThrow('/health answered 200')
  const setting = setEndpoint({ env: discord.credentials }, other.url, {
    waitMs: 0,
    onFinding() {},
  })
  await expect(setting).rejects.toThrow('could not verify')
})

test.each([
  ['a new Worker', {}, undefined, {}, 'new'],
  ['a new Worker, with --no-mcp', LOCAL, undefined, { mcp: false }, 'off'],
  ['a new Worker, in CI', {}, undefined, { environment: { CI: 'true' } }, 'off'],
  ['a Worker with MCP off', {}, [], {}, 'off'],
  ['a Worker with MCP off, and a local token', LOCAL, [], {}, 'local'],
  ['a Worker with a token', {}, ['MCP_AUTH_TOKEN'], {}, 'kept'],
  ['a Worker with a token, and a local one', LOCAL, ['MCP_AUTH_TOKEN'], {}, 'kept'],
  ['--set-mcp-token', {}, ['MCP_AUTH_TOKEN'], { setMcpToken: true }, 'new'],
  ['--set-mcp-token and a local one', LOCAL, ['MCP_AUTH_TOKEN'], { setMcpToken: true }, 'local'],
])('the MCP token for %s', (_, env, deployed, flags, outcome) => {
  const root = temporaryProject({ '.gitignore': '.dev.vars' })
  const options = { root, environment: {}, mcp: true, ...flags }
  const { summary: _summary, ...plan } = planMcpToken(env, deployed, options)
  const expected = {
    off: { isOn: false },
    kept: { isOn: true },
    local: { isOn: true, token: LOCAL.MCP_AUTH_TOKEN },
    new: { isOn: true, token: expect.stringMatching(/^[\da-f]{64}$/), saveIn: '.dev.vars' },
  }
  expect(plan).toEqual(expected[outcome])
})

test('a secret is saved only in a file that git ignores and does not track', () => {
  expect(fileForSecrets(temporaryProject({}), {})).toBeUndefined()
  const root = temporaryProject({ '.gitignore': '.e*', '.env': '' })
  execFileSync('git', ['init', '--quiet'], { cwd: root })
  expect(fileForSecrets(root, {})).toBe('.env')
  execFileSync('git', ['add', '--force', '.env'], { cwd: root })
  expect(fileForSecrets(root, {})).toBeUndefined()
})

test('an unmarked Worker is replaced unasked only if it has the interactions', async () => {
  const worker = { name: 'bot', secrets: ['DISCORD_TOKEN'] }
  const check = (url, options = {}) =>
    checkOwnership(worker, { id: '1', interactions_endpoint_url: url }, options)
  await check(`${DEV}/interactions`)
  await check(null, { terminal: { confirm: async () => true } })
  await expect(check('https://other.team.workers.dev')).rejects.toThrow('add --yes')
})

test('with no token and no terminal, it says what to set', async () => {
  await expect(askForMissingToken({}, {})).rejects.toThrow('DISCORD_TOKEN is not set')
})
