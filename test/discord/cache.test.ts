import { afterEach, expect, test, vi } from 'vitest'
import { ApiCache } from '../../src/discord/api/cache.ts'

afterEach(() => vi.useRealTimers())

function setUp() {
  const cache = new ApiCache()
  const call = (method, path, send, more = {}) =>
    cache.through({ method, route: path, path, ...more }, send)
  /** Reads with `cache: 'allow'`, and tells whether the cache answered. */
  async function hits(path) {
    const send = vi.fn(async () => ({ guild_id: '1' }))
    await call('GET', path, send, { cache: 'allow' })
    return send.mock.calls.length === 0
  }
  return { call, hits }
}

test.each([
  ['DELETE', '/guilds/1/roles/5', '/guilds/1/members/3', false],
  ['DELETE', '/guilds/1/roles/5', '/channels/2', false],
  ['PUT', '/channels/2/permissions/5', '/guilds/1/channels', false],
  ['PATCH', '/users/@me', '/users/@me', false],
  ['DELETE', '/users/@me/guilds/1', '/users/@me/guilds', false],
  ['GET', '/guilds/1/roles', '/guilds/1', false],
  ['GET', '/channels/2', '/guilds/1/channels', false],
  ['PATCH', '/guilds/9', '/guilds/1', true],
  ['POST', '/channels/2/messages', '/guilds/1/channels', true],
])('after %s %s, %s is kept: %s', async (method, path, cached, kept) => {
  const { call, hits } = setUp()
  await hits(cached)
  await call(method, path, async () => ({ guild_id: '1' }))
  expect(await hits(cached)).toBe(kept)
})

test('an answer that crossed a write is not kept', async () => {
  const { call, hits } = setUp()
  await call('GET', '/guilds/1', () => call('PATCH', '/guilds/1', async () => ({})))
  expect(await hits('/guilds/1')).toBe(false)
})

test('entries expire', async () => {
  vi.useFakeTimers()
  const { hits } = setUp()
  await hits('/guilds/1')
  vi.advanceTimersByTime(15_000)
  expect(await hits('/guilds/1')).toBe(false)
})

test('the oldest entries make room', async () => {
  const { hits } = setUp()
  for (let id = 0; id <= 2000; id++) await hits(`/channels/${id}`)
  expect([await hits('/channels/1'), await hits('/channels/0')]).toEqual([true, false])
})
