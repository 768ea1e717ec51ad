import type { APIEmoji } from 'discord-api-types/v10'
import { throwApiError, throwFieldError } from '../api-error.ts'
import { type Route, type RouteContext, RouteResponse, route } from '../route.ts'
import { parse } from '../schemas/validation.ts'
import { emojiSchema, newEmoji } from './guild/expressions.ts'

const EMOJIS = '/applications/{application_id}/emojis'
const EMOJI = `${EMOJIS}/{emoji_id}`
const MAX_EMOJIS = 2000

const nameSchema = emojiSchema.pick({ name: true })

function emojisOf({ sim, params }: RouteContext<'application_id'>): Map<string, APIEmoji> {
  if (params.application_id !== sim.ids.application) throwApiError([403, 50001, 'Missing Access'])
  return sim.state.applicationEmojis
}

function find(ctx: RouteContext<'application_id' | 'emoji_id'>): APIEmoji {
  return emojisOf(ctx).get(ctx.params.emoji_id) ?? throwApiError([404, 10014, 'Unknown Emoji'])
}

function save(emojis: Map<string, APIEmoji>, emoji: APIEmoji): APIEmoji {
  if ([...emojis.values()].some(({ id, name }) => name === emoji.name && id !== emoji.id)) {
    const problem = 'An emoji with this name already exists for this application.'
    throwFieldError('name', 'APPLICATION_EMOJI_NAME_ALREADY_TAKEN', problem)
  }
  emojis.set(String(emoji.id), emoji)
  return emoji
}

export const applicationEmojiRoutes: Route[] = [
  route(`GET ${EMOJIS}`, (ctx) => ({ items: [...emojisOf(ctx).values()] })),
  route(`GET ${EMOJI}`, find),
  route(`POST ${EMOJIS}`, (ctx) => {
    const { sim, body } = ctx
    const emojis = emojisOf(ctx)
    if (emojis.size >= MAX_EMOJIS)
      throwApiError([400, 30008, `Maximum number of emojis reached (${MAX_EMOJIS})`])
    const emoji = { ...newEmoji(nameSchema, body, sim.snowflake()), available: true, user: sim.bot }
    return new RouteResponse(201, save(emojis, emoji))
  }),
  route(`PATCH ${EMOJI}`, (ctx) =>
    save(emojisOf(ctx), { ...find(ctx), ...parse(nameSchema.partial(), ctx.body) }),
  ),
  route(`DELETE ${EMOJI}`, (ctx) => {
    emojisOf(ctx).delete(String(find(ctx).id))
  }),
]
