import { beforeEach, describe, expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'

const bot = useBot({ commands: 'test/discord/fixtures' })
const SEND = 'POST /channels/{channel_id}/messages'
const ME = 'GET /users/@me'
const CREATE_CHANNEL = 'POST /guilds/{guild_id}/channels'

async function run(...plan) {
  const exchange = await bot.discord.run('rest', { options: { plan: JSON.stringify(plan) } })
  await expect.poll(() => exchange.messages, { timeout: 30_000 }).toHaveLength(2)
  return JSON.parse(exchange.messages[1].content)
}

const call = (method, path, options = {}) => run('call', method, path, options)
const guild = () => `/guilds/${bot.discord.ids.guild}`
const messages = () => `/channels/${bot.discord.ids.channels.general}/messages`
const sent = (operation) =>
  bot.discord.requests.filter(({ method, route }) => `${method} ${route}` === operation)
const statuses = (operation) => sent(operation).map(({ status }) => status)
const tooMany = (retry_after, global = false) => ({ status: 429, body: { retry_after, global } })
const stored = (kind, field, value) =>
  [...bot.discord.state[kind].values()].filter((item) => item[field] === value)

beforeEach(() => {
  bot.discord.requests.length = 0
  bot.discord.rateLimits.routes[SEND] = { limit: 5, windowMs: 300 }
})

/** Undoes a block that would outlast the test. */
async function lift() {
  await bot.sql('DiscordApi', 'bot', 'DELETE FROM blocks')
  await bot.restart()
}

describe('rate limits', () => {
  test.each([
    ['at once', 0],
    ['while the bucket is being learnt', 3],
  ])('40 calls made %s meet no 429', async (_, gapMs) => {
    await bot.restart()
    const channel = bot.discord.ids.channels[gapMs ? 'voice' : 'general']
    expect(await run('burst', 40, gapMs, `/channels/${channel}/messages`)).toEqual({ failures: 0 })
    expect(statuses(SEND)).toEqual(Array(40).fill(200))
  })

  test.each([
    ['JSON', tooMany(0.05)],
    ['global', tooMany(0.05, true)],
    ['HTML', { status: 429, html: true, headers: { 'retry-after': '1' } }],
  ])('a short %s 429 is waited out', async (_, answer) => {
    bot.discord.fail({ match: ME, with: answer })
    expect(await call('get', '/users/@me')).toMatchObject({ id: bot.discord.ids.bot })
    expect(statuses(ME)).toEqual([429, 200])
  })

  test('endless 429s end in an error, and their count outlives the object', async () => {
    const before = await run('counters')
    bot.discord.fail({ match: ME, times: 3, with: tooMany(0.01) })
    expect(await call('get', '/users/@me')).toMatchObject({ code: 'RATE_LIMITED' })
    await run('counters')
    await bot.evict('DiscordApi')
    expect(await run('counters')).toEqual(before.map((count) => count + 3))
  })

  test('a long 429 blocks its route alone, even after a restart', async () => {
    bot.discord.fail({ match: ME, with: tooMany(600) })
    const refusal = { code: 'RATE_LIMITED', retryAfter: expect.closeTo(590, -2) }
    expect(await call('get', '/users/@me')).toMatchObject(refusal)
    await bot.restart()
    expect(await call('get', '/users/@me')).toMatchObject(refusal)
    expect(await call('get', guild())).toMatchObject({ id: bot.discord.ids.guild })
    expect(statuses(ME)).toEqual([429])
    await lift()
  })

  test('a rejected token is not sent again', async () => {
    bot.discord.fail({ match: ME, with: { status: 401 } })
    expect(await call('get', '/users/@me')).toMatchObject({ code: 'BAD_TOKEN' })
    expect(await call('get', guild())).toMatchObject({ code: 'BAD_TOKEN' })
    expect(sent('GET /guilds/{guild_id}')).toEqual([])
    await lift()
  })
})

describe('retries', () => {
  test('a read is tried three times', async () => {
    bot.discord.fail({ match: ME, times: 3, with: { status: 502, html: true } })
    expect(await call('get', '/users/@me')).toMatchObject({ code: 'DISCORD_UNAVAILABLE' })
    expect(statuses(ME)).toEqual([502, 502, 502])
  })

  describe.each([
    ['reset', 'reset'],
    ['bad-gateway', { status: 502 }],
  ])('when a write is applied and then meets a %s', (name, answer) => {
    const lose = (match, times = 1) =>
      bot.discord.fail({ match, times, with: answer, afterApplying: true })

    test('a message is sent again, and shows once', async () => {
      lose(SEND)
      const { id } = await call('post', messages(), { body: { content: name } })
      expect(stored('messages', 'content', name)).toMatchObject([{ id }])
      expect(sent(SEND)).toHaveLength(2)
    })

    test('a channel is not created twice', async () => {
      lose(CREATE_CHANNEL)
      const error = await call('post', `${guild()}/channels`, { body: { name } })
      expect(error).toMatchObject({ code: 'OUTCOME_UNKNOWN' })
      expect(sent(CREATE_CHANNEL)).toHaveLength(1)
    })

    test('a delete succeeds, though a fresh one is refused', async () => {
      const { id } = await call('post', messages(), { body: { content: 'Soon gone' } })
      // Twice, because workerd itself resends a DELETE once when a kept-alive connection resets.
      lose('DELETE /channels/{channel_id}/messages/{message_id}', 2)
      expect(await call('delete', `${messages()}/${id}`)).toBeNull()
      expect(await call('delete', `${messages()}/${id}`)).toMatchObject({
        name: 'DiscordError',
        discordCode: 10008,
      })
    })
  })

  test('a write that may have landed is not reported as merely rate limited', async () => {
    bot.discord.fail({ match: SEND, with: 'reset', afterApplying: true })
    bot.discord.fail({ match: SEND, times: 2, with: tooMany(0.01) })
    const error = await call('post', messages(), { body: { content: 'Landed' } })
    expect(error).toMatchObject({ code: 'OUTCOME_UNKNOWN' })
  })

  test('a write that gets no answer is given up', async () => {
    bot.discord.fail({ match: CREATE_CHANNEL, with: { delayMs: 60_000 }, afterApplying: true })
    const error = await call('post', `${guild()}/channels`, { body: { name: 'slow' } })
    expect(error).toMatchObject({
      code: 'OUTCOME_UNKNOWN',
      message: expect.stringContaining('10 s'),
    })
  })
})

describe('requests', () => {
  test('uploads that exceed the cap together all arrive whole', async () => {
    expect(await run('upload', messages(), [9, 9, 9, 9])).toHaveLength(4)
    const files = sent(SEND).map(({ files: [file] }) => [
      file.field,
      file.data.length,
      file.data.at(-1),
    ])
    expect(files).toEqual(Array(4).fill(['files[0]', 9 * 1024 * 1024, 255]))
  })

  test('files too large for one request are refused before they are sent', async () => {
    expect(await run('upload', messages(), [26])).toMatchObject({ code: 'INVALID_REQUEST' })
    expect(sent(SEND)).toEqual([])
  })

  test('a reason is encoded, and cut between characters', async () => {
    await call('post', `${guild()}/channels`, {
      body: { name: 'why' },
      reason: `é\n${'😀'.repeat(600)}`,
    })
    const [{ headers }] = sent(CREATE_CHANNEL)
    expect(decodeURIComponent(headers['x-audit-log-reason'])).toBe(`é\n${'😀'.repeat(510)}`)
  })

  test('a list in a query is sent as a repeated key', async () => {
    const { ids } = bot.discord
    const channel_id = [ids.channels.general, ids.channels.rules]
    await call('get', `${guild()}/messages/search`, { query: { channel_id } })
    const [{ queries, status }] = sent('GET /guilds/{guild_id}/messages/search')
    expect([queries.channel_id, status]).toEqual([channel_id, 200])
  })

  test('paging stops when the reader does', async () => {
    const options = { guild_id: bot.discord.ids.guild, query: { limit: 1 } }
    const [first] = await run('take', 2, '/guilds/{guild_id}/members', options)
    const cursors = sent('GET /guilds/{guild_id}/members').map(({ query }) => query.after)
    expect(cursors).toEqual(['0', first.id])
  })

  test('the cache answers only those who allow it, and takes in a creation', async () => {
    const reads = []
    async function read(cache) {
      await call('get', `${guild()}/channels`, { cache })
      reads.push(sent('GET /guilds/{guild_id}/channels').length)
    }
    for (const cache of ['allow', 'allow', undefined]) await read(cache)
    await call('post', `${guild()}/channels`, { body: { name: 'new' } })
    await read('allow')
    expect(reads).toEqual([1, 1, 2, 2])
    expect(JSON.stringify(await call('get', `${guild()}/channels`, { cache: 'allow' }))).toContain(
      '"new"',
    )
  })
})

test('data from a newer version is refused, and left alone', async () => {
  await bot.sql('DiscordApi', 'bot', 'INSERT INTO schema_version VALUES (99)')
  await bot.restart()
  expect(await call('get', '/users/@me')).toMatchObject({ code: 'STORAGE_TOO_NEW' })
  await bot.sql('DiscordApi', 'bot', 'DELETE FROM schema_version WHERE version = 99')
  await bot.restart()
  expect(await call('get', '/users/@me')).toMatchObject({ id: bot.discord.ids.bot })
})
