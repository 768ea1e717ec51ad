import type { DiscordRequest } from '../request.ts'
import type { Answer } from './exchange.ts'
import { InvalidRequests, isInvalid } from './invalid-requests.ts'
import { callLabel } from './label.ts'

const EVERYTHING = 'global'
/** An idle object keeps its memory for 10 s, so a shorter block needs no row. */
const WORTH_STORING_MS = 10_000
const DEFAULT_WAIT_SECONDS = 2
const MAX_BLOCK_SECONDS = 24 * 60 * 60

function routeKey(request: DiscordRequest): string {
  const major = /^\/(?:channels|guilds|webhooks)\/(\d+)/.exec(request.path)?.[1] ?? ''
  // Discord allows only two changes of a channel's name or topic in ten minutes, and other edits
  // go on meanwhile.
  const { name, topic } = (request.body ?? {}) as Record<string, unknown>
  const renames = /^\/channels\/\d+$/.test(request.path) && (name ?? topic) !== undefined
  return `${callLabel(request)} ${major}${renames ? ' rename' : ''}`
}

/** What must not be sent for a while. Discord bans an address that draws too many 401s and 429s. */
export class Blocks {
  readonly #sql: SqlStorage
  readonly #ends = new Map<string, number>()
  readonly #invalid = new InvalidRequests()

  constructor(sql: SqlStorage) {
    this.#sql = sql
    const rows = sql.exec<{ key: string; ends: number }>('SELECT key, ends FROM blocks')
    for (const { key, ends } of rows) this.#ends.set(key, ends)
  }

  remainingMs(key: string): number {
    return Math.max(0, (this.#ends.get(key) ?? 0) - Date.now())
  }

  add(key: string, ms: number): void {
    if (ms <= this.remainingMs(key)) return
    const now = Date.now()
    for (const [old, ends] of this.#ends) if (ends <= now) this.#ends.delete(old)
    this.#ends.set(key, now + ms)
    if (ms < WORTH_STORING_MS) return
    this.#sql.exec('DELETE FROM blocks WHERE ends <= ?', now)
    this.#sql.exec('INSERT OR REPLACE INTO blocks VALUES (?, ?)', key, now + ms)
  }

  /** How long `request` must wait because of earlier answers. */
  waitMs(request: DiscordRequest): number {
    return Math.max(this.remainingMs(EVERYTHING), this.remainingMs(routeKey(request)))
  }

  /** Adds the blocks that an answer calls for. */
  heed(request: DiscordRequest, answer: Answer): void {
    if (answer.status === 429) this.#addRateLimit(request, answer)
    const pause = isInvalid(answer) && this.#invalid.add(Date.now())
    if (pause) this.add(pause.of === 'route' ? routeKey(request) : EVERYTHING, pause.ms)
  }

  #addRateLimit(request: DiscordRequest, { headers, body }: Answer): void {
    const said = (body ?? {}) as { retry_after?: unknown; global?: unknown }
    const seconds = [said.retry_after, headers.get('retry-after')].map(Number).find((n) => n > 0)
    // A 429 that is not Discord's own comes from Cloudflare, and is about the whole address.
    const fromDiscord = said.retry_after !== undefined || headers.has('x-ratelimit-scope')
    const global = !fromDiscord || said.global === true || headers.has('x-ratelimit-global')
    const ms = Math.min(seconds ?? DEFAULT_WAIT_SECONDS, MAX_BLOCK_SECONDS) * 1000
    this.add(global ? EVERYTHING : routeKey(request), Math.ceil(ms))
  }
}
