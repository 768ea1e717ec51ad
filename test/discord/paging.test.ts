import { expect, test } from 'vitest'
import { pageThrough } from '../../src/discord/paging.ts'

const COUNT = 2100
const numbers = Array.from({ length: COUNT }, (_, index) => index + 1)
const timeOf = (n) => new Date(n * 1000).toISOString()
const numberOf = (cursor) => (/^\d+$/.test(cursor) ? Number(cursor) : Date.parse(cursor) / 1000)

const withId = (n) => ({ id: String(n) })
const withUser = (n) => ({ user: withId(n) })
const archived = {
  max: 100,
  min: 2,
  takes: ['before'],
  field: 'threads',
  hasMore: true,
  item: (n) => ({ id: String(COUNT - n), thread_metadata: { archive_timestamp: timeOf(n) } }),
}
const [AFTER, BOTH] = [['after'], ['after', 'before']]

/** Each list as Discord documents it. The first cursor that it takes is the default way. */
const LISTS = {
  '/applications/{application_id}/entitlements': { max: 100, takes: BOTH },
  '/channels/{channel_id}/messages': { max: 100, takes: BOTH.toReversed() },
  '/channels/{channel_id}/messages/pins': {
    max: 50,
    takes: ['before'],
    field: 'items',
    hasMore: true,
    item: (n) => ({ pinned_at: timeOf(n) }),
  },
  '/channels/{channel_id}/messages/{message_id}/reactions/{emoji_name}': { max: 100, takes: AFTER },
  '/channels/{channel_id}/polls/{message_id}/answers/{answer_id}': {
    max: 100,
    takes: AFTER,
    field: 'users',
  },
  '/channels/{channel_id}/thread-members': {
    max: 100,
    takes: AFTER,
    needs: { with_member: true },
    item: (n) => ({ id: '1', user_id: String(n) }),
  },
  '/channels/{channel_id}/threads/archived/private': archived,
  '/channels/{channel_id}/threads/archived/public': archived,
  '/channels/{channel_id}/users/@me/threads/archived/private': { ...archived, item: withId },
  '/guilds/{guild_id}/audit-logs': {
    max: 100,
    takes: BOTH.toReversed(),
    field: 'audit_log_entries',
  },
  '/guilds/{guild_id}/bans': { max: 1000, takes: BOTH, item: withUser },
  '/guilds/{guild_id}/members': { max: 1000, takes: AFTER, item: withUser },
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}/users': {
    max: 100,
    takes: BOTH,
    item: withUser,
  },
  '/users/@me/guilds': { max: 200, takes: BOTH },
}

async function walk(route, start) {
  const { max, min = 1, takes, field, hasMore, needs = {}, item = withId } = LISTS[route]
  const limits = new Set()
  async function fetchPage({ limit, before, after, ...rest }) {
    expect(rest).toEqual(needs)
    expect(limit >= min && limit <= max, `limit ${limit}`).toBe(true)
    expect(before && after).toBeFalsy()
    const way = after ? 'after' : before ? 'before' : takes[0]
    expect(takes).toContain(way)
    limits.add(limit)
    const left = numbers.filter((n) =>
      way === 'after' ? n > numberOf(after ?? '0') : !before || n < numberOf(before),
    )
    const page = way === 'after' ? left.slice(0, limit) : left.slice(-limit)
    // Some lists keep one order whichever way they are paged, so this one goes against the walk.
    const items = (way === 'after' ? page.toReversed() : page).map((n) => ({ ...item(n), n }))
    return field ? { [field]: items, ...(hasMore && { has_more: left.length > limit }) } : items
  }
  const seen = []
  for await (const { n } of pageThrough(route, start, fetchPage)) seen.push(n)
  return { seen, limits: [...limits] }
}

const routes = Object.keys(LISTS)

test.each(routes)('%s yields every item once, in full pages', async (route) => {
  const { takes, max } = LISTS[route]
  const seen = takes[0] === 'after' ? numbers : numbers.toReversed()
  expect(await walk(route, {})).toEqual({ seen, limits: [max] })
})

test.each(routes.filter((route) => LISTS[route].takes.length === 2))(
  '%s goes either way from a cursor',
  async (route) => {
    expect((await walk(route, { after: '1050' })).seen).toEqual(numbers.slice(1050))
    const { seen } = await walk(route, { before: '1050' })
    expect(seen).toEqual(numbers.slice(0, 1049).toReversed())
  },
)

test('archived threads are asked for two at a time at least', async () => {
  const start = { limit: 1, before: timeOf(4) }
  expect((await walk('/channels/{channel_id}/threads/archived/public', start)).seen).toEqual([
    3, 2, 1,
  ])
})
