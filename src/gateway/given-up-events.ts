import type { Env } from '../runtime/env.ts'
import { type Logger, newReference } from '../runtime/log.ts'
import { callStore } from '../store/call-store.ts'
import type { GatewayPayload } from './connection.ts'

/**
 * Shows an event that was given up among the failed jobs. Its data is not kept: it may be large or
 * private, and running it again could bring the shard down once more.
 */
export function reportGivenUp(
  env: Env,
  log: Logger,
  { t: event, d }: GatewayPayload,
  { delivery, runs }: { delivery: string; runs: number },
): void {
  const guildId = (d as { guild_id?: string } | null)?.guild_id
  const reference = newReference()
  log.error(`gave up on an event after ${runs} restarts`, {
    delivery,
    event,
    guild: guildId,
    reference,
  })
  callStore({ env, scope: 'app', ownerId: undefined }, 'keepFailed', {
    version: 1,
    id: `event:${delivery}`,
    job: `Gateway event ${event}`,
    guildId,
    attempts: runs,
    at: Date.now(),
    failedAt: Date.now(),
    cause: 'The shard restarted each time before its listeners had finished.',
    reference,
  }).catch((error) => log.warn('an event that was given up was not noted', { delivery, error }))
}
