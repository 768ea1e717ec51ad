import type { App } from '../handlers/app.ts'
import { durableObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { describeError } from '../runtime/errors.ts'
import { redact } from '../runtime/redact.ts'

export interface ShardReport {
  state: 'not started' | 'connecting' | 'connected' | 'waiting' | 'stopped'
  /** The round-trip time of the last heartbeat. */
  latency_ms?: number
  /** The number of events whose listeners have not finished. */
  backlog: number
  /** Why the shard is waiting or has stopped. */
  reason?: string
}

/** The RPC methods of a shard's Durable Object. */
export interface ShardObject {
  wake(index: number): Promise<void>
  /** `guildhand serve` calls this before it stops the runtime. */
  pause(): Promise<void>
  report(): Promise<ShardReport>
  /** This is called only on shard 0, which counts the identifies of all shards. */
  claimIdentify(bucket: number): Promise<number>
}

export function shardObject(env: Env, index: number): ShardObject {
  return durableObject(env, 'GATEWAY', `shard ${index}`)
}

async function eachShard<Result>(app: App, visit: (index: number) => Promise<Result>) {
  const length = (await app.config()).gateway?.shards ?? 0
  return Promise.all(Array.from({ length }, (_, index) => visit(index)))
}

/** Starts any shard that is not running. */
export async function wakeShards(app: App, env: Env): Promise<void> {
  await eachShard(app, (index) => shardObject(env, index).wake(index))
}

/** Builds the Gateway's part of /health. Only a shard that has stopped counts as a problem. */
export async function gatewayHealth(
  app: App,
  env: Env,
): Promise<{ fields: object; problems: string[] }> {
  try {
    const gateway = await eachShard(app, async (shard) => ({
      shard,
      ...(await shardObject(env, shard).report()),
    }))
    const reasons = gateway.flatMap(({ state, reason }) => (state === 'stopped' && reason) || [])
    return { fields: { gateway }, problems: [...new Set(reasons)] }
  } catch (error) {
    return { fields: {}, problems: [redact(describeError(error), env)] }
  }
}
