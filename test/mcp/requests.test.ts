import { SUPPORTED_PROTOCOL_VERSIONS } from '@modelcontextprotocol/sdk/types.js'
import { describe, expect, test, vi } from 'vitest'
import { matchLegacyList, matchModernList } from '../../src/mcp/plain-list.ts'
import { LEGACY_VERSIONS, META } from '../../src/mcp/protocol.ts'
import { forwardToShared } from '../../src/mcp/shared/client.ts'
import { modernRequest, PROTOCOLS, useMcpBot } from '../support/mcp.ts'
import { messagesIn, openSession } from '../support/mcp-session.ts'

const bot = useMcpBot({ commands: 'test/mcp/fixtures' })

/** This header sends a list to the SDK, and changes nothing else about it. */
const BY_SDK = { 'content-type': 'application/json; charset=utf-8' }
const HEADER_MISMATCH = -32020

async function sender(protocol) {
  const inSession = protocol === 'legacy' && (await openSession(bot))
  return async (method, params, headers) => {
    const modern = modernRequest(method, params)
    const response = inSession
      ? await inSession({ jsonrpc: '2.0', id: 1, method, params }, { headers })
      : await fetch(`${bot.url}/mcp`, { ...modern, headers: { ...modern.headers, ...headers } })
    return { status: response.status, messages: await messagesIn(response) }
  }
}

const call = (name, input, _meta) => ['tools/call', { name, arguments: input, _meta }]
const list = (_meta) => ['tools/list', { _meta }]
const withCapabilities = (given) => ({ [META.capabilities]: given })

test('a request with a wrong token wakes no object, and all modern calls share one', async () => {
  const send = await sender('modern')
  const refused = await send(...call('list_roles', {}), { authorization: 'Bearer wrong' })
  expect(refused.status).toBe(401)
  expect(await bot.objects('McpSession')).toEqual([])
  // The first of these ends only after the second, so they must run side by side.
  const held = bot.call('held', { key: 'shared' })
  await expect.poll(() => bot.logs.map(({ message }) => message)).toContain('shared began')
  await Promise.all([held, bot.call('count', { key: 'shared' })])
  expect(await bot.objects('McpSession')).toHaveLength(1)
})

test.each([
  ['a call', call('nap'), 'OUTCOME_UNKNOWN'],
  ['a later round', ['tools/call', { name: 'nap', requestState: 'a.b' }], 200],
  ['a read of a resource', ['resources/read', { uri: 'discord://guilds' }], 200],
])(
  'when the shared object restarts under %s, only what is safe is repeated',
  async (_name, [method, params], outcome) => {
    const restarted = Object.assign(new Error('reset'), { retryable: true })
    const fetch = vi.fn().mockRejectedValueOnce(restarted).mockResolvedValue(new Response())
    const env = { MCP_SESSION: { getByName: () => ({ fetch }) } }
    const inbound = { access: {}, request: new Request(bot.url), body: { method, params } }
    const result = await forwardToShared(env, inbound).catch((error) => error)
    expect(result.code ?? result.status).toBe(outcome)
  },
)

test("when a restart breaks a call's stream, the client is told that the outcome is unknown", async () => {
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error('reset')) })
  const fetch = async () =>
    new Response(broken, { headers: { 'content-type': 'text/event-stream' } })
  const env = { MCP_SESSION: { getByName: () => ({ fetch }) } }
  const inbound = {
    access: {},
    request: new Request(bot.url),
    body: { id: 7, method: 'tools/call' },
  }
  const [message] = await messagesIn(await forwardToShared(env, inbound))
  expect(message).toMatchObject({
    id: 7,
    error: { message: expect.stringMatching(/^OUTCOME_UNKNOWN/) },
  })
})

describe.each(PROTOCOLS)('a %s request', (protocol) => {
  test.each([
    ['a list', ['tools/list', {}]],
    ['a list with a cursor', ['tools/list', { cursor: 'nope' }]],
    ["a list with a client's own _meta", list({ progressToken: 1, 'x/y': 2 })],
    ['a list with a bad progress token', list({ progressToken: 1.5 })],
    ['a list with a bad log level', list({ [META.logLevel]: 'loud' })],
    ['a list with a bad client', list({ [META.clientInfo]: {} })],
    ['a list with bad capabilities', list(withCapabilities({ roots: 5 }))],
  ])('is answered as the SDK would answer it: %s', async (_name, [method, params]) => {
    const send = await sender(protocol)
    expect(await send(method, params)).toEqual(await send(method, params, BY_SDK))
  })

  test('runs once, and excess notifications are dropped', async () => {
    const send = await sender(protocol)
    const flood = call('count', { key: protocol, notices: 5000 }, { progressToken: 1 })
    const { messages } = await send(...flood)
    expect(messages).toHaveLength(101)
    expect(messages.at(-1).result.content[0].text).toBe('1')
    expect(await bot.call('count', { key: protocol })).toEqual([{ type: 'text', text: '2' }])
  })
})

test('lists that are asked for at once each carry their own ID, however long', async () => {
  const request = modernRequest('tools/list')
  const ids = [1, 'two', '\u0001'.repeat(100), '語'.repeat(100), 'x'.repeat(5000), 6]
  const answers = ids.map(async (id) => {
    const body = JSON.stringify({ ...JSON.parse(request.body), id })
    return (await (await fetch(`${bot.url}/mcp`, { ...request, body })).json()).id
  })
  expect(await Promise.all(answers)).toEqual(ids)
})

test.each([
  ['mcp-method', 'tools/list'],
  ['mcp-method', undefined],
  ['mcp-name', 'nap'],
  ['mcp-name', undefined],
  ['mcp-protocol-version', '2025-11-25'],
  ['mcp-protocol-version', undefined],
])('a modern call whose %s header is %s is refused, and does not run', async (header, value) => {
  const key = `${header} ${value}`
  const request = modernRequest(...call('count', { key }))
  if (value === undefined) delete request.headers[header]
  else request.headers[header] = value
  const response = await fetch(`${bot.url}/mcp`, request)
  const [message] = await messagesIn(response)
  expect([response.status, message.error?.code]).toEqual([400, HEADER_MISMATCH])
  expect(await bot.call('count', { key })).toEqual([{ type: 'text', text: '1' }])
})

test('a modern list whose mcp-method header names another method is refused', async () => {
  const send = await sender('modern')
  const { status, messages } = await send('tools/list', {}, { 'mcp-method': 'tools/call' })
  expect([status, messages[0].error?.code]).toEqual([400, HEADER_MISMATCH])
})

test.each([
  withCapabilities({ elicitation: { form: 5 } }),
  withCapabilities({ elicitation: { form: { applyDefaults: 'yes' } } }),
  withCapabilities({ sampling: { tools: true } }),
  withCapabilities({ roots: { listChanged: {} } }),
  withCapabilities({ experimental: { mine: true } }),
  { [META.clientInfo]: { name: 'a', version: '1', title: null } },
  { [META.clientInfo]: { name: 'a', version: '1', icons: 'a.png' } },
  { [META.clientInfo]: { name: 'a', version: '1', icons: [{ src: 'a.png', sizes: '48x48' }] } },
])('a modern write that is refused for its _meta has not run: %j', async (meta) => {
  const send = await sender('modern')
  const key = JSON.stringify(meta)
  const { status } = await send(
    ...call('count', { key, notices: 1 }, { progressToken: 1, ...meta }),
  )
  expect(status).toBe(400)
  expect(await bot.call('count', { key })).toEqual([{ type: 'text', text: '1' }])
})

test('a client with icons and every capability asks for a plain list, and the SDK agrees', async () => {
  const icons = [{ src: 'https://example.com/a.png', sizes: ['48x48'], theme: 'dark' }]
  const [method, params] = list({
    [META.clientInfo]: { name: 'a', version: '1', title: 'A', icons },
    ...withCapabilities({
      roots: { listChanged: true },
      sampling: { tools: {} },
      elicitation: { form: { applyDefaults: true }, url: {} },
      extensions: { 'com.example/ui': { mimeTypes: ['text/html'] } },
    }),
  })
  const init = modernRequest(method, params)
  const request = new Request(`${bot.url}/mcp`, init)
  expect(matchModernList({ request, body: JSON.parse(init.body) })).toBeDefined()
  const send = await sender('modern')
  expect((await send(method, params, BY_SDK)).status).toBe(200)
})

test.each([
  ['modern', matchModernList],
  ['legacy', matchLegacyList],
])(
  "the official %s client's list is a plain one, and its call is not",
  async (protocol, recognize) => {
    const client = await bot.connect({
      protocol,
      handlers: { elicit: () => ({ action: 'cancel' }) },
    })
    const sent = []
    client.transport._fetch = (url, init) => {
      if (init.method === 'POST')
        sent.push(recognize({ request: new Request(url, init), body: JSON.parse(init.body) }))
      return fetch(url, init)
    }
    await client.listTools()
    await client.callTool({ name: 'list_roles', arguments: {}, _meta: { progressToken: 1 } })
    expect(sent.map(Boolean)).toEqual([true, false])
  },
)

test('LEGACY_VERSIONS are the versions that the legacy SDK supports', () => {
  expect(LEGACY_VERSIONS).toEqual(SUPPORTED_PROTOCOL_VERSIONS)
})
