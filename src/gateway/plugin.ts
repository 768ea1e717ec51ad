import { DurableObject } from 'cloudflare:workers'
import type { PluginFactory } from '../handlers/plugin.ts'
import type { Env } from '../runtime/env.ts'
import type { GatewayShard } from './shard.ts'
import type { ShardObject, ShardReport } from './shard-objects.ts'

const shardObjects = () => import('./shard-objects.ts')

/** The Gateway plugin. It imports its code on first use, to keep the Worker's cold start short. */
export const plugin: PluginFactory = (app, subscribers, dispatch) => {
  class Gateway extends DurableObject<Env> implements ShardObject {
    #shard: Promise<GatewayShard> | undefined

    #load(): Promise<GatewayShard> {
      this.#shard ??= import('./shard.ts').then(({ openShard }) =>
        openShard({ app, env: this.env, dispatch, subscribers: subscribers() }, this.ctx.storage),
      )
      return this.#shard
    }

    async wake(index: number): Promise<void> {
      await (await this.#load()).wake(index)
    }

    override async alarm(): Promise<void> {
      await (await this.#load()).ensureConnected()
    }

    async pause(): Promise<void> {
      await (await this.#load()).pause()
    }

    async report(): Promise<ShardReport> {
      return (await this.#load()).report()
    }

    async claimIdentify(bucket: number): Promise<number> {
      return (await this.#load()).identifyLimiter.claim(bucket)
    }
  }

  return {
    objects: { Gateway },
    scheduled: async (env) => (await shardObjects()).wakeShards(app, env),
    health: async (env) => (await shardObjects()).gatewayHealth(app, env),
  }
}
