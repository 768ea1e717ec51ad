import type { Env } from '../runtime/env.ts'
import type { App } from './app.ts'
import type { GatewayEvents } from './listener.ts'

/** A plugin's subscription to a Gateway event. It is delivered in the same way as to a listener. */
export type GatewaySubscriber = {
  [Event in keyof GatewayEvents]: {
    event: Event
    run(env: Env, data: GatewayEvents[Event]): Promise<unknown>
  }
}[keyof GatewayEvents]

/** What a plugin adds to the Worker. Every request loads it, so its work must be lazy. */
export interface Plugin {
  /** Durable Object classes, by the names in `PLUGINS`. */
  objects?: Record<string, unknown>
  /** By path, for any method. */
  routes?: Record<string, (request: Request, env: Env) => Promise<Response>>
  scheduled?(env: Env): Promise<void>
  /** `fields` join the answer of /health, which anyone can read. */
  health?(env: Env): Promise<{ fields: object; problems: string[] }>
  subscribers?: GatewaySubscriber[]
}

/** Runs an interaction, and resolves to its initial response. Follow-ups wait for `delivered`. */
export type DispatchInteraction = (
  app: App,
  env: Env,
  payload: unknown,
  arrivedAt: number,
  execution: Pick<ExecutionContext, 'waitUntil'>,
  delivered: Promise<void>,
) => Promise<object>

/** `subscribers` returns those of every plugin, and may be called only once the Worker is running. */
export type PluginFactory = (
  app: App,
  subscribers: () => GatewaySubscriber[],
  dispatch: DispatchInteraction,
) => Plugin
