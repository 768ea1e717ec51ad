import { createdAt } from '../discord/snowflakes.ts'
import { callWebhook } from '../discord/webhook.ts'
import type { App } from '../handlers/app.ts'
import type { DispatchInteraction } from '../handlers/plugin.ts'
import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import { type GatewayInteraction, isOwnInteraction } from './own-interactions.ts'

/** Discord waits 3 s for the initial response, and the response needs time to get there. */
const MAX_REPLAY_AGE_MS = 2500

/** What answers the interactions that arrive on the Gateway. */
export interface InteractionHost {
  app: App
  env: Env
  dispatch: DispatchInteraction
}

/**
 * Runs an interaction and sends its initial response to the callback route. Never rejects.
 * `isReplayed` says that Discord kept it while we were disconnected, so it may be too old to answer.
 * https://docs.discord.com/developers/interactions/receiving-and-responding#interaction-callback
 */
async function answer(
  { app, env, dispatch }: InteractionHost,
  execution: Pick<ExecutionContext, 'waitUntil'>,
  payload: unknown,
  isReplayed: boolean,
): Promise<void> {
  const receivedAt = Date.now()
  const { id, token } = payload as GatewayInteraction
  const log = createLogger(env, { interaction: id }, [token])
  const delivered = Promise.withResolvers<void>()
  try {
    const wanted = (await app.config()).gateway?.interactions
    if (!(await isOwnInteraction(env, wanted, payload as GatewayInteraction))) return
    // Only a replay is timed by its ID, so that a wrong clock here cannot drop live interactions.
    const arrivedAt = isReplayed ? createdAt(id) : receivedAt
    if (Math.abs(receivedAt - arrivedAt) > MAX_REPLAY_AGE_MS) {
      return log.warn('an interaction came while the bot was offline, and was not run')
    }
    const body = await dispatch(app, env, payload, arrivedAt, execution, delivered.promise)
    const call = { method: 'POST', applicationId: undefined, token, body, answeredAt: 0 } as const
    await callWebhook(env, { ...call, callbackOf: id })
  } catch (error) {
    log.error('could not answer an interaction', { error })
  } finally {
    delivered.resolve()
  }
}

/** The interactions that one shard is running. They run side by side, as HTTP requests would. */
export class GatewayInteractions {
  readonly #host: InteractionHost
  readonly #running = new Set<Promise<unknown>>()

  constructor(host: InteractionHost) {
    this.#host = host
  }

  receive(payload: unknown, isReplayed: boolean): void {
    this.waitUntil(answer(this.#host, this, payload, isReplayed))
  }

  /** A Durable Object's work goes on by itself, so this only keeps track of it. */
  waitUntil(work: Promise<unknown>): void {
    const settled: Promise<unknown> = Promise.allSettled([work]).then(() =>
      this.#running.delete(settled),
    )
    this.#running.add(settled)
  }

  async finished(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running)
  }
}
