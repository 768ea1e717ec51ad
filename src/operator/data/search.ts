// 0.1.0 kept no list of its stores, so those are looked for under the IDs that Discord can list.
import type { APIGuildMember, APIPartialGuild } from 'discord-api-types/v10'
import { readEach } from '../../discord/transport.ts'
import type { Env } from '../../runtime/env.ts'
import { callNamedStore } from '../../store/call-store.ts'
import { INDEX_STORE } from '../../store/store-list.ts'
import type { DataRequests, SearchedMembers } from './messages.ts'

/** Discord's largest page of guilds. Each guild or member also costs a subrequest. */
const PAGE_SIZE = 200
/**
 * Under a guild's ID, the last member whose store was looked for, or `true` after the last of all.
 * A store that was found has put itself on the list, so nobody is looked for twice. This is a
 * stored format.
 */
const SPACE = 'searched'

async function searchedUpTo(env: Env, guild: string): Promise<string | true> {
  const text = await callNamedStore(env, INDEX_STORE, 'get', { space: SPACE, key: guild })
  return text === null ? '0' : JSON.parse(text)
}

export async function listGuilds(
  env: Env,
  after = '0',
): Promise<ReturnType<DataRequests['guilds']>> {
  const route = '/users/@me/guilds'
  const query = new URLSearchParams({ limit: `${PAGE_SIZE}`, after })
  const [page] = (await readEach(env, [`${route}?${query}`], route)) as [APIPartialGuild[]]
  const guilds = page.map(async ({ id, name }) => ({
    id,
    name,
    isSearched: (await searchedUpTo(env, id)) === true,
  }))
  return { guilds: await Promise.all(guilds), after: page[PAGE_SIZE - 1]?.id }
}

export async function searchMembers(
  env: Env,
  guild: string,
  most: number,
): Promise<SearchedMembers> {
  const after = await searchedUpTo(env, guild)
  if (after === true) return { members: 0, found: [], isDone: true }
  const limit = Math.min(most, PAGE_SIZE)
  const path = `/guilds/${encodeURIComponent(guild)}/members?limit=${limit}&after=${after}`
  const [page = []] = (await readEach(
    env,
    [path],
    '/guilds/{guild_id}/members',
  )) as APIGuildMember[][]
  const names = page.map(({ user }) => `user:${user.id}`)
  const hasData = await Promise.all(names.map((name) => callNamedStore(env, name, 'hasData', {})))
  const last = page[limit - 1]?.user.id
  const value = JSON.stringify(last ?? true)
  await callNamedStore(env, INDEX_STORE, 'set', { space: SPACE, key: guild, value, ttl: undefined })
  return { members: page.length, found: names.filter((_, at) => hasData[at]), isDone: !last }
}
