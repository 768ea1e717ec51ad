import type { Logger } from '../config/log.ts'
import type { Env } from '../config/settings.ts'
import { createDiscord, type Transport } from '../discord/client.ts'
import type { Caller } from '../tools/caller.ts'
import type { App } from './app.ts'
import type { AutomationContext } from './context.ts'

/** What a door knows of the place in which a handler runs. */
export interface Setting {
  app: App
  env: Env
  log: Logger
}

/** The part of `ctx` that is the same through every door. */
export function baseContext(
  { app, env, log }: Setting,
  caller: Caller,
  guildId: string | undefined,
): AutomationContext {
  const send: Transport = async (request) => {
    const { botTransport } = await import('../discord/transport.ts')
    return botTransport(env)(request)
  }
  return {
    caller,
    guildId,
    env,
    log,
    get commands() {
      return app.commands()
    },
    get discord() {
      return createDiscord(send)
    },
  }
}
