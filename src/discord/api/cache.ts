import type { DiscordRequest } from '../request.ts'

const LIFETIME_MS = 15_000
const MAX_ENTRIES = 2000
const MAX_CHARACTERS = 4_000_000
const CACHED =
  /^\/(guilds\/\d+(\/roles|\/channels|\/members\/\d+)?|channels\/\d+|users\/@me(\/guilds)?)$/
/** Writes that change nothing which is cached, but for the one channel that they are made in. */
const WITHIN_CHANNEL = /^(\/channels\/\d+)\/(?!permissions\/)/

interface Entry {
  json: string
  guildId: string | undefined
  expires: number
}

interface Item {
  id?: string
  guild_id?: string
  user?: { id: string }
}

function guildOf(path: string, result: unknown): string | undefined {
  return /^\/guilds\/(\d+)/.exec(path)?.[1] ?? (result as Item | undefined)?.guild_id
}

/** The other paths that hold a copy of something in this answer. */
function overlapping(path: string, result: unknown): string[] {
  const guild = `/guilds/${guildOf(path, result)}`
  const items: Item[] = Array.isArray(result) ? result : []
  if (path === guild || path.startsWith(`${guild}/roles`)) return [guild, `${guild}/roles`]
  if (path === `${guild}/channels`) return items.map(({ id }) => `/channels/${id}`)
  if (path.startsWith(`${guild}/members`)) {
    return items.map(({ user }) => `${guild}/members/${user?.id}`)
  }
  return /^\/channels\/\d+$/.test(path) ? [`${guild}/channels`] : []
}

/** A few seconds' memory of guilds, roles, channels and members, for the reads that accept it. */
export class ApiCache {
  /** Oldest first. */
  readonly #entries = new Map<string, Entry>()
  #characters = 0
  #writes = 0

  /** Answers from the cache where the request allows it, and keeps the cache true otherwise. */
  through(request: DiscordRequest, send: () => Promise<unknown>): Promise<unknown> {
    return request.method === 'GET' ? this.#read(request, send) : this.#write(request, send)
  }

  async #read(request: DiscordRequest, send: () => Promise<unknown>): Promise<unknown> {
    const { path, query = {}, auth, cache } = request
    const cacheable = CACHED.test(path) && Object.keys(query).length === 0 && auth !== false
    const entry = cacheable && cache === 'allow' ? this.#entries.get(path) : undefined
    if (entry && entry.expires > Date.now()) return JSON.parse(entry.json)

    this.#drop(path)
    const writes = this.#writes
    const result = await send()
    if (cache !== 'allow') for (const copy of overlapping(path, result)) this.#drop(copy)
    // An answer that crossed a write may be from before it.
    if (cacheable && result && writes === this.#writes) this.#store(path, result)
    return result
  }

  async #write({ path }: DiscordRequest, send: () => Promise<unknown>): Promise<unknown> {
    try {
      return await send()
    } finally {
      // Even a write that failed may have been applied.
      this.#dropTouched(path)
    }
  }

  #dropTouched(path: string): void {
    const within = WITHIN_CHANNEL.exec(path)?.[1]
    if (within) this.#drop(within)
    if (within || !/^\/(guilds|channels|users\/@me$|users\/@me\/guilds)/.test(path)) return

    // One write reaches far: deleting a role changes members and overwrites, and moving a channel
    // renumbers the others. So the whole guild goes, or everything when the guild is not known.
    this.#writes++
    const channel = this.#entries.get(path.split('/', 3).join('/'))
    const guildId = guildOf(path, undefined) ?? channel?.guildId
    this.#drop('/users/@me/guilds')
    for (const [key, entry] of this.#entries) {
      if (guildId === undefined || entry.guildId === guildId) this.#drop(key)
    }
  }

  #store(path: string, result: unknown): void {
    this.#drop(path)
    const json = JSON.stringify(result)
    const expires = Date.now() + LIFETIME_MS
    this.#entries.set(path, { json, guildId: guildOf(path, result), expires })
    this.#characters += json.length
    for (const oldest of this.#entries.keys()) {
      if (this.#entries.size <= MAX_ENTRIES && this.#characters <= MAX_CHARACTERS) break
      this.#drop(oldest)
    }
  }

  #drop(path: string): void {
    this.#characters -= this.#entries.get(path)?.json.length ?? 0
    this.#entries.delete(path)
  }
}
