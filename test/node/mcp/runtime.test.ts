// One story, in order: clients of one bot come and go, and share one data folder.
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { builtWorker } from '../../../src/node/mcp/built-worker.ts'
import { readRecord } from '../../../src/node/mcp/data-folder.ts'
import { JOIN_PATH } from '../../../src/node/mcp/host-protocol.ts'
import { isRunning } from '../../../src/node/sandbox/workspace.ts'
import { IDS } from '../../../src/node/simulator/discord/ids.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { findBot } from '../../../src/node/stdio/find-bot.ts'
import { press } from '../../support/conversation.ts'
import { ROOT, runCli, startBystander } from '../../support/project.ts'

const scratch = mkdtempSync(join(tmpdir(), 'guildhand-mcp-'))
const folder = join(scratch, 'data', IDS.bot)
const discord = await startDiscord({ deadlineMs: 20_000 })
const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
const env = { DISCORD_TOKEN, DISCORD_API_BASE, GUILDHAND_DATA_DIR: join(scratch, 'data') }
const clients: Client[] = []

const host = () => readRecord(folder, 'host')
const roles = () => [...discord.state.roles.values()].map(({ name }) => name)
const cards = () =>
  [...discord.state.messages.values()].filter(
    ({ embeds }) => embeds[0]?.title === 'Approval needed',
  )
const hasEnded = (pid) => vi.waitUntil(() => !isRunning(pid), 15_000)

async function connect({ modern = false, asks = false, flags = [], variables = {} } = {}) {
  const client = new Client(
    { name: 'test', version: '1' },
    {
      capabilities: asks ? { elicitation: {} } : {},
      ...(modern && { versionNegotiation: { mode: { pin: '2026-07-28' } } }),
    },
  )
  const asked = []
  if (asks) {
    client.setRequestHandler('elicitation/create', ({ params }) => {
      asked.push(params.message)
      return { action: 'accept', content: { confirm: true } }
    })
  }
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [join(ROOT, 'scripts/cli.ts'), 'mcp', ...flags],
    cwd: scratch,
    env: { NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE, ...env, ...variables },
    stderr: 'pipe',
  })
  // A line on stdout that is not JSON-RPC would end up among these.
  const seen = { stderr: '', errors: [] }
  transport.stderr.on('data', (text) => {
    seen.stderr += text
  })
  client.onerror = (error) => seen.errors.push(error)
  clients.push(client)
  await client.connect(transport)
  async function call(name, input = {}) {
    const { content, structuredContent } = await client.callTool({ name, arguments: input })
    const text = content.map((part) => part.text).join('\n')
    return { text, ...(structuredContent ?? (text.startsWith('{') && JSON.parse(content[0].text))) }
  }
  const write = (name, input) => call('call_write_tool', { name, arguments: input })
  return { client, call, write, asked, seen, pid: transport.pid }
}

beforeAll(async () => {
  discord.rateLimits.enabled = false
  // The folder that a client happens to have open must change nothing.
  writeFileSync(join(scratch, '.env'), 'APPROVAL=off\nSAFETY=basic\n')
  await builtWorker()
})
afterAll(async () => {
  const pid = host()?.pid
  await Promise.all(clients.map((client) => client.close()))
  if (isRunning(pid)) process.kill(pid)
  await hasEnded(pid)
  await discord.close()
  rmSync(scratch, { recursive: true, force: true })
})

let first: Awaited<ReturnType<typeof connect>>
let second: typeof first
let last: typeof first
let actionId: string

test('two clients that start together share one runtime, on either protocol version', async () => {
  ;[first, second] = await Promise.all([connect(), connect({ modern: true, asks: true })])
  actionId = (await first.call('create_role', { name: 'kept' })).action_id
  expect((await second.call('list_actions')).text).toContain(actionId)
  for (const { client, seen } of [first, second]) {
    expect(client.getInstructions()).toMatch(/run only while `guildhand mcp` does.*Manages/s)
    expect(seen).toEqual({ stderr: expect.stringContaining('run only while'), errors: [] })
  }
})

test('it is strict by default, and asks a client that can be asked', async () => {
  await second.call('send_message', {
    channel_id: 'general',
    content: '@everyone',
    ping: ['everyone'],
  })
  expect(second.asked).toEqual([expect.stringContaining('@everyone')])
})

test('its folder and its ports are closed to other users', async () => {
  expect(statSync(folder).mode & 0o777).toBe(0o700)
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile())
  for (const { name } of files) {
    expect(readFileSync(join(folder, name), 'utf8')).not.toContain(DISCORD_TOKEN)
  }
  const { url, kind, release } = await findBot(scratch, {}, env)
  release()
  expect([kind, url.hostname]).toEqual(['mcp', '127.0.0.1'])
  const addresses = [`${url}mcp`, `${url}health`, `http://127.0.0.1:${host().port}${JOIN_PATH}`]
  for (const address of addresses) expect((await fetch(address)).status).toBe(401)
})

test('a fetched URL cannot reach a private address, though the API base can', async () => {
  const stub = await startBystander()
  onTestFinished(stub.close)
  const message = discord.say('A file')
  const read = (url) => {
    const file = { id: '1', filename: 'a.txt', size: 2, content_type: 'text/plain' }
    discord.state.messages.get(message.id).attachments = [{ ...file, url, proxy_url: url }]
    const input = { channel_id: message.channel_id, message_id: message.id }
    return first.call('call_read_tool', { name: 'read_attachment', arguments: input })
  }
  for (const name of ['127.0.0.1', 'localhost']) {
    expect((await read(`http://${name}:${stub.port}/a.txt`)).text).toContain('(no answer)')
  }
  expect(stub.paths).toEqual([])
  expect((await read(`${discord.url}/a.txt`)).text).not.toContain('(no answer)')
})

test('the Gateway connects only for a card, whose button then works', async () => {
  await first.call('create_role', { name: 'doomed' })
  expect(discord.gateway.identifies).toEqual([])
  expect((await first.call('delete_role', { role_id: 'doomed' })).status).toBe('pending')

  // These belong to another program that is connected as the same bot.
  const [card] = cards()
  const before = discord.requests.length
  const other = card
  const { custom_id } = other.components[0].components[1]
  other.components[0].components[1].custom_id = custom_id.replace(/:\w+:/, ':another:')
  const ignored = [press({ discord }, other, 'Deny', { as: 'owner' })]
  discord.state.commands.set('1', { id: '1', type: 1, name: 'ping', description: 'Not ours' })
  ignored.push(discord.run('ping'))
  discord.state.commands.clear()

  await press({ discord }, card, 'Approve', { as: 'owner' })
  await expect.poll(roles).not.toContain('doomed')
  await expect.poll(cards).toEqual([])
  const callbacks = discord.requests.slice(before).filter(({ path }) => path.endsWith('/callback'))
  expect(callbacks).toHaveLength(1)
  discord.advance(21_000)
  for (const { response } of await Promise.all(ignored)) expect(response).toBeUndefined()
  discord.advance(-21_000)
  expect(discord.gateway.identifies).toHaveLength(1)
})

test('with an endpoint URL, it posts no card, and says what to use instead', async () => {
  discord.state.application.interactions_endpoint_url = 'https://bot.example.com/hidden'
  onTestFinished(() => {
    discord.state.application.interactions_endpoint_url = null
  })
  const { text } = await first.call('delete_role', { role_id: 'kept' })
  expect(text).toMatch(/^APPROVAL_UNREACHABLE.*`guildhand stdio https:\/\/bot.example.com`/)
  expect(cards()).toEqual([])
  await expect.poll(() => first.seen.stderr).toContain('guildhand stdio https://bot.example.com')

  // A command does not quietly use this machine's log in place of the deployed bot's.
  await expect(findBot(scratch, {}, env)).rejects.toThrow(/--url https:\/\/bot.example.com .*--mcp/)
  const chosen = await findBot(scratch, { mcp: true }, env)
  chosen.release()
  expect(chosen.description).toContain(folder)
})

test('a client with other settings is refused, but may narrow its own use', async () => {
  const [narrow] = await Promise.all([
    connect({ flags: ['--read-only', '--toolsets', 'all'], variables: { APPROVAL: 'discord' } }),
    expect(connect({ variables: { SAFETY: 'basic', GUILD_ID: IDS.guild } })).rejects.toThrow(
      `SAFETY is strict there and basic here; GUILD_ID is unset there and ${IDS.guild} here`,
    ),
  ])
  const names = (await narrow.client.listTools()).tools.map(({ name }) => name)
  expect(names).toContain('list_snapshots')
  expect(names).not.toContain('create_role')
  await narrow.client.close()
})

test('a client of another version is refused', async () => {
  const { port, key } = host()
  const body = JSON.stringify({ build: '9.0.0', settings: {}, acceptsOthers: true })
  const init = { method: 'POST', headers: { authorization: key }, body }
  expect(await (await fetch(`http://127.0.0.1:${port}${JOIN_PATH}`, init)).json()).toEqual({
    status: 'conflict',
    differences: [expect.stringMatching(/^Guildhand is .* there and 9.0.0 here/)],
  })
})

test('the runtime outlives the first client, and comes back after kill -9', async () => {
  const { pid } = host()
  process.kill(first.pid, 'SIGKILL')
  await hasEnded(first.pid)
  await second.call('create_role', { name: 'later' })
  expect(host().pid).toBe(pid)

  const { url, release } = await findBot(scratch, {}, env)
  release()
  process.kill(pid, 'SIGKILL')
  await expect.poll(() => host().pid).not.toBe(pid)
  await expect(fetch(url)).rejects.toThrow()
  expect((await second.call('list_actions')).text).toContain(actionId)
  last = await connect()
  await second.client.close()
})

test('it finishes a batch and ends with the last client, even one that is killed', async () => {
  const routes = { 'POST /guilds/{guild_id}/roles': { limit: 1, windowMs: 1500 } }
  Object.assign(discord.rateLimits, { enabled: true, routes })
  const steps = ['a', 'b', 'c'].map((name) => ({
    tool: 'create_role',
    arguments: { name, permissions: ['KickMembers'] },
  }))
  expect((await last.call('run_batch', { title: 'Roles', steps })).status).toBe('pending')
  await press({ discord }, cards()[0], 'Approve', { as: 'owner' })
  await expect.poll(roles).toContain('a')

  const input = { channel_id: 'general', content: 'Due meanwhile', at: new Date(Date.now() + 4000) }
  expect((await last.write('schedule_message', input)).text).toContain('Tell the user: Scheduled')
  const { pid } = host()
  process.kill(last.pid, 'SIGKILL')
  await hasEnded(pid)
  discord.rateLimits.enabled = false
  expect(roles()).toContain('c')
  expect(host()).toBeUndefined()
})

test('the next run has the log, can undo, and sends what fell due', async () => {
  const next = await connect({ asks: true })
  await next.call('undo_action', { action_id: actionId })
  expect(roles()).not.toContain('kept')
  const texts = () => [...discord.state.messages.values()].map(({ content }) => content)
  await expect.poll(texts).toContain('Due meanwhile')
  await next.client.close()
})

test('`guildhand server` uses it when no bot is running', async () => {
  writeFileSync(join(scratch, 'server.yaml'), 'version: 1\nroles:\n  - name: filed\n')
  const { code, stdout } = await runCli(scratch, ['server', 'apply', '--yes'], env)
  expect(stdout).toContain('through the runtime of `guildhand mcp`, with its data in')
  expect([code, roles().includes('filed')]).toEqual([0, true])
})

test('a command says so when it finds no data in its folder, and a dry run imports none', async () => {
  await runCli(scratch, ['data', 'export', 'backup.jsonl'], env)
  const elsewhere = { ...env, GUILDHAND_DATA_DIR: join(scratch, 'other') }
  const { code, stdout } = await runCli(
    scratch,
    ['data', 'import', 'backup.jsonl', '--dry-run'],
    elsewhere,
  )
  await hasEnded(readRecord(join(scratch, 'other', IDS.bot), 'host')?.pid)
  expect(code).toBe(0)
  expect(stdout).toMatch(/^Comparing the export .* with a new, empty data folder at/m)
  expect(stdout).toMatch(/Nothing was written, because of --dry-run.\s*$/)
})

test('a missing or refused token reaches the client as an error with the fix', async () => {
  const refused = `${DISCORD_TOKEN.split('.')[0]}.was.reset`
  const listWith = async (token) =>
    (await connect({ variables: { DISCORD_TOKEN: token } })).call('list_guilds')
  await Promise.all([
    expect(listWith('')).rejects.toThrow(/MISSING_SETTING: DISCORD_TOKEN.*--setup/),
    expect(listWith(refused)).rejects.toThrow(/BAD_TOKEN.*Reset Token/),
  ])
})

test('it never registered a command, or changed the application', () => {
  const writes = discord.requests.filter(({ method }) => method !== 'GET')
  expect(writes.filter(({ path }) => path.includes('/applications/'))).toEqual([])
})
