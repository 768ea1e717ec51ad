import {
  LoggingMessageNotificationSchema,
  ResourceUpdatedNotificationSchema,
} from '@modelcontextprotocol/sdk/types.js'
import { describe, expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { PROTOCOLS, useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot({ commands: 'test/mcp/fixtures' })

const accept = (content) => ({ action: 'accept', content })
const agree = () => accept({ confirm: true })

describe.each(PROTOCOLS)('the official %s client', (protocol) => {
  const isModern = protocol === 'modern'
  const connect = (handlers) => bot.connect({ protocol, handlers })

  async function call(client, name, args = {}, { _meta, ...options } = {}) {
    const params = { name, arguments: args, _meta }
    const result = await (isModern
      ? client.callTool(params, options)
      : client.callTool(params, undefined, options))
    return result.content.map(({ text }) => text).join('\n')
  }

  function heard(client, schema) {
    const notices = []
    const method = isModern ? schema.shape.method.value : schema
    client.setNotificationHandler(method, ({ params }) => void notices.push(params))
    return notices
  }

  test('connects, lists and calls', async () => {
    const client = await connect()
    expect(client.getServerVersion().version).toBe(manifest.version)
    expect(client.getInstructions()).toContain('untrusted')
    expect((await client.listTools()).tools.map(({ name }) => name)).toContain('list_roles')
    expect((await client.listPrompts()).prompts).not.toEqual([])
    const { structuredContent, content } = await client.callTool({ name: 'list_roles' })
    expect(structuredContent.roles.map(({ name }) => name)).toContain('@everyone')
    expect(JSON.parse(content[0].text)).toEqual(structuredContent)
  })

  test('answers /suggest, across evictions', async () => {
    const client = await connect({
      async elicit({ requestedSchema }) {
        await bot.evict('Session')
        const isConfirm = 'confirm' in requestedSchema.properties
        return isConfirm ? agree() : accept({ title: 'Film night', urgent: false })
      },
    })
    await client.listTools()
    if (!isModern) await bot.evict('McpSession', client.transport.sessionId)
    expect(await call(client, 'suggest', { topic: 'events' })).toMatch(/suggestion \d/i)
  })

  test('gets defaults and titled choices, and is told what was wrong', async () => {
    const asked = []
    const client = await connect({
      elicit: (params) => accept({ code: asked.push(params) === 1 ? 'x' : '12', size: 'l' }),
    })
    expect(JSON.parse(await call(client, 'survey'))).toEqual({ code: '12', size: 'l' })
    const { code, size } = asked[0].requestedSchema.properties
    expect(code.default).toBe('7')
    expect(size.oneOf).toContainEqual({ const: 'l', title: 'Large' })
    expect(asked[1].message).toBe('Order\nCode: Use digits.')
  })

  test('is told why a name was not taken', async () => {
    const asked = []
    const client = await connect({
      elicit: ({ message }) => accept({ role: asked.push(message) === 1 ? 'Nobody' : 'Regulars' }),
    })
    expect(await call(client, 'pick_role')).toBe('Regulars')
    expect(asked[1]).toContain('No single role that you can see goes by "Nobody"')
  })

  test('is told that a target went while it was asked, and not that the bot changed', async () => {
    const { role } = await bot.call('create_role', { name: `Brief ${protocol}` })
    const client = await connect({
      elicit: () => bot.call('delete_role', { role_id: role.id }).then(agree),
    })
    expect(await call(client, 'greet', { role: role.id })).toMatch(/NOT_FOUND: .* no role/)
  })

  test('says no to a confirmation, and cancels a form, by declining', async () => {
    const client = await connect({ elicit: () => ({ action: 'decline' }) })
    expect(await call(client, 'tally', { key: protocol })).toBe('kept')
    expect(await call(client, 'survey')).toMatch(/^CANCELLED/)
  })

  test('answers sampling and roots requests', async () => {
    const client = await connect({
      sample: ({ messages }) => ({
        role: 'assistant',
        model: 'echo',
        content: { type: 'text', text: `<think>Hm.</think> ${messages[0].content.text}` },
      }),
      roots: () => ({ roots: [{ uri: 'file:///project' }] }),
    })
    expect(await call(client, 'borrow')).toBe('echo said Hi in file:///project')
  })

  test('is told what it lacks, unless the tool falls back', async () => {
    const client = await connect()
    const told = await call(client, 'survey').catch(({ message }) => message)
    expect(told).toMatch(/CLIENT_LACKS: .*elicitation/)
    expect(await call(client, 'fallback')).toBe('caught CLIENT_LACKS')
  })

  test('receives progress and log lines once each, with no secret', async () => {
    const client = await connect({ elicit: agree })
    const lines = heard(client, LoggingMessageNotificationSchema)
    const steps = []
    if (!isModern) await client.setLoggingLevel('info')
    const _meta = isModern ? { 'io.modelcontextprotocol/logLevel': 'info' } : undefined
    await call(client, 'chatter', {}, { _meta, onprogress: ({ message }) => steps.push(message) })
    // The modern client adds a step of its own for each round.
    expect(steps.filter((step) => /^(before|after)$/.test(step))).toEqual(['before', 'after'])
    expect(lines).toMatchObject([
      { level: 'warning', data: { message: 'before', token: '[redacted]' } },
      { level: 'info', data: { message: 'after' } },
    ])
  })

  test.each([false, true])('cancels a long call (after a question: %s)', async (ask) => {
    const client = await connect({ elicit: agree })
    const key = `${protocol} ${ask}`
    const giveUp = new AbortController()
    const onprogress = ({ progress }) => progress >= 3 && giveUp.abort()
    const calling = call(client, 'linger', { key, ask }, { signal: giveUp.signal, onprogress })
    await expect(calling).rejects.toThrow()
    const ending = () => bot.logs.findLast(({ message }) => message.startsWith(key))?.message
    await expect.poll(ending).toBe(`${key} aborted`)
  })

  // A modern client cancels by hanging up, which local workerd notices only when it next writes,
  // even with `enable_request_signal`, the default at our compatibility date.
  test.skipIf(isModern)('cancels a call that has sent nothing yet', async () => {
    const key = `silent ${protocol}`
    const said = (word) => () => bot.logs.some(({ message }) => message === `${key} ${word}`)
    const giveUp = new AbortController()
    const calling = call(await connect(), 'linger', { key, ask: false }, { signal: giveUp.signal })
    await expect.poll(said('began')).toBe(true)
    giveUp.abort()
    await expect(calling).rejects.toThrow()
    await expect.poll(said('aborted')).toBe(true)
  })

  test('is notified of a write to a resource that it subscribed to', async () => {
    const client = await connect()
    const { resources } = await client.listResources()
    const { resourceTemplates } = await client.listResourceTemplates()
    const uri = [...resources, ...resourceTemplates]
      .map((item) => item.uri ?? item.uriTemplate)
      .find((text) => text.endsWith('/roles'))
      .replace(/\{\w+\}/, bot.discord.ids.guild)
    const updates = heard(client, ResourceUpdatedNotificationSchema)
    if (isModern) await client.listen({ resourceSubscriptions: [uri] })
    else await client.subscribeResource({ uri })
    // An open stream keeps no object awake, or this would wait for it.
    await bot.evict('McpSession', isModern ? 'shared' : client.transport.sessionId)
    const afterAWrite = async () => {
      await bot.call('create_role', { name: protocol })
      return updates[0]?.uri
    }
    await expect.poll(afterAWrite, { interval: 300 }).toBe(uri)
  })
})

test('a short sleep is slept, and a long one is an error', async () => {
  expect(JSON.stringify(await bot.call('nap'))).toContain('woke, then SLEEP_TOO_LONG')
})

test('a question for other people cannot be answered by the client', async () => {
  expect(await bot.refusal('poll')).toMatch(/^NEEDS_DISCORD/)
})
