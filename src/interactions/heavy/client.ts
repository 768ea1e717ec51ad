import type { Runtime } from '../../handlers/base-context.ts'
import type { SessionStub } from '../../replay/session-object.ts'
import { callObject } from '../../runtime/durable-objects.ts'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { showFailure } from '../failure.ts'
import type { TryRespond } from '../initial-response.ts'
import { Replies } from '../replies.ts'
import { Responder, setDeferral, type Turn } from '../responder.ts'
import { CALLBACK_TYPES, type Interaction } from '../wire.ts'
import { handlerNameOf } from '../with-middleware.ts'
import { handlerKey } from './is-heavy.ts'
import type { HeavyWork, MatchedRoute } from './message.ts'

function restarted(): GuildhandError {
  return new GuildhandError('OUTCOME_UNKNOWN', 'The bot restarted while the handler was running.')
}

/** One object runs all heavy handlers, so it stays warm. It keeps no journal, so none is run again. */
export function sendHeavyWork<Result>(env: Env, work: HeavyWork): Promise<Result> {
  return callObject(env, {
    binding: 'SESSION',
    name: 'heavy',
    call: (session: SessionStub<HeavyWork, Result>) => session.receive('heavy', work),
    mayRepeat: () => false,
    unanswered: (failure) => (failure.retryable ? restarted() : failure),
  })
}

export function serveRouteInObject(
  env: Env,
  request: Request,
  route: MatchedRoute,
): Promise<Response> {
  const { url, method, headers, body, cf } = request
  const init = { method, headers: [...headers], body, cf } as RequestInit
  return sendHeavyWork(env, { kind: 'route', route, url, init })
}

/** Has the shared `Session` make a handler's first run, and waits for its end. Never throws. */
export async function runInObject(
  runtime: Runtime,
  interaction: Interaction,
  turn: Turn,
  tryRespond: TryRespond,
): Promise<void> {
  const { app, env } = runtime
  // The Worker may have to defer before the object has loaded the handler. A button that opens a
  // modal has no name.
  const name = handlerNameOf(interaction)?.name
  setDeferral(turn, !name || Boolean(app.heavy?.[handlerKey(interaction)]?.includes(name)))
  try {
    await sendHeavyWork(env, { kind: 'run', interaction, turn, tryRespond })
  } catch (error) {
    // The handler may have replaced "thinking…" by now, so follow it up rather than edit it.
    const respond: TryRespond = async (callback) =>
      (await tryRespond(callback)) && { type: CALLBACK_TYPES.message }
    const replies = new Replies(new Responder(env, turn, respond), { ephemeral: true })
    await showFailure(runtime, replies, error, turn.locale)
  }
}
