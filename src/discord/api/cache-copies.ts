import { CHANNEL_TYPES } from '../channel-types.ts'
import { isThread } from '../permissions/effective.ts'
import type { DiscordRequest } from '../request.ts'

/** What the cache looks at in a guild, a channel, a role or a message. */
export interface Item {
  id?: string
  type?: number
  guild_id?: string
  user?: { id: string }
  roles?: Item[]
  thread_metadata?: { archived: boolean }
  [field: string]: unknown
}

/** The cache, as a write sees it. */
export interface Copies {
  get(path: string): unknown
  /** Replaces what is cached for a path, if anything is. It expires no later for that. */
  update<Value>(path: string, change: (cached: Value) => Value): void
  store(path: string, value: unknown): void
  drop(path: string): void
}

function withItem(list: Item[], item: Item): Item[] {
  const at = list.findIndex(({ id }) => id === item.id)
  return at < 0 ? [...list, item] : list.with(at, item)
}

function isListed({ guild_id, type }: Item): boolean {
  return guild_id !== undefined && (type === undefined || !isThread({ type }))
}

function keepChannel(copies: Copies, channel: Item, { method, body }: DiscordRequest): boolean {
  const { position, permission_overwrites } = (body ?? {}) as Item
  // A position renumbers the others, and a category's overwrites reach the channels synced to it.
  const syncs = method === 'PATCH' && channel.type === CHANNEL_TYPES.category
  if (position !== undefined || (syncs && permission_overwrites)) return false
  copies.store(`/channels/${channel.id}`, channel)
  if (isListed(channel)) {
    copies.update<Item[]>(`/guilds/${channel.guild_id}/channels`, (all) => withItem(all, channel))
  }
  return true
}

function keepRole(copies: Copies, role: Item, { method, path, body }: DiscordRequest): boolean {
  const guild = path.split('/', 3).join('/')
  copies.update<Item[]>(`${guild}/roles`, (roles) => withItem(roles, role))
  copies.update<Item>(guild, (data) => ({ ...data, roles: withItem(data.roles ?? [], role) }))
  if (method === 'PATCH' && (body as Item | undefined)?.permissions !== undefined) {
    // If the role is the bot's, its own permissions change, and with them what it can see.
    copies.drop('/users/@me/guilds')
    copies.drop(`${guild}/channels`)
  }
  return true
}

/** Routes whose result is the whole of what they changed. */
const KEEPERS: [RegExp, typeof keepChannel][] = [
  [/^(POST \/guilds\/\d+\/channels|PATCH \/channels\/\d+)$/, keepChannel],
  [/^(POST \/guilds\/\d+\/roles|PATCH \/guilds\/\d+\/roles\/\d+)$/, keepRole],
]

/** Puts a new or edited channel or role in every copy. False when more may have changed. */
export function writeThrough(copies: Copies, request: DiscordRequest, result: unknown): boolean {
  const [, keep] = KEEPERS.find(([route]) => route.test(`${request.method} ${request.path}`)) ?? []
  const item = result as Item | undefined
  return keep !== undefined && item?.id !== undefined && keep(copies, item, request)
}

/** Notes a sent message in its channel. False for any other write, or if it reopened a thread. */
export function noteMessage(copies: Copies, request: DiscordRequest, result: unknown): boolean {
  const channelId = /^POST \/channels\/(\d+)\/messages$/.exec(
    `${request.method} ${request.path}`,
  )?.[1]
  const messageId = (result as Item | undefined)?.id
  const path = `/channels/${channelId}`
  const channel = copies.get(path) as Item | undefined
  if (!channelId || !messageId || !channel || channel.thread_metadata?.archived) return false

  const noted: Item = { ...channel, last_message_id: messageId }
  for (const counter of ['message_count', 'total_message_sent']) {
    if (typeof noted[counter] === 'number') noted[counter] += 1
  }
  copies.update(path, () => noted)
  return true
}

/** The other paths whose copy of something is not what a fresh read has just found. */
export function outdatedBy(copies: Copies, path: string, result: unknown): string[] {
  const item = (result ?? {}) as Item
  const items: Item[] = Array.isArray(result) ? result : []
  const guild = `/guilds/${guildOf(path, result)}`
  const unlessSame = (copy: string, cached: unknown, fresh: unknown) =>
    JSON.stringify(cached) === JSON.stringify(fresh) ? [] : [copy]
  const itemIn = (list: unknown) =>
    Array.isArray(list) ? list.find(({ id }) => id === item.id) : undefined

  if (path === guild || path.startsWith(`${guild}/roles`)) {
    const isOneRole = path.startsWith(`${guild}/roles/`)
    const fresh = path === guild ? item.roles : result
    const check = (copy: string, roles: unknown) =>
      unlessSame(copy, isOneRole ? itemIn(roles) : roles, fresh)
    return [
      ...check(guild, (copies.get(guild) as Item | undefined)?.roles),
      ...check(`${guild}/roles`, copies.get(`${guild}/roles`)),
    ]
  }
  if (path === `${guild}/channels`) return items.map(({ id }) => `/channels/${id}`)
  if (path.startsWith(`${guild}/members`)) {
    return items.map(({ user }) => `${guild}/members/${user?.id}`)
  }
  if (!/^\/channels\/\d+$/.test(path) || !isListed(item)) return []
  return unlessSame(`${guild}/channels`, itemIn(copies.get(`${guild}/channels`)), item)
}

export function guildOf(path: string, result: unknown): string | undefined {
  return /^\/guilds\/(\d+)/.exec(path)?.[1] ?? (result as Item | undefined)?.guild_id
}
