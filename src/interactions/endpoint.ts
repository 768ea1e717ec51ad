import type { App } from '../handlers/app.ts'
import type { Env } from '../runtime/env.ts'
import { HttpError } from '../runtime/http.ts'
import { firstRun } from './first-run.ts'
import { isHeavy } from './heavy/is-heavy.ts'
import { DEFER_AFTER_MS, InitialResponse, type TryRespond } from './initial-response.ts'
import { runtimeFor } from './invocation.ts'
import { newTurn } from './responder.ts'
import { readSigned } from './verify.ts'
import {
  CALLBACK_TYPES,
  type Callback,
  CONVERSATION_PREFIX,
  INTERACTION_TYPES,
  type Interaction,
  userOf,
} from './wire.ts'

const KNOWN_TYPES: number[] = Object.values(INTERACTION_TYPES)

function parseInteraction(body: unknown): Interaction {
  const interaction = body as Interaction | null
  if (interaction?.type === INTERACTION_TYPES.ping) return interaction
  if (typeof interaction?.type === 'number' && !KNOWN_TYPES.includes(interaction.type)) {
    const message = `This bot does not handle interactions of type ${interaction.type}.`
    throw new HttpError(400, 'UNKNOWN_INTERACTION_TYPE', message)
  }
  if (
    typeof interaction?.type !== 'number' ||
    typeof interaction.id !== 'string' ||
    typeof interaction.token !== 'string' ||
    typeof (interaction.data?.name ?? interaction.data?.custom_id) !== 'string' ||
    typeof userOf(interaction)?.id !== 'string'
  ) {
    const message = 'The body is not an interaction: it needs a type, id, token, user and data.'
    throw new HttpError(400, 'BAD_REQUEST', message)
  }
  return interaction
}

/**
 * Runs an interaction, and resolves to its initial response within the deadline. A transport that
 * sends that response in a request of its own passes `delivered`, which follow-ups then wait for.
 */
export async function dispatchInteraction(
  app: App,
  env: Env,
  payload: unknown,
  arrivedAt: number,
  execution: Pick<ExecutionContext, 'waitUntil'>,
  delivered?: Promise<void>,
): Promise<Callback> {
  const interaction = parseInteraction(payload)
  if (interaction.type === INTERACTION_TYPES.ping) return { type: CALLBACK_TYPES.pong }
  const runtime = runtimeFor(app, env, interaction)
  if (interaction.type === INTERACTION_TYPES.autocomplete) {
    const { autocomplete } = await import('./autocomplete.ts')
    return autocomplete(runtime, interaction, arrivedAt)
  }
  const turn = newTurn(interaction, arrivedAt)
  const initial = new InitialResponse()
  const tryRespond: TryRespond = delivered
    ? (callback) => {
        const earlier = initial.tryRespond(callback)
        return delivered.then(() => earlier)
      }
    : initial.tryRespond
  const runElsewhere = interaction.data.custom_id?.startsWith?.(CONVERSATION_PREFIX)
    ? (await import('./conversation/session-client.ts')).continueConversation
    : isHeavy(app, interaction) && (await import('./heavy/client.ts')).runInObject
  const work = runElsewhere
    ? { done: runElsewhere(runtime, interaction, turn, tryRespond) }
    : firstRun(runtime, interaction, turn, tryRespond)
  return initial.from(work, arrivedAt + DEFER_AFTER_MS, () => turn.holding, execution)
}

/** Discord's interactions endpoint. The initial response is the body of the HTTP response. */
export async function handleInteraction(
  app: App,
  request: Request,
  env: Env,
  execution: Pick<ExecutionContext, 'waitUntil'>,
): Promise<Response> {
  const arrivedAt = Date.now()
  const payload = await readSigned(request, env)
  return Response.json(await dispatchInteraction(app, env, payload, arrivedAt, execution))
}
