import type { Env } from '../../runtime/env.ts'
import { createLogger } from '../../runtime/log.ts'
import { apiBase, optionalSetting, requiredSetting } from '../../settings/variables.ts'
import { changesOf, type DiscordChange } from '../changes.ts'
import { DiscordError, errorToData, type RpcResult } from '../errors.ts'
import type { DiscordRequest } from '../request.ts'
import { BLOCKED_ADDRESS, discordError } from '../response-error.ts'
import { ApiStorage } from './api-storage.ts'
import { type Block, Blocks } from './blocks.ts'
import { Buckets, MAX_WAIT_MS, rateLimitError } from './buckets.ts'
import { ApiCache } from './cache.ts'
import { callLabel } from './call-label.ts'
import { GlobalLimit } from './global-limit.ts'
import { Metrics } from './metrics.ts'
import {
  backOff,
  isRepeatable,
  MAX_ATTEMPTS,
  noResponseError,
  rejectionError,
  sleep,
} from './retries.ts'
import { type DiscordResponse, sendRequest } from './send-request.ts'
import { UploadLimit } from './upload-limit.ts'
import { Watchers } from './watchers.ts'

/** A cached result crosses RPC as the JSON text that the cache holds, which saves cloning it. */
export type ApiResult = RpcResult | { json: string }

/** What stands in the way of the bot's work, as far as this object can tell. */
export interface ApiCondition {
  blocks: Block[]
  storage: ApiStorage['failure']
}

const PROBE = { method: 'GET', route: '/users/@me', path: '/users/@me' } as const
/** No attempt starts later than this after the call was made. */
const MAX_CALL_MS = 45_000
const REJECTED_TOKEN_BLOCK_MS = 60_000
/** A 401 on these routes may be about another kind of token than the bot's. */
const OTHER_CREDENTIALS =
  /^\/(oauth2\/(?!applications)|interactions\/|webhooks\/\d+\/|users\/@me\/(applications|connections|guilds\/\d+\/member))/

/** A hash of the token, so that a block on it can be stored without storing the token. */
async function tokenKey(token: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(token))
  return `token ${new DataView(digest).getBigUint64(0)}`
}

/**
 * Implements the `DiscordApi` Durable Object. A request passes through the cache, the upload limit,
 * its bucket's queue, any blocks and the global limit, in that order.
 */
export class ApiService {
  readonly metrics: Metrics
  readonly watchers = new Watchers()
  readonly #env: Env
  readonly #storage: ApiStorage
  readonly #blocks: Blocks
  readonly #buckets = new Buckets()
  readonly #globalLimit = new GlobalLimit()
  readonly #cache = new ApiCache()
  readonly #uploads = new UploadLimit()
  /** Computed once, because a new token needs a deploy, which restarts the object. */
  #tokenKey: Promise<string> | undefined

  constructor(storage: DurableObjectStorage, env: Env) {
    this.#storage = new ApiStorage(storage, createLogger(env))
    this.metrics = new Metrics(this.#storage)
    this.#blocks = new Blocks(this.#storage)
    this.#env = env
  }

  async send(request: DiscordRequest, resent: boolean): Promise<ApiResult> {
    const json = this.#cache.find(request)
    if (json !== undefined) return { json }
    try {
      const result = await this.#uploads.run(request, () =>
        this.#cache.send(request, () => this.#sendWithRetries(request, resent)),
      )
      if (!this.watchers.isEmpty) this.watchers.publish(changesOf(request, result))
      return { result }
    } catch (error) {
      return { error: errorToData(error) }
    }
  }

  /** `testWrite` spends a row to learn whether writes work. A stranger must not be able to ask that. */
  async condition(testWrite: boolean): Promise<ApiCondition> {
    await this.#probe()
    if (testWrite || this.#storage.failure) this.metrics.save()
    const token = optionalSetting(this.#env, 'DISCORD_TOKEN')
    const blocks = this.#blocks.list(token && (await tokenKey(token)))
    return { blocks, storage: this.#storage.failure }
  }

  #probe(): Promise<void> | undefined {
    return this.#blocks.probe(async () => {
      const token = optionalSetting(this.#env, 'DISCORD_TOKEN')
      const started = Date.now()
      const response = await sendRequest(apiBase(this.#env), PROBE, token)
      this.metrics.record(callLabel(PROBE), response, Date.now() - started)
      this.#blocks.recordResponse(PROBE, response)
      return response
    })
  }

  /** Invalidates the cache first, because a watcher reacts to a change by reading. */
  publish(changes: DiscordChange[]): void {
    for (const change of changes) this.#cache.invalidate(change)
    this.watchers.publish(changes)
  }

  async #sendWithRetries(request: DiscordRequest, resent: boolean): Promise<unknown> {
    const deadline = Date.now() + MAX_CALL_MS
    let mayHaveApplied = resent
    try {
      for (let attempt = 1; ; attempt++) {
        const response = await this.#buckets.enqueue(request, () =>
          this.#attempt(request, deadline),
        )
        const { status, body, summary } = response
        if (status >= 200 && status < 300) return body
        if (status === 404 && request.method === 'DELETE' && mayHaveApplied) return undefined

        const isLast = attempt === MAX_ATTEMPTS
        if (status === 429) {
          // Discord did nothing, so any request is safe to retry. The next attempt waits first.
          if (isLast) throw rateLimitError(request, this.#blocks.waitMs(request))
        } else if (status === 0 || status >= 500) {
          if (isLast || !isRepeatable(request)) throw noResponseError(request, status, summary)
          mayHaveApplied = true
          await backOff(attempt)
        } else {
          throw rejectionError(request, response)
        }
      }
    } catch (error) {
      // RATE_LIMITED tells the caller that nothing happened, which is no longer certain.
      if (mayHaveApplied && error instanceof DiscordError && error.status === 429) {
        throw noResponseError(request, 429, 'the first try failed, and the next was rate limited')
      }
      throw error
    }
  }

  /** Runs at the front of the bucket's queue, so it sees the blocks that earlier calls caused. */
  async #attempt(request: DiscordRequest, deadline: number): Promise<DiscordResponse> {
    const call = callLabel(request)
    const token = request.auth === false ? undefined : requiredSetting(this.#env, 'DISCORD_TOKEN')
    if (token) this.#tokenKey ??= tokenKey(token)
    const key = token && (await this.#tokenKey)
    if (key && this.#blocks.remainingMs(key) > 0) throw discordError(401, undefined, call)
    await this.#waitOutBlocks(request, deadline)

    let started = 0
    const response = await this.#globalLimit.run(() => {
      started = Date.now()
      return sendRequest(apiBase(this.#env), request, token)
    })
    this.metrics.record(call, response, Date.now() - started)
    this.#blocks.recordResponse(request, response)
    if (response.status === 401 && key && !OTHER_CREDENTIALS.test(request.path)) {
      const { code } = discordError(response.status, response.body, call)
      if (code === 'BAD_TOKEN') this.#blocks.add(key, REJECTED_TOKEN_BLOCK_MS)
    }
    return response
  }

  async #waitOutBlocks(request: DiscordRequest, deadline: number): Promise<void> {
    while (true) {
      await this.#probe()
      const wait = this.#blocks.waitMs(request)
      if (wait > MAX_WAIT_MS || Date.now() + wait > deadline) {
        const error = rateLimitError(request, wait || undefined)
        if (this.#blocks.isBlockedByCloudflare) error.message += BLOCKED_ADDRESS
        throw error
      }
      if (wait === 0) return
      await sleep(wait)
    }
  }
}
