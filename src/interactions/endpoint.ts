import type { App } from '../command/app.ts'
import { HttpError } from '../config/http.ts'
import { createLogger } from '../config/log.ts'
import type { Env } from '../config/settings.ts'
import { Responder } from './responder.ts'
import { runCommand } from './run-command.ts'
import { readSigned } from './verify.ts'
import { CALLBACK_TYPES, INTERACTION_TYPES, type Interaction, userOf } from './wire.ts'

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

/** Discord's interactions endpoint. The first answer travels in the response. */
export async function handleInteraction(
  app: App,
  request: Request,
  env: Env,
  execution: Pick<ExecutionContext, 'waitUntil'>,
): Promise<Response> {
  const arrivedAt = Date.now()
  const interaction = parseInteraction(await readSigned(request, env))
  if (interaction.type === INTERACTION_TYPES.ping) {
    return Response.json({ type: CALLBACK_TYPES.pong })
  }
  const { id, guild_id, data, token } = interaction
  const about = { interaction: id, command: data.name, guild: guild_id }
  const setting = { app, env, log: createLogger(env, about, [token]) }
  if (interaction.type === INTERACTION_TYPES.autocomplete) {
    const { autocomplete } = await import('./autocomplete.ts')
    return Response.json(await autocomplete(setting, interaction, arrivedAt))
  }
  const responder = new Responder(env, interaction, arrivedAt)
  execution.waitUntil(runCommand(setting, interaction, responder))
  return Response.json(await responder.first)
}
