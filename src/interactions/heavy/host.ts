import type { App } from '../../handlers/app.ts'
import { runListeners } from '../../handlers/run-listeners.ts'
import { runRoute } from '../../handlers/run-route.ts'
import type { SessionHost } from '../../replay/session-object.ts'
import type { Env } from '../../runtime/env.ts'
import { errorResponse } from '../../runtime/http.ts'
import { createLogger } from '../../runtime/log.ts'
import { choicesFor } from '../autocomplete.ts'
import { firstRun } from '../first-run.ts'
import type { TryRespond } from '../initial-response.ts'
import { runtimeFor } from '../invocation.ts'
import type { HeavyWork, MatchedRoute } from './message.ts'

/**
 * Runs handlers that load too much code for the Worker's CPU limit, in one shared `Session` object.
 * They run side by side, just as they would in the Worker, and the object stores nothing.
 */
export function openHeavyHost(
  app: App,
  state: DurableObjectState,
  env: Env,
): SessionHost<HeavyWork> {
  async function serveRoute({ methods, path, params }: MatchedRoute, request: Request) {
    const found = app.routes?.find((one) => one.path === path && one.methods[0] === methods[0])
    if (!found) return errorResponse(404, 'NOT_FOUND', 'A deploy has just removed this route.')
    return runRoute(app, env, await found.load(), { request, params, execution: state })
  }

  function run(work: HeavyWork): Promise<unknown> {
    if (work.kind === 'route') return serveRoute(work.route, new Request(work.url, work.init))
    if (work.kind === 'event') {
      const { event, data } = work
      return runListeners({ app, env, log: createLogger(env, { event }) }, event, data)
    }
    const runtime = runtimeFor(app, env, work.interaction)
    if (work.kind === 'suggest') return choicesFor(runtime, work.interaction)
    const tryRespond: TryRespond = async (callback) => {
      try {
        return await work.tryRespond(callback)
      } catch {
        // A Worker that is no longer there has already sent the deferral.
        return work.turn.holding
      }
    }
    return firstRun(runtime, work.interaction, work.turn, tryRespond).done
  }

  return {
    receive(work) {
      const running = run(work)
      // The Worker stops waiting 30 s after its response, and the handler may go on.
      state.waitUntil(running)
      return running
    },
    async alarm() {},
  }
}
