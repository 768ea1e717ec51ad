import type { DiscordRequest } from '../request.ts'
import type { ApiStorage } from './api-storage.ts'
import { callLabel } from './call-label.ts'
import { InvalidRequests, isInvalid } from './invalid-requests.ts'
import type { DiscordResponse } from './send-request.ts'

const ALL_ROUTES = 'global'
/** Cloudflare, which stands in front of Discord, refuses the bot's IP address. */
const CLOUDFLARE = 'cloudflare'
/** Stops the next probe, and no call. It is stored so that a restart cannot quicken the pace. */
const NEXT_PROBE = 'cloudflare probe'
/** That is 10 requests in the time in which Discord tolerates 10,000 refused ones. */
const PROBE_INTERVAL_MS = 60_000
/** An idle Durable Object stays in memory for 10 s, so a shorter block is not stored. */
const MIN_STORED_MS = 10_000
const DEFAULT_WAIT_SECONDS = 2
const MAX_BLOCK_SECONDS = 24 * 60 * 60

/** A block, as the operator sees it. All kinds but `route` stop every call. */
export interface Block {
  kind: 'cloudflare' | 'global' | 'token' | 'route'
  /** Such as `POST /guilds/{guild_id}/roles 123`, where the number is the guild or channel. */
  route?: string
  until: number
}

/** A 429 that is not from Discord is from Cloudflare, and applies to the whole IP address. */
function isFromCloudflare({ status, headers, body }: DiscordResponse): boolean {
  const retryAfter = (body as { retry_after?: unknown } | undefined)?.retry_after
  return status === 429 && retryAfter === undefined && !headers.has('x-ratelimit-scope')
}

function routeKey(request: DiscordRequest): string {
  const major = /^\/(?:channels|guilds|webhooks)\/(\d+)/.exec(request.path)?.[1] ?? ''
  // Changing a channel's name or topic has a sublimit of two in ten minutes. It gets its own key,
  // so that other edits of the channel are not blocked with it.
  const { name, topic } = (request.body ?? {}) as Record<string, unknown>
  const renames = /^\/channels\/\d+$/.test(request.path) && (name ?? topic) !== undefined
  return `${callLabel(request)} ${major}${renames ? ' rename' : ''}`
}

/**
 * Stops requests to one route, to all routes or with one token for a while, after a 429 or a 401.
 * The keys are stored in the `blocks` table, so their spelling cannot change.
 */
export class Blocks {
  readonly #storage: ApiStorage
  readonly #ends = new Map<string, number>()
  readonly #invalid = new InvalidRequests()
  #probing: Promise<void> | undefined

  constructor(storage: ApiStorage) {
    this.#storage = storage
    const rows = storage.run<{ key: string; ends: number }>('SELECT key, ends FROM blocks')
    for (const { key, ends } of rows ?? []) this.#ends.set(key, ends)
  }

  remainingMs(key: string): number {
    return Math.max(0, (this.#ends.get(key) ?? 0) - Date.now())
  }

  add(key: string, ms: number): void {
    if (ms <= this.remainingMs(key)) return
    const now = Date.now()
    for (const [old, ends] of this.#ends) if (ends <= now) this.#ends.delete(old)
    this.#ends.set(key, now + ms)
    if (ms < MIN_STORED_MS) return
    this.#storage.run('DELETE FROM blocks WHERE ends <= ?', now)
    this.#storage.run('INSERT OR REPLACE INTO blocks VALUES (?, ?)', key, now + ms)
  }

  /** How long `request` must wait because of earlier responses. */
  waitMs(request: DiscordRequest): number {
    // Cloudflare's block may be found to have ended at the next probe, so that is when to come back.
    const cloudflare = Math.min(this.remainingMs(CLOUDFLARE), this.remainingMs(NEXT_PROBE))
    return Math.max(cloudflare, this.remainingMs(ALL_ROUTES), this.remainingMs(routeKey(request)))
  }

  get isBlockedByCloudflare(): boolean {
    return this.remainingMs(CLOUDFLARE) > 0
  }

  /** The blocks that last too long for a call to wait. `tokenKey` is that of the current token. */
  list(tokenKey: string | undefined): Block[] {
    return [...this.#ends].flatMap(([key, until]): Block[] => {
      if (key === NEXT_PROBE || this.remainingMs(key) <= MIN_STORED_MS) return []
      if (key === CLOUDFLARE || key === ALL_ROUTES) return [{ kind: key, until }]
      if (key.startsWith('token ')) return key === tokenKey ? [{ kind: 'token', until }] : []
      return [{ kind: 'route', route: key.trim(), until }]
    })
  }

  /**
   * Finds out whether Cloudflare's block is over, if it is time to. It can end before the time
   * that it named, since a Worker does not always send from the same address.
   */
  probe(send: () => Promise<DiscordResponse>): Promise<void> | undefined {
    if (this.isBlockedByCloudflare && this.remainingMs(NEXT_PROBE) === 0) {
      this.add(NEXT_PROBE, PROBE_INTERVAL_MS)
      this.#probing = send()
        .then((response) => {
          // Only an answer of Discord's own shows that requests get through.
          if (response.status !== 200 && response.status !== 401) return
          this.#ends.delete(CLOUDFLARE)
          this.#storage.run('DELETE FROM blocks WHERE key = ?', CLOUDFLARE)
        })
        .finally(() => {
          this.#probing = undefined
        })
    }
    return this.#probing
  }

  /** Adds any block that this response calls for. */
  recordResponse(request: DiscordRequest, response: DiscordResponse): void {
    if (response.status === 429) this.#addRateLimit(request, response)
    const pause = isInvalid(response) && this.#invalid.add(Date.now())
    if (pause) this.add(pause.of === 'route' ? routeKey(request) : ALL_ROUTES, pause.ms)
  }

  #addRateLimit(request: DiscordRequest, response: DiscordResponse): void {
    const { headers, body } = response
    const json = (body ?? {}) as { retry_after?: unknown; global?: unknown }
    const seconds = [json.retry_after, headers.get('retry-after')].map(Number).find((n) => n > 0)
    const ms = Math.ceil(Math.min(seconds ?? DEFAULT_WAIT_SECONDS, MAX_BLOCK_SECONDS) * 1000)
    if (isFromCloudflare(response)) {
      this.add(CLOUDFLARE, ms)
      this.add(NEXT_PROBE, Math.min(ms, PROBE_INTERVAL_MS))
      return
    }
    const global = json.global === true || headers.has('x-ratelimit-global')
    this.add(global ? ALL_ROUTES : routeKey(request), ms)
  }
}
