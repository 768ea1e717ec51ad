import { DurableObject } from 'cloudflare:workers'
import type { RpcResult } from '../discord/errors.ts'
import type { Env } from '../runtime/env.ts'
import type { RunJob } from './job-types.ts'
import type { StoreOperation, StoreService } from './store-service.ts'

export interface StoreObject {
  /** `name` is the object's own, which it cannot always tell. */
  call(operation: StoreOperation, request: unknown, name?: string): Promise<RpcResult>
  alarm(): Promise<void>
}

/**
 * Creates the Durable Object class that holds one guild's, one user's or the app's data and jobs.
 * It loads `StoreService` lazily, to keep the Worker's entry small.
 */
export function storeObject(
  runJob: RunJob,
): new (
  state: DurableObjectState,
  env: Env,
) => StoreObject {
  return class Store extends DurableObject<Env> {
    #service: Promise<StoreService> | undefined

    #load(): Promise<StoreService> {
      this.#service ??= import('./store-service.ts').then(
        ({ StoreService }) => new StoreService(this.ctx, this.env, runJob),
      )
      return this.#service
    }

    async call(operation: StoreOperation, request: unknown, name?: string): Promise<RpcResult> {
      return (await this.#load()).call(operation, request, name)
    }

    override async alarm(): Promise<void> {
      await (await this.#load()).alarm()
    }
  }
}
