import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { createDiscord } from '../../src/discord/client.ts'

function client(answer = (_request) => undefined) {
  const sent = []
  const discord = createDiscord(async (request) => {
    sent.push(request)
    return answer(request)
  })
  return { discord, sent }
}

async function all(items) {
  const list = []
  for await (const item of items) list.push(item)
  return list
}

describe('paths', () => {
  test('no parameter can leave its own segment', async () => {
    const value = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('../x', '%2e%2e', 'a?b#c', '\\..'),
    )
    await fc.assert(
      fc.asyncProperty(value, async (code) => {
        fc.pre(!['', '.', '..'].includes(code))
        const { discord, sent } = client()
        await discord.get('/invites/{code}', { code })
        const segments = new URL(sent[0].path, 'https://discord.test').pathname.split('/')
        expect(segments.map(decodeURIComponent)).toEqual(['', 'invites', code])
      }),
      { seed: 1 },
    )
  })

  test.each(['', '.', '..', undefined, 2 ** 60])(
    'refuses %s as a parameter, by name',
    async (channel_id) => {
      const call = client().discord.delete('/channels/{channel_id}', { channel_id })
      await expect(call).rejects.toThrow('channel_id')
    },
  )

  test.each(['users/@me', '/a/../b', '/a/%2E%2e/b', '/a?b=1'])(
    'refuses the path %s',
    async (path) => {
      await expect(client().discord.get(path)).rejects.toMatchObject({ code: 'INVALID_REQUEST' })
    },
  )
})

describe('messages', () => {
  test.each([
    ['post', '/channels/1/messages'],
    ['patch', '/channels/1/messages/2'],
    ['post', '/webhooks/1/token'],
    ['patch', '/webhooks/1/token/messages/@original'],
  ])('%s %s is checked, and pings only when asked', async (method, path) => {
    const { discord, sent } = client()
    await discord[method](path, { body: { content: '@everyone' } })
    await discord[method](path, { body: { content: 'a', allowed_mentions: { users: ['1'] } } })
    const tooLong = discord[method](path, { body: { content: 'x'.repeat(2001) } })
    await expect(tooLong).rejects.toMatchObject({ code: 'INVALID_MESSAGE' })
    expect(sent.map(({ body }) => body.allowed_mentions)).toEqual([{ parse: [] }, { users: ['1'] }])
  })

  test('a forum post pings nobody', async () => {
    const { discord, sent } = client()
    await discord.post('/channels/1/threads', { body: { name: 'a', message: { content: 'b' } } })
    expect(sent[0].body.message.allowed_mentions).toEqual({ parse: [] })
  })
})

describe('paginate', () => {
  const ids = Array.from({ length: 250 }, (_, index) => String(index + 1))
  // Discord lists messages newest first, whichever way they are paged.
  function history({ query: { before = 999, after, limit } }) {
    const page = after
      ? ids.slice(Number(after)).slice(0, limit)
      : ids.slice(0, before - 1).slice(-limit)
    return page.toReversed().map((id) => ({ id }))
  }
  const messages = (discord, query) =>
    discord.paginate('/channels/{channel_id}/messages', { channel_id: '1', query })

  test('fetches a page only when it is needed', async () => {
    const { discord, sent } = client(history)
    const iterator = messages(discord, { limit: 2 })
    const calls = [sent.length]
    for (let item = 0; item < 3; item++) {
      await iterator.next()
      calls.push(sent.length)
    }
    expect(calls).toEqual([0, 1, 1, 2])
  })

  test.each([
    ['newest first', {}, ids.toReversed()],
    ['oldest first after a message', { after: '5' }, ids.slice(5)],
    ['between two messages', { before: '200', after: '20' }, ids.slice(20, 199).toReversed()],
    ['all, when limit is above a page', { limit: 500 }, ids.toReversed()],
  ])('yields messages %s', async (_, query, expected) => {
    const list = await all(messages(client(history).discord, query))
    expect(list.map(({ id }) => id)).toEqual(expected)
  })

  test('follows has_more and timestamps for pins', async () => {
    const pins = [{ pinned_at: '2026-02-01T00:00:00Z' }, { pinned_at: '2026-01-01T00:00:00Z' }]
    const { discord, sent } = client(({ query }) => ({
      items: [pins[query.before ? 1 : 0]],
      has_more: !query.before,
    }))
    const pages = discord.paginate('/channels/{channel_id}/messages/pins', { channel_id: '1' })
    expect(await all(pages)).toEqual(pins)
    expect(sent[1].query.before).toBe(pins[0].pinned_at)
  })

  test('ends when the cursor stops moving', async () => {
    const { discord } = client(() => [{ id: '7' }])
    expect(await all(messages(discord, { limit: 1 }))).toEqual([{ id: '7' }])
  })
})
