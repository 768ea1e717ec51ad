import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startSandbox } from '../../src/node/sandbox/sandbox.ts'
import { type Bot, startBot } from '../support/bot.ts'
import { modernRequest, PROTOCOLS, TOKEN } from '../support/mcp.ts'
import { eventsIn, messagesIn, openSession } from '../support/mcp-session.ts'
import { FRAMINGS, postOversize } from '../support/oversize.ts'
import { makeProject, slashFile, startBystander, WRANGLER_TOML } from '../support/project.ts'
import { connect } from './hub-client.ts'
import { addGuild, OTHER } from './reading-guilds.ts'

const OTHER_TOKEN = 'the-other-bots-own-token-0123456789abcdef'
const SERVICE = '\n[[services]]\nbinding = "PEER"\nservice = "guildhand"\n'

let hub: Bot
let other: Bot
let bystander: Awaited<ReturnType<typeof startBystander>>
/** Hangs up at /dead, never answers at /slow, fails late at /busy, and redirects at /moved. */
let broken: Server
const brokenCalls = []
const busy = { now: 0, most: 0 }
const project = makeProject({
  'wrangler.toml': WRANGLER_TOML + SERVICE,
  'commands/hello.ts': slashFile('hello', 'mcp: true'),
  'commands/lunch.ts': `import { slash } from 'guildhand'
    import * as z from 'zod'
    const size = z.enum(['s', 'l']).meta({ labels: { s: 'Small', l: 'Large' } })
    const extras = z.array(z.enum(['a', 'b']).meta({ labels: { a: 'Apple', b: 'Bun' } }))
    export default slash({ name: 'lunch', description: 'Orders', mcp: true, async run(ctx) {
      const order = await ctx.ask(z.object({ size, extras }))
      return order.size + ' with ' + order.extras.join(' and ')
    } })`,
})
const brokenUrl = (path) => `http://127.0.0.1:${broken.address().port}/${path}`
const variables = (INSTANCES) => ({
  MCP_AUTH_TOKEN: TOKEN,
  INSTANCE_TOKEN_OTHER: OTHER_TOKEN,
  INSTANCES,
})

beforeAll(async () => {
  bystander = await startBystander()
  broken = createServer((request, response) => {
    brokenCalls.push(request.headers['mcp-method'])
    if (request.url.startsWith('/dead')) request.socket.destroy()
    if (request.url.startsWith('/busy')) {
      busy.most = Math.max(busy.most, ++busy.now)
      setTimeout(() => response.writeHead(500).end(String(--busy.now)), 300)
    }
    if (request.url.startsWith('/moved')) response.writeHead(307, { location: bystander.url }).end()
  }).listen(0, '127.0.0.1')
  await once(broken, 'listening')
  other = await startBot({
    commands: 'test/mcp/fixtures',
    variables: { MCP_AUTH_TOKEN: OTHER_TOKEN, ALLOWED_GUILDS: OTHER.guild },
  })
  addGuild(other.discord)
  const list = `main=self, bound=PEER, other=${other.url}, stranger=${other.url}/mcp,
    dead=${brokenUrl('dead')}, moved=${brokenUrl('moved')},`
  hub = await startSandbox({
    root: project.root,
    variables: variables(list),
    offline: true,
    localVariables: false,
  })
  for (const { discord } of [hub, other]) discord.rateLimits.enabled = false
})

afterAll(async () => {
  await Promise.all([hub?.close(), other?.close()])
  broken.close().closeAllConnections()
  bystander.close()
  project.remove()
})

const send = (request, query = '') => fetch(`${hub.url}/hub/mcp${query}`, request)
const rpc = async (method, params, query) =>
  (await send(modernRequest(method, params), query)).json()
const call = async (name, args = {}, query = '') =>
  (await rpc('tools/call', { name, arguments: args }, query)).result
const textOf = ({ content }) => content[0].text
const rolesOf = ({ discord }) => [...discord.state.roles.values()].map(({ name }) => name)

describe.each(PROTOCOLS)('a %s client', (protocol) => {
  test('gets one list, in which each tool names the instances that may have it', async () => {
    const { tools } = await (await connect(hub, protocol)).listTools()
    const choices = (wanted) =>
      tools.find(({ name }) => name === wanted).inputSchema.properties.instance.enum
    expect(tools[0].name).toBe('list_instances')
    expect(new Set(tools.map(({ name }) => name)).size).toBe(tools.length)
    expect(choices('list_roles')).toEqual(['main', 'bound', 'other', 'stranger', 'dead', 'moved'])
    expect(choices('hello')).toContain('main')
    expect(choices('hello')).not.toContain('other')
  })

  test('approves or declines a deletion by elicitation', async () => {
    const answers = [{ action: 'decline' }, { action: 'accept', content: { confirm: true } }]
    const asked = []
    const client = await connect(hub, protocol, ({ message }) => answers[asked.push(message) - 1])
    const guild_id = OTHER.guild
    await client.callTool({ name: 'create_role', arguments: { guild_id, name: protocol } })
    const remove = () =>
      client.callTool({ name: 'delete_role', arguments: { guild_id, role_id: protocol } })

    expect(textOf(await remove())).toContain('approval=discord')
    expect(rolesOf(other)).toContain(protocol)
    expect((await remove()).structuredContent.status).toBe('done')
    expect(rolesOf(other)).not.toContain(protocol)
    expect(asked).toEqual([expect.stringContaining(protocol), expect.stringContaining(protocol)])
  })

  test('hears progress from before and after a question', async () => {
    const accept = () => ({ action: 'accept', content: { confirm: true } })
    const client = await connect(hub, protocol, accept)
    const steps = []
    const options = { onprogress: ({ message }) => steps.push(message) }
    const params = { name: 'chatter', arguments: { instance: 'other' } }
    await client.callTool(params, ...(protocol === 'modern' ? [options] : [undefined, options]))
    // The modern client adds a step of its own for each round.
    expect(steps.filter((step) => /^(before|after)$/.test(step))).toEqual(['before', 'after'])
  })

  test('is told that a cursor or a call with no name is its own mistake', async () => {
    const client = await connect(hub, protocol)
    await expect(client.listTools({ cursor: 'next' })).rejects.toMatchObject({ code: -32602 })
    await expect(client.callTool({})).rejects.toMatchObject({ code: -32602 })
  })

  test('is held to the limits in its URL', async () => {
    const client = await connect(hub, protocol, undefined, '?readonly=1&toolsets=roles')
    const names = (await client.listTools()).tools.map(({ name }) => name)
    expect(names).toContain('list_roles')
    expect(names).not.toContain('list_channels')
    const args = { guild_id: 'elsewhere', name: 'forbidden' }
    const result = await client.callTool({ name: 'create_role', arguments: args })
    expect(textOf(result)).toMatch(/read-?only/i)
    expect(rolesOf(other)).not.toContain('forbidden')
  })
})

describe('a session of an older protocol version', () => {
  const open = (version) => openSession(hub, version, { elicitation: {} }, '/hub/mcp')
  const toolCall = (id, name, input) => ({
    jsonrpc: '2.0',
    id,
    method: 'tools/call',
    params: { name, arguments: { instance: 'other', ...input } },
  })

  test.each([
    [
      '2025-11-25',
      { size: { oneOf: [{ const: 's' }, { const: 'l' }] }, extras: { type: 'array' } },
      ['a', 'b'],
    ],
    [
      '2025-06-18',
      { size: { enum: ['s', 'l'], enumNames: ['Small', 'Large'] }, extras: { type: 'string' } },
      'Apple, Bun',
    ],
  ])('gets forms as %s has them', async (version, fields, extras) => {
    const send = await open(version)
    const stream = eventsIn(await send(toolCall(1, 'lunch', { instance: 'main' })))
    const { id, params } = (await stream.next()).value
    expect(params.requestedSchema.properties).toMatchObject(fields)
    await send({ jsonrpc: '2.0', id, result: { action: 'accept', content: { size: 'l', extras } } })
    expect(textOf((await stream.next()).value.result)).toContain('l with a and b')
  })

  test.each([
    ['2025-06-18', ['audio', 'resource_link']],
    ['2025-03-26', ['audio', 'text']],
    ['2024-11-05', ['text', 'text']],
  ])('gets the content that %s has', async (version, types) => {
    const send = await open(version)
    const [{ result }] = await messagesIn(await send(toolCall(1, 'media')))
    expect(result.content.map(({ type }) => type)).toEqual(types)
  })

  test('loses no answer of a batch when one of its calls is cancelled', async () => {
    const send = await open('2025-03-26')
    const response = await send([
      toolCall(1, 'linger', { key: 'cancelled', ask: true }),
      toolCall(2, 'nap'),
      { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } },
    ])
    expect((await messagesIn(response)).find(({ id }) => id === 2)).toHaveProperty('result')
  })
})

test('list_instances gives health and guilds, and no redirect is followed', async () => {
  const own = { healthy: true, guilds: [{ id: hub.discord.ids.guild }] }
  const failing = (text) => ({ healthy: false, problem: expect.stringContaining(text) })
  expect((await call('list_instances')).structuredContent.instances).toMatchObject([
    { name: 'main', ...own },
    { name: 'bound', ...own },
    { name: 'other', healthy: true, guilds: [{ id: OTHER.guild, name: 'Elsewhere' }] },
    { name: 'stranger', ...failing('Set INSTANCE_TOKEN_STRANGER') },
    { name: 'dead', ...failing('INSTANCE_DOWN') },
    { name: 'moved', ...failing('redirects') },
  ])
  expect(bystander.paths).toEqual([])
})

test.each([
  ['a name', 'list_channels', { guild_id: 'elsewhere' }, ''],
  ['an instance', 'list_channels', { instance: 'other', guild_id: OTHER.guild }, ''],
  ['the URL', 'list_channels', {}, `?guild=${OTHER.guild}`],
  [
    'a dispatcher',
    'call_read_tool',
    { name: 'list_channels', arguments: { guild_id: 'Elsewhere' } },
    '',
  ],
  [
    'JSON text',
    'call_read_tool',
    { name: 'list_channels', arguments: '{"guild_id":"Elsewhere"}', instance: '' },
    '',
  ],
])('a call is routed by %s', async (_way, name, args, query) => {
  expect((await call(name, args, query)).structuredContent.channels).toMatchObject([
    { name: 'faraway' },
  ])
})

test('a call that fits no instance, or several, is told what to give', async () => {
  const refusal = async (args) => textOf(await call('list_roles', args))
  expect(await refusal({})).toMatch(/^INSTANCE_REQUIRED: .*main, bound, other/)
  expect(await refusal({ guild_id: hub.discord.ids.guild })).toMatch(/Several.*main, bound\.$/)
  expect(await refusal({ guild_id: 'Nowhere' })).toMatch(/^NOT_FOUND: .*"dead"/s)
  expect(await refusal({ instance: 'mian' })).toMatch(/^UNKNOWN_INSTANCE: .*main, bound/)
})

test('a write that gets no answer is sent once', async () => {
  brokenCalls.length = 0
  expect(textOf(await call('create_role', { instance: 'dead', name: 'x' }))).toMatch(/may have run/)
  expect(brokenCalls).toEqual(['tools/call'])
})

test('?approval=discord gives a pending ID, which get_approval finds with no instance', async () => {
  const client = await connect(hub, 'modern', () => ({ action: 'decline' }), '?approval=discord')
  await call('create_role', { instance: 'bound', name: 'waiting' })
  const args = { instance: 'bound', role_id: 'waiting' }
  const pending = await client.callTool({ name: 'delete_role', arguments: args })
  const { status, approval_id } = pending.structuredContent
  expect(status).toBe('pending')
  expect((await call('get_approval', { approval_id })).structuredContent.status).toBe('pending')
  expect(rolesOf(hub)).toContain('waiting')
})

test('an answer with no state from the instance approves nothing', async () => {
  await call('create_role', { instance: 'main', name: 'kept' })
  const round = {
    name: 'delete_role',
    arguments: { instance: 'main', role_id: 'kept' },
    inputResponses: { confirm: { action: 'accept', content: { confirm: true } } },
    _meta: { 'io.modelcontextprotocol/clientCapabilities': { elicitation: {} } },
  }
  expect((await rpc('tools/call', round)).result.resultType).toBe('input_required')
  const { error } = await rpc('tools/call', { ...round, requestState: 'main:made-up' })
  expect(error.message).toContain('BAD_REQUEST_STATE')
  expect(rolesOf(hub)).toContain('kept')
})

test("a 2025 session serves only the hub's URL that opened it", async () => {
  const { transport } = await connect(hub, 'legacy', undefined, '?readonly=1')
  const { authorization, accept } = modernRequest('ping').headers
  const session = { 'mcp-session-id': transport.sessionId, 'content-type': 'application/json' }
  const ping = {
    method: 'POST',
    headers: { authorization, accept, ...session },
    body: JSON.stringify({ jsonrpc: '2.0', id: 9, method: 'ping' }),
  }
  expect((await send(ping, '?readonly=1')).status).toBe(200)
  expect((await send(ping)).status).toBe(404)
  expect((await fetch(`${hub.url}/mcp?readonly=1`, ping)).status).toBe(404)
})

test.each([
  [401, { authorization: `Bearer ${OTHER_TOKEN}` }, undefined, ''],
  [403, { origin: 'https://example.com' }, undefined, ''],
  [400, {}, '{', ''],
  [400, {}, undefined, '?read_only=1'],
])('the hub refuses with %i, as /mcp does', async (status, headers, body, query) => {
  const good = modernRequest('tools/list')
  const request = { ...good, headers: { ...good.headers, ...headers }, body: body ?? good.body }
  expect((await send(request, query)).status).toBe(status)
})

test.each(FRAMINGS)('the hub refuses a body over 64 KiB that %s', async (framing) => {
  const sent = { headers: modernRequest('tools/list').headers, limit: 65_536, framing }
  expect((await postOversize(`${hub.url}/hub/mcp`, sent)).status).toBe(413)
})

const several = (count, path) =>
  Array.from({ length: count }, (_, place) => `${path}${place}=${brokenUrl(path)}`).join()

test('no more bots are asked at once than Cloudflare would connect to', async () => {
  await hub.reload({ variables: variables(several(14, 'busy')) })
  expect((await call('list_instances')).structuredContent.instances).toHaveLength(14)
  expect(busy.most).toBe(6)
})

test('instances that never answer leave the others working', async () => {
  await hub.reload({ variables: variables(`${several(6, 'slow')},other=${other.url}`) })
  const { structuredContent } = await call('list_channels', { guild_id: OTHER.guild })
  expect(structuredContent.channels).toHaveLength(1)
})
