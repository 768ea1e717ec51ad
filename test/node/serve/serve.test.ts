import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { connect } from '../../../src/node/build/register/client.ts'
import { readServeAddress } from '../../../src/node/serve/address.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { findBot } from '../../../src/node/stdio/find-bot.ts'
import { modernRequest } from '../../support/mcp.ts'
import {
  commandFile,
  makeProject,
  runCli,
  spawnCli,
  startBystander,
} from '../../support/project.ts'

// One bot lives through this whole file, so the tests tell one story in order.
const LAUNCH = { timeout: 90_000 }
const CALLBACK = 'POST /interactions/{interaction_id}/{interaction_token}/callback'
vi.setConfig({ testTimeout: 180_000 })

const project = makeProject({
  'commands/all.ts': readFileSync(join(import.meta.dirname, 'fixtures/commands.ts'), 'utf8'),
})
let discord: Awaited<ReturnType<typeof startDiscord>>
let serve: ReturnType<typeof spawnCli>
let secret: Awaited<ReturnType<typeof startBystander>>
let model: typeof secret
/** A server that the operator allows. It redirects to the one that nobody may reach. */
const allowed = createServer((request, response) => {
  response.writeHead(request.url === '/redirect' ? 302 : 200, { location: secret.url }).end()
})
const allowedHost = () => `127.0.0.1:${allowed.address().port}`

const environment = () => {
  const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
  return { DISCORD_TOKEN, DISCORD_API_BASE, APPROVAL: 'off' }
}
const address = () => readServeAddress(project.root)
const servePid = () => JSON.parse(readFileSync(join(project.root, '.guildhand/serve.json'))).pid
const timesPrinted = (text) => serve.output.stdout.split(text).length - 1
const commandNames = () => [...discord.state.commands.values()].map(({ name }) => name).sort()
const posted = (text) => [...discord.state.messages.values()].filter((one) => one.content === text)
const channels = (name) => [...discord.state.channels.values()].filter((one) => one.name === name)
const isConnected = () => discord.gateway.sessions().some((session) => session.isConnected)
const childOf = (pid, name) => Number(execFileSync('pgrep', ['-P', String(pid), '-f', name]))

async function start(...flags) {
  const words = ['serve', '--port', '0', '--allow', allowedHost(), ...flags]
  serve = spawnCli(project.root, words, environment())
  const { output } = serve
  const isReady = () => /^(?=.*is online)(?=.*Invite: )/s.test(output.stdout)
  await vi.waitUntil(() => isReady() || /^[A-Z_]+: /m.test(output.stderr), LAUNCH)
  expect(isReady(), output.stderr).toBe(true)
}

async function reply(name, options?) {
  const { failure, messages } = await (await discord.run(name, { options })).settled()
  return failure ?? messages.at(-1)?.content
}

async function callTool(name, input) {
  const request = modernRequest('tools/call', { name, arguments: input })
  request.headers.authorization = `Bearer ${address().secrets.MCP_AUTH_TOKEN}`
  return (await (await fetch(`${address().url}/mcp?toolsets=all`, request)).json()).result
}

beforeAll(async () => {
  // A busy machine must not turn a slow answer into a missed one.
  discord = await startDiscord({ deadlineMs: 30_000 })
  ;[secret, model] = await Promise.all([startBystander(), startBystander()])
  await once(allowed.listen(0, '127.0.0.1'), 'listening')
  project.write(
    'config.toml',
    `[ai.providers.local]\nurl = "${model.url}/v1/chat/completions"\nmodel = "m"\nmax_tokens = 100\napi_key_env = "LOCAL_KEY"
    [ai.routing]\nchat = "local"`,
  )
  const older = { file: '', json: { name: 'older', description: 'From another program' } }
  await (await connect(discord.credentials)).overwrite([older])
  await start('--watch')
})

afterAll(async () => {
  await serve?.stop()
  for (const server of [secret, model, allowed]) server.close()
  project.remove()
  await discord.close()
})

test('needs only the token: it registers, removes nothing, and answers over the Gateway', async () => {
  expect(commandNames()).toEqual([
    'count',
    'dial',
    'get',
    'later',
    'older',
    'slow',
    'sure',
    'twice',
  ])
  expect(serve.output.stdout).toContain('Kept /older')
  expect(serve.output.stdout).toContain(`client_id=${discord.ids.application}`)
  expect(discord.gateway.sessions()).toMatchObject([{ intents: 0 }])
  expect(await reply('count')).toBe('1')
})

test('serves MCP on loopback with a token that it does not print, in storage that git ignores', async () => {
  const { url, secrets } = address()
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  expect(JSON.stringify(await callTool('list_roles', {}))).toContain('Moderators')
  expect((await fetch(`${url}/mcp`, { method: 'POST' })).status).toBe(401)
  expect(serve.output.stdout).not.toContain(secrets.MCP_AUTH_TOKEN)
  expect(readFileSync(join(project.root, '.guildhand-data/.gitignore'), 'utf8')).toBe('*\n')
})

test("its port has none of Miniflare's controls", async () => {
  const { url } = address()
  expect((await fetch(`${url}/cdn-cgi/local/scheduled`)).status).toBe(404)
  const headers = { 'mf-route-override': 'guildhand-guard', 'mf-original-url': secret.url }
  expect(await (await fetch(`${url}/health`, { headers })).json()).toMatchObject({ status: 'ok' })
})

test('refuses a second process on the folder', async () => {
  const { code, stderr } = await runCli(project.root, ['serve', '--port', '0'], environment())
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining(`STORAGE_IN_USE: Process ${servePid()}`),
  ])
})

test('autocompletes, and holds a follow-up until a slow callback has arrived', async () => {
  const { choices } = await discord.autocomplete('twice', {
    options: { text: 'a' },
    focused: 'text',
  })
  expect(choices).toMatchObject([{ value: 'a!' }])
  discord.fail({ match: CALLBACK, with: { delayMs: 300 } })
  const { messages } = await discord.run('twice')
  await expect.poll(() => messages.map(({ content }) => content)).toEqual(['First', 'Second'])
  expect(discord.requests.filter(({ status }) => status === 404)).toEqual([])
})

test('sends a callback again when its answer is lost, and runs the command once', async () => {
  discord.fail({ match: CALLBACK, with: { status: 502 } })
  expect(await reply('count')).toBe('2')
  discord.fail({ match: CALLBACK, with: { status: 502 }, afterApplying: true })
  const { messages } = await discord.run('twice')
  await expect.poll(() => messages).toHaveLength(2)
  expect(serve.output.stdout).not.toContain('could not answer')
})

test('a fetch reaches no private address but those that the operator gave', async () => {
  const get = (text) => reply('get', { text })
  const spellings = ['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]']
  const refused = [
    ...spellings.map((host) => `http://${host}:${secret.port}/`),
    `http://${allowedHost()}/redirect`,
    `${model.url}/api/delete`,
  ]
  for (const url of refused) expect([url, await get(url)]).toEqual([url, 'Failed'])
  expect(await get(`http://${allowedHost()}/`)).toBe('Got 200')
  expect(await get(`${model.url}/v1/chat/completions`)).toBe('Got 200')
  expect([secret.paths, model.paths]).toEqual([[], ['/v1/chat/completions']])
  expect(serve.output.stdout).toContain(`could not reach localhost:${secret.port}`)
})

test('a TCP socket is held to the same addresses', async () => {
  expect(await reply('dial', { text: `127.0.0.1:${secret.port}` })).toBe('Failed')
  expect(await reply('dial', { text: allowedHost() })).toBe('HTTP/1.1 200 OK')
  expect(secret.paths).toEqual([])
})

test('with --watch, keeps the last version through a build error, and registers a new file', async () => {
  project.write('commands/more.ts', 'export default {{')
  await expect.poll(() => serve.output.stderr, LAUNCH).toContain('more.ts:1')
  expect(await reply('count')).toBe('3')
  project.write('commands/more.ts', commandFile('more', "return 'New'"))
  await expect
    .poll(() => [timesPrinted('Reloaded.'), timesPrinted('is online')], LAUNCH)
    .toEqual([1, 2])
  expect(await reply('more')).toBe('New')
})

test('restarts a crashed workerd on the same port', async () => {
  process.kill(childOf(childOf(servePid(), 'runtime-process'), 'workerd'), 'SIGKILL')
  await expect.poll(() => timesPrinted('is online'), LAUNCH).toBe(3)
  expect(serve.output.stdout).toContain('The runtime stopped (SIGKILL)')
  expect((await fetch(`${address().url}/health`)).status).toBe(200)
})

test('after kill -9, a conversation, a job and a batch go on, and a stale command is not run', async () => {
  const [question] = (await (await discord.run('sure')).settled()).messages
  const steps = ['one', 'two'].map((name) => ({ tool: 'create_channel', arguments: { name } }))
  discord.fail({
    match: 'POST /guilds/{guild_id}/channels',
    with: { delayMs: 20_000 },
    afterApplying: true,
  })
  const batch = callTool('run_batch', { title: 'Two rooms', steps }).catch(() => 'cut off')
  await expect.poll(() => channels('one')).toHaveLength(1)
  expect(await reply('later', { text: 'Due while down' })).toBe('Scheduled')
  expect(await reply('count')).toBe('4')

  // This ends only when no process is left that holds its output.
  await serve.stop('SIGKILL')
  await expect.poll(isConnected).toBe(false)
  expect([await batch, address(), channels('two')]).toEqual(['cut off', undefined, []])
  discord.run('count')
  // With the start, this makes that command too old to answer.
  await sleep(2500)
  await start()

  await expect.poll(() => posted('Due while down')).toHaveLength(1)
  await discord.click(question.id, question.components[0].components[0].custom_id)
  await expect.poll(() => posted('Confirmed')).toHaveLength(1)
  await expect.poll(() => channels('two'), LAUNCH).toHaveLength(1)
  expect(channels('one')).toHaveLength(1)
  expect(serve.output.stdout).toContain('came while the bot was offline')
  expect(await reply('count')).toBe('5')
  expect(discord.gateway.identifies).toHaveLength(1)
})

test('answers over HTTP once the application has an endpoint URL', async () => {
  const { application } = discord.state
  application.interactions_endpoint_url = `${address().url}/interactions`
  const { status, messages } = await (await discord.run('count')).settled()
  expect([status, messages[0].content]).toEqual([200, '6'])
  application.interactions_endpoint_url = null
})

test('defers a slow command, and on a signal lets it finish before it exits with 0', async () => {
  const { response, messages } = await discord.run('slow')
  expect(response.type).toBe(5)
  const { code } = await serve.stop('SIGTERM')
  expect([code, messages[0].content]).toEqual([0, 'At last'])
  expect(existsSync(join(project.root, '.guildhand/serve.json'))).toBe(false)
})

test('once it has stopped, status and data do not use an empty runtime in its place', async () => {
  const variables = { ...environment(), GUILDHAND_DATA_DIR: join(project.root, 'mcp-data') }
  await expect(findBot(project.root, {}, variables)).rejects.toThrow(/is not running.*--mcp/)
})
