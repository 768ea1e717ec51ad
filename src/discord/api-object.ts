import { DurableObject } from 'cloudflare:workers'
import type { Env } from '../runtime/env.ts'
import type { ApiCondition, ApiResult, ApiService } from './api/api-service.ts'
import type { ApiMetrics } from './api/metrics.ts'
import type { DiscordChange } from './changes.ts'
import { errorToData } from './errors.ts'
import type { DiscordRequest } from './request.ts'

/**
 * Every call with the bot's token passes through this one Durable Object, so that one place knows
 * the rate limits. It loads `ApiService` lazily, to keep the Worker's entry small.
 */
export class DiscordApi extends DurableObject<Env> {
  #service: Promise<ApiService> | undefined

  #load(): Promise<ApiService> {
    this.#service ??= import('./api/api-service.ts').then(
      ({ ApiService }) => new ApiService(this.ctx.storage, this.env),
    )
    return this.#service
  }

  /** `resent` says that an earlier copy of these requests may have reached Discord. */
  async send(requests: DiscordRequest[], resent: boolean): Promise<ApiResult[]> {
    try {
      const service = await this.#load()
      return await Promise.all(requests.map((request) => service.send(request, resent)))
    } catch (error) {
      return requests.map(() => ({ error: errorToData(error) }))
    }
  }

  async metrics(): Promise<ApiMetrics> {
    return (await this.#load()).metrics.read()
  }

  async condition(testWrite: boolean): Promise<ApiCondition> {
    return (await this.#load()).condition(testWrite)
  }

  /** `outcome` is `ok` or an error's code. */
  async recordTool(name: string, outcome: string, ms: number): Promise<void> {
    const { metrics } = await this.#load()
    metrics.recordTool(name, outcome, ms)
  }

  /** Read it with `watchChanges`, which reconnects. */
  async watch(id: string): Promise<ReadableStream<Uint8Array>> {
    return (await this.#load()).watchers.open(id)
  }

  async unwatch(id: string): Promise<void> {
    const service = await this.#service
    service?.watchers.close(id)
  }

  /** Tells the cache and the watchers of changes that were made elsewhere. */
  async publish(changes: DiscordChange[]): Promise<void> {
    const service = await this.#service
    service?.publish(changes)
  }
}
