import { generateKeyPairSync, sign } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { loggedFailure, payload, post, shown } from '../support/interactions.ts'
import { FRAMINGS, postOversize } from '../support/oversize.ts'

const PING = { type: 1 }
const now = () => Math.floor(Date.now() / 1000)

describe('a bot that is set up', () => {
  const bot = useBot()

  test.each(['/interactions', '/'])('a signed ping to %s gets a pong', async (path) => {
    const response = await post(bot, PING, { path })
    expect(response.headers.get('content-type')).toContain('application/json')
    expect(await response.json()).toEqual({ type: 1 })
  })

  test('the signature covers the raw bytes, however the JSON is spaced', async () => {
    expect((await post(bot, '{ "type" :\r\n1, "note": "\\u00e9é" }')).status).toBe(200)
  })

  test.each([
    ['no signature', { 'x-signature-ed25519': null }],
    ['no timestamp', { 'x-signature-timestamp': null }],
    ['a short signature', { 'x-signature-ed25519': 'abcd' }],
    ['a signature that is not hex', { 'x-signature-ed25519': 'z'.repeat(128) }],
    ['a signature of zeros', { 'x-signature-ed25519': '0'.repeat(128) }],
    ['a timestamp that was not signed', { 'x-signature-timestamp': String(now() - 100) }],
  ])('%s gets 401 on both routes', async (_name, headers) => {
    expect((await post(bot, PING, { headers })).status).toBe(401)
    expect((await post(bot, PING, { headers, path: '/events' })).status).toBe(401)
  })

  test("another key's signature gets 401, before the body is parsed", async () => {
    const timestamp = now()
    const { privateKey } = generateKeyPairSync('ed25519')
    const signature = sign(null, Buffer.from(`${timestamp}{`), privateKey).toString('hex')
    const response = await post(bot, '{', {
      timestamp,
      headers: { 'x-signature-ed25519': signature },
    })
    expect(response.status).toBe(401)
  })

  test.each([
    [-330, 401],
    [330, 401],
    [-270, 200],
    [270, 200],
  ])('a timestamp %i s off gets %i', async (offset, status) => {
    expect((await post(bot, PING, { timestamp: now() + offset })).status).toBe(status)
  })

  test('a signed timestamp that is no number gets 401', async () => {
    expect((await post(bot, PING, { timestamp: 'soon' })).status).toBe(401)
  })

  test.each([
    '',
    '{',
    'null',
    '[]',
    '"ping"',
    '{}',
    '{"type":"1"}',
    '{"type":2}',
    '{"type":2,"id":"1","token":"t","data":{"name":"ping"}}',
  ])('the signed body %j gets 400', async (body) =>
    expect((await post(bot, body)).status).toBe(400),
  )

  test('an unknown interaction type is refused by name', async () => {
    const response = await post(bot, payload(bot, {}, { type: 99 }))
    expect([response.status, (await response.json()).error.code]).toEqual([
      400,
      'UNKNOWN_INTERACTION_TYPE',
    ])
  })

  test.each([100, 16 * 1024 - 10, 16 * 1024 - 9, 100_000])(
    'a body of %i bytes passes, but not with its last byte changed',
    async (length) => {
      const body = '{"type":1}'.padEnd(length)
      expect((await post(bot, body)).status).toBe(200)
      const headers = bot.discord.sign(body)
      expect((await post(bot, `${body.slice(0, -1)}\n`, { headers })).status).toBe(401)
    },
  )

  test('good and forged requests that arrive together are each judged by their own bytes', async () => {
    const headers = bot.discord.sign('{"type":1,"n":0}')
    const tries = Array.from({ length: 40 }, (_, n) =>
      post(bot, `{"type":1,"n":${n % 2}}`, { headers }),
    )
    const statuses = (await Promise.all(tries)).map(({ status }) => status)
    expect(statuses).toEqual(tries.map((_, n) => (n % 2 ? 401 : 200)))
  })

  test('a body of exactly 1 MiB is read', async () => {
    expect((await post(bot, '{"type":1}'.padEnd(1024 * 1024))).status).toBe(200)
  })

  test.each(FRAMINGS)('a larger body that %s gets 413 before it has ended', async (framing) => {
    const sent = { headers: bot.discord.sign('x'), limit: 1024 * 1024, framing }
    expect(await postOversize(`${bot.url}/interactions`, sent)).toMatchObject({
      status: 413,
      error: { code: 'BODY_TOO_LARGE' },
    })
  })

  test('/ping makes no outbound or Durable Object call', async () => {
    const before = bot.discord.requests.length
    const exchange = await bot.discord.run('ping')
    expect(exchange.response).toEqual({
      type: 4,
      data: { content: 'Pong!', allowed_mentions: { parse: [] } },
    })
    expect(bot.discord.requests).toHaveLength(before)
    expect(bot.outbound).toEqual([])
    expect(await bot.objects('DiscordApi')).toEqual([])
  })

  test('/health answers, and other routes say where Discord should post', async () => {
    expect(await (await fetch(`${bot.url}/health`)).json()).toEqual({ status: 'ok' })
    const response = await fetch(`${bot.url}/interactions`)
    expect([response.status, await response.text()]).toEqual([404, expect.stringContaining('POST')])
  })
})

describe('a bot that is not', () => {
  const bot = useBot({ variables: { DISCORD_PUBLIC_KEY: undefined } })

  test('a missing public key is named', async () => {
    const response = await post(bot, PING)
    expect([response.status, await response.text()]).toEqual([
      500,
      expect.stringContaining('DISCORD_PUBLIC_KEY is not set'),
    ])
    expect((await (await fetch(`${bot.url}/health`)).json()).problems).toEqual([
      expect.stringContaining('DISCORD_PUBLIC_KEY'),
    ])
  })

  test('a malformed public key is named, and not shown', async () => {
    await bot.reload({ variables: { DISCORD_PUBLIC_KEY: 'pasted.bot.token' } })
    const text = await (await post(bot, PING)).text()
    expect(text).toContain('DISCORD_PUBLIC_KEY is malformed')
    expect(text).not.toContain('pasted')
  })

  test('a missing token is named to the person whose command needs it', async () => {
    await bot.reload({ variables: { DISCORD_TOKEN: undefined } })
    const [[target, message]] = bot.discord.state.messages
    const exchange = await bot.discord.deliver(
      payload(bot, {
        name: 'Bookmark',
        type: 3,
        target_id: target,
        resolved: { messages: { [target]: message } },
      }),
    )
    expect((await loggedFailure(bot, exchange)).error.code).toBe('MISSING_SETTING')
    expect(shown(exchange)[0]).toContain('DISCORD_TOKEN is not set')
  })
})
