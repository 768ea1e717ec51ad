import { expect, test, vi } from 'vitest'
import { forwardToSession } from '../../src/mcp/legacy/route.ts'
import { useMcpBot } from '../support/mcp.ts'
import { messagesIn, openSession } from '../support/mcp-session.ts'

const bot = useMcpBot({ commands: 'test/mcp/fixtures' })

const request = (method, params, id = 7) => ({ jsonrpc: '2.0', id, method, params })
const toolCall = (name, input, id) => request('tools/call', { name, arguments: input }, id)
const cancel = (requestId) => ({
  jsonrpc: '2.0',
  method: 'notifications/cancelled',
  params: { requestId },
})
const logged = (message) =>
  expect.poll(() => bot.logs.map((line) => line.message)).toContain(message)

async function answerTo(body, version) {
  const send = await openSession(bot, version)
  return (await messagesIn(await send(body))).at(-1)
}

const SAMPLE = { role: 'assistant', model: 'test', content: { type: 'text', text: 'Yes' } }
const withProgress = (name, id) =>
  request('tools/call', { name, _meta: { progressToken: name } }, id)
const progressIn = (messages) =>
  messages.flatMap(({ method, params }) => (method === 'notifications/progress' ? params : []))

/** A stream's messages. A request for a sample is answered once `isTime` holds for them. */
async function converse(send, body, isTime = (_heard) => true) {
  const heard = []
  let [text, isAnswered] = ['', false]
  for await (const chunk of (await send(body)).body.pipeThrough(new TextDecoderStream())) {
    text += chunk
    const events = [...text.matchAll(/^data: (.+)\n/gm)].slice(heard.length)
    heard.push(...events.map(([, data]) => JSON.parse(data)))
    const asked = heard.find(({ method }) => method === 'sampling/createMessage')
    if (!asked || isAnswered || !isTime(heard)) continue
    isAnswered = true
    await send({ jsonrpc: '2.0', id: asked.id, result: SAMPLE })
  }
  return heard
}

test.each([
  ['tools/call', {}],
  ['resources/read', {}],
  ['logging/setLevel', { level: 'loud' }],
  ['prompts/get', { name: 'triage-forum', arguments: { channelId: 5 } }],
  ['prompts/list', { cursor: 'nope' }],
])('%s with %j has invalid parameters', async (method, params) => {
  expect(await answerTo(request(method, params))).toMatchObject({ id: 7, error: { code: -32602 } })
})

test.each([[[]], [null], [5], [{}]])('the body %j is an invalid request', async (body) => {
  const { error, ...rest } = await answerTo(body)
  expect([error.code, rest]).toEqual([-32600, { jsonrpc: '2.0' }])
})

test('a call that asks to be a task is run as usual', async () => {
  const { result } = await answerTo(request('tools/call', { name: 'list_roles', task: { ttl: 1 } }))
  expect(result.structuredContent.roles).not.toEqual([])
})

test.each(['POST', 'GET', 'DELETE'])('%s with an unknown version is refused', async (method) => {
  const send = await openSession(bot)
  const headers = { 'mcp-protocol-version': '1999-01-01' }
  const body = method === 'POST' ? request('ping') : undefined
  expect((await send(body, { method, headers })).status).toBe(400)
  expect((await send(request('tools/list'))).status).toBe(200)
})

test.each([[request('tools/list')], [toolCall('list_roles')], [request('ping')]])(
  "an ended session refuses %j, under the request's ID",
  async (body) => {
    const send = await openSession(bot)
    await send(undefined, { method: 'DELETE' })
    const response = await send(body)
    expect([response.status, (await response.json()).id]).toEqual([404, 7])
  },
)

test.each([
  ['2025-06-18', ['audio', 'resource_link']],
  ['2025-03-26', ['audio', 'text']],
  ['2024-11-05', ['text', 'text']],
  ['2023-01-01', ['audio', 'resource_link']],
])(
  'a client that asks for %s gets the content that the agreed revision has',
  async (version, types) => {
    const { content } = (await answerTo(toolCall('media'), version)).result
    expect(content.map(({ type }) => type)).toEqual(types)
    expect(JSON.stringify(content[1])).toContain('https://example.com/a')
  },
)

test('a batch ends when one of its calls is cancelled, and loses no other answer', async () => {
  const send = await openSession(bot, '2025-03-26')
  const linger = toolCall('linger', { key: 'batched', ask: false }, 1)
  const answers = await messagesIn(await send([linger, toolCall('nap', {}, 2), cancel(1)]))
  expect(answers.find(({ id }) => id === 2)).toHaveProperty('result')
})

test("a call's progress only grows, across its questions, and is always a number", async () => {
  const send = await openSession(bot, '2025-11-25', { sampling: {} })
  expect(progressIn(await converse(send, withProgress('stages')))).toEqual([
    { progressToken: 'stages', progress: 5 },
    { progressToken: 'stages', progress: 6 },
    { progressToken: 'stages', progress: 7, total: 7 },
  ])
})

test("progress stops with a call's result, though its batch's stream stays open", async () => {
  const send = await openSession(bot, '2025-03-26', { sampling: {} })
  const batch = [withProgress('straggle', 1), toolCall('rouse', {}, 2)]
  const heard = await converse(send, batch, (heard) => heard.some(({ result }) => result))
  expect(heard.at(-1)).toMatchObject({ id: 2, result: { content: [{ text: 'done' }] } })
  expect(progressIn(heard)).toEqual([{ progressToken: 'straggle', progress: 1 }])
})

test.each([[cancel(99)], [cancel({})], [{ ...cancel(), params: undefined }]])(
  'the cancellation %j, which names no call, is ignored',
  async (body) => {
    const send = await openSession(bot)
    expect((await send(body)).status).toBe(202)
    expect(await messagesIn(await send(request('ping')))).toMatchObject([{ result: {} }])
  },
)

test('a long and silent call gets a stream, and then its result', async () => {
  const send = await openSession(bot)
  const response = await send(toolCall('linger', { key: 'long', ask: false, ticks: 230 }))
  expect(response.headers.get('content-type')).toBe('text/event-stream')
  expect((await messagesIn(response)).at(-1).result.content[0].text).toBe('over')
})

test('hanging up cancels nothing', async () => {
  const send = await openSession(bot)
  const hangUp = new AbortController()
  const response = send(toolCall('held', { key: 'dropped' }), { signal: hangUp.signal })
  await logged('dropped began')
  hangUp.abort()
  await expect(response.then((stream) => stream.text())).rejects.toThrow()
  await send(toolCall('count', { key: 'dropped' }, 8))
  await logged('dropped finished')
})

test('ending a session stops its call', async () => {
  const send = await openSession(bot)
  const response = send(toolCall('linger', { key: 'ended', ask: false }))
  await logged('ended began')
  await send(undefined, { method: 'DELETE' })
  await logged('ended aborted')
  await (await response).text()
})

test.each([
  [toolCall('nap'), 'OUTCOME_UNKNOWN'],
  [request('ping'), 202],
])('when the object restarts under %j, the outcome is %s', async (body, outcome) => {
  const restarted = Object.assign(new Error('reset'), { retryable: true })
  const fetch = vi
    .fn()
    .mockRejectedValueOnce(restarted)
    .mockResolvedValue(new Response(null, { status: 202 }))
  const env = { MCP_SESSION: { getByName: () => ({ fetch }) } }
  const headers = { 'mcp-session-id': crypto.randomUUID() }
  const inbound = { access: {}, request: new Request(bot.url, { method: 'POST', headers }), body }
  const result = await forwardToSession(env, inbound).catch((error) => error)
  expect(result.code ?? result.status).toBe(outcome)
})
