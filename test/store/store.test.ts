import { expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { probe, tablesOf } from './probe.ts'

// Fifty updates of one key that race in one request retry each other over 1,000 times.
const bot = useBot({ commands: 'test/store/fixtures', pastLimits: true })
const act = (...plan) => probe(bot, plan)
const guild = (...plan) => act('scope', 'guild', ...plan)

test('a value survives eviction and a restart, until it is deleted', async () => {
  await guild('set', 'kept', { a: [1] })
  await bot.evict('Store')
  expect(await guild('get', 'kept')).toEqual({ a: [1] })
  await bot.restart()
  expect(await guild('get', 'kept')).toEqual({ a: [1] })
  expect([await guild('delete', 'kept'), await guild('delete', 'kept')]).toEqual([true, false])
  expect(await guild('get', 'kept')).toBeNull()
})

test('dates, sets and big integers come back as they went in', async () => {
  expect(await act('rich')).toEqual([5, true])
})

test('guilds, users, the app and spaces see none of each other', async () => {
  await guild('set', 'mine', 1)
  await act('scope', 'user', 'set', 'mine', 2)
  await act('space', 'audit', 'set', 'hidden', 3)
  expect(await act('of', bot.discord.ids.guild, 'get', 'mine')).toBe(1)
  expect(await act('of', '11', 'get', 'mine')).toBeNull()
  expect(await act('of', bot.discord.ids.users.member, 'get', 'mine')).toBeNull()
  expect(await probe(bot, ['scope', 'user', 'get', 'mine'], { as: 'owner' })).toBeNull()
  expect(await act('scope', 'app', 'get', 'mine')).toBeNull()
  expect(await guild('list', { prefix: 'hidden' })).toEqual({ entries: [] })
  expect(await act('space', 'audit', 'list')).toEqual({ entries: [{ key: 'hidden', value: 3 }] })
})

test('there is no guild store in a DM', async () => {
  const outcome = await probe(bot, ['scope', 'guild', 'get', 'a'], { channel: 'dm' })
  expect(outcome).toEqual({ error: 'NO_GUILD' })
})

test('prefixes are literal, and pages follow on', async () => {
  const long = 'p'.repeat(200)
  const keys = ['%a', '_a', 'aa', '😀', '😀\u{10ffff}', '😁', `${long}1`, `${long}2`, `${long}3`]
  await act('fill', '12', keys)
  const found = async (prefix) => (await act('keys', '12', { prefix })).keys
  expect([await found('%'), await found('_'), await found('A')]).toEqual([['%a'], ['_a'], []])
  expect(await found('😀')).toEqual(['😀', '😀\u{10ffff}'])
  const first = await act('keys', '12', { prefix: long, limit: 2 })
  expect(first.keys).toEqual([`${long}1`, `${long}2`])
  const second = await act('keys', '12', { prefix: long, limit: 2, cursor: first.cursor })
  expect(second).toEqual({ keys: [`${long}3`] })
})

test('a page of large values ends early, with a cursor', async () => {
  await act('fill', '13', [...'abcdefghij'], 130_000)
  const { keys, cursor } = await act('keys', '13', {})
  expect(keys).toHaveLength(8)
  expect(await act('keys', '13', { cursor })).toEqual({ keys: ['i', 'j'] })
  await act('of', '13', 'erase')
  expect(await tablesOf(bot, 'guild:13')).toEqual([])
})

test('no simultaneous increment or update is lost', async () => {
  const twenty = Array.from({ length: 20 }, (_, n) => n + 1)
  const sorted = async (calls) => (await Promise.all(calls)).sort((a, b) => a - b)
  expect(await sorted(twenty.map(() => guild('increment', 'count')))).toEqual(twenty)
  expect(await sorted(twenty.map((n) => act('append', 'list', n)))).toEqual(twenty)
  expect(await act('race', 'race', 50)).toBe(50)
  expect(new Set(await guild('get', 'race')).size).toBe(50)
  await act('drop', 'race')
  expect(await guild('list', { prefix: 'race' })).toEqual({ entries: [] })
})

test('an increment, update or schedule that is attempted again applies once', async () => {
  const first = await act('repeatable', 'a')
  expect((await act('repeatable', 'b')).slice(0, 2)).toEqual([2, ['a', 'b']])
  await bot.evict('Store')
  expect(await act('repeatable', 'a')).toEqual(first)
  expect(await act('scope', 'user', 'get', 'repeated-list')).toEqual(['a', 'b'])
  expect((await act('jobs', { scope: 'user' })).jobs).toHaveLength(2)
})

test('an expired value is gone at once, and then so is its storage', async () => {
  await guild('increment', 'window', 5, { ttl: 1 })
  await act('of', '14', 'set', 'brief', 1, { ttl: 1 })
  expect(await act('of', '14', 'get', 'brief')).toBeNull()
  expect(await act('keys', '14', {})).toEqual({ keys: [] })
  expect(await guild('increment', 'window')).toBe(1)
  await expect.poll(() => tablesOf(bot, 'guild:14'), { interval: 500 }).toEqual([])
})

test("increment and update keep a key's expiry, and set replaces it", async () => {
  const name = `guild:${bot.discord.ids.guild}`
  const expiry = async () =>
    (await bot.sql('Store', name, "SELECT expires FROM entries WHERE key = 'lease'"))[0].expires
  await guild('increment', 'lease', 1, { ttl: '1h' })
  const first = await expiry()
  await guild('increment', 'lease', 1, { ttl: '2h' })
  expect(await expiry()).toBe(first)
  await guild('set', 'lease', [], { ttl: '3h' })
  const second = await expiry()
  await act('append', 'lease', 1)
  expect([second > first, await expiry()]).toEqual([true, second])
})

test('reading writes nothing, and an erased store can be used again', async () => {
  for (const method of ['get', 'delete']) await act('of', '15', method, 'a')
  await act('keys', '15', {})
  expect(await tablesOf(bot, 'guild:15')).toEqual([])
  await act('of', '15', 'increment', 'a')
  expect(await tablesOf(bot, 'guild:15')).not.toEqual([])
  await act('of', '15', 'erase')
  expect(await tablesOf(bot, 'guild:15')).toEqual([])
  expect(await act('of', '15', 'increment', 'a')).toBe(1)
})

test.each([
  ['an empty key', ['of', '16', 'get', ''], 'INVALID_ARGUMENT'],
  ['half an emoji', ['of', '16', 'get', '\ud83d'], 'INVALID_ARGUMENT'],
  ['an ID as a number', ['of', 16, 'get', 'a'], 'INVALID_ARGUMENT'],
  ['a long key', ['of', '16', 'get', 'é'.repeat(257)], 'TOO_LARGE'],
  ['a large value', ['fill', '16', ['a'], 128 * 1024], 'TOO_LARGE'],
  ['a large page', ['keys', '16', { limit: 1001 }], 'INVALID_ARGUMENT'],
  ['a ttl of zero', ['of', '16', 'set', 'a', 1, { ttl: 0 }], 'INVALID_ARGUMENT'],
])('%s is refused', async (_, plan, error) => {
  expect(await act(...plan)).toEqual({ error })
})

test('adding to text is refused, and leaves it', async () => {
  await guild('set', 'word', 'one')
  expect(await guild('increment', 'word')).toEqual({ error: 'NOT_A_NUMBER' })
  expect(await guild('get', 'word')).toBe('one')
})
