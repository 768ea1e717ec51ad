import { type APIEmoji, type APIUser, StickerFormatType, StickerType } from 'discord-api-types/v10'
import { z } from 'zod'
import type { UnknownRecord } from '../../../../../runtime/unknown-record.ts'
import { throwApiError } from '../../api-error.ts'
import { botCan, requirePermissions } from '../../permissions.ts'
import {
  type GuildRouteContext,
  type Route,
  type RouteContext,
  RouteResponse,
  route,
} from '../../route.ts'
import { bytesIn, imageData } from '../../schemas/image.ts'
import { lengthOf, list, orElse, parse, rule, snowflake, text } from '../../schemas/validation.ts'
import { inGuild, type World } from '../../world.ts'
import { requireGuild } from '../access.ts'

type ChangeName = 'CREATE' | 'UPDATE' | 'DELETE'
type Expression = { guild_id?: string; user?: APIUser }

/** Emojis, stickers and sounds have the same five routes, and the same permissions. */
interface ExpressionRoutes {
  path: string
  parameter: string
  store: 'emojis' | 'stickers' | 'sounds'
  /** How many a guild without boosts may have. */
  slots: number
  unknownCode: number
  fullCode: number
  editable: z.ZodObject
  build(ctx: RouteContext, id: string): UnknownRecord
  dispatch(sim: World, change: ChangeName, item: Expression, all: Expression[]): void
}

const KIB = 1024
const STICKER_FORMATS: Record<string, StickerFormatType> = {
  'image/png': StickerFormatType.PNG,
  'image/apng': StickerFormatType.APNG,
  'image/gif': StickerFormatType.GIF,
}

function checkSize(bytes: number, max: number): void {
  if (bytes > max) throwApiError([400, 50045, 'File uploaded exceeds the maximum size'])
}

export const emojiSchema = z.strictObject({
  name: text(2, 32).regex(/^\w+$/),
  roles: orElse(list(snowflake, 0, 250), []).optional(),
})
const stickerSchema = z.strictObject({
  name: text(2, 30),
  description: text(0, 100)
    .refine(
      (given) => lengthOf(given) !== 1,
      rule('BASE_TYPE_BAD_LENGTH', 'Must be between 2 and 100 in length.'),
    )
    .nullish(),
  tags: text(1, 200),
})
const soundSchema = z.strictObject({
  name: text(2, 32),
  volume: orElse(z.number().min(0).max(1), 1).optional(),
  emoji_id: snowflake.nullish(),
  emoji_name: text(1, 32).nullish(),
})

/** `schema` has the request's fields other than its image. */
export function newEmoji(schema: z.ZodObject, body: unknown, id: string): APIEmoji {
  const parsed = parse(schema.extend({ image: imageData }), body)
  const { image, ...fields } = parsed as { image: string; name: string }
  checkSize(bytesIn(image), 256 * KIB)
  const animated = image.startsWith('data:image/gif')
  return { id, roles: [], require_colons: true, managed: false, animated, ...fields }
}

const KINDS: ExpressionRoutes[] = [
  {
    path: 'emojis',
    parameter: 'emoji_id',
    store: 'emojis',
    slots: 50,
    unknownCode: 10014,
    fullCode: 30008,
    editable: emojiSchema,
    build: ({ body }, id) => ({ ...newEmoji(emojiSchema, body, id) }),
    dispatch: (sim, _change, { guild_id }, emojis) =>
      sim.dispatch('GUILD_EMOJIS_UPDATE', { guild_id, emojis }),
  },
  {
    path: 'stickers',
    parameter: 'sticker_id',
    store: 'stickers',
    slots: 5,
    unknownCode: 10060,
    fullCode: 30039,
    editable: stickerSchema,
    build({ body, files }, id) {
      const file = files.find(({ field }) => field === 'file')
      const format_type = STICKER_FORMATS[file?.type ?? '']
      if (!file || !format_type) throwApiError([400, 50046, 'Invalid file uploaded'])
      checkSize(file.data.length, 512 * KIB)
      const fields = parse(stickerSchema, body)
      return { id, type: StickerType.Guild, format_type, description: null, ...fields }
    },
    dispatch: (sim, _change, { guild_id }, stickers) =>
      sim.dispatch('GUILD_STICKERS_UPDATE', { guild_id, stickers }),
  },
  {
    path: 'soundboard-sounds',
    parameter: 'sound_id',
    store: 'sounds',
    slots: 8,
    unknownCode: 10097,
    fullCode: 30045,
    editable: soundSchema,
    build({ body }, sound_id) {
      const audio = z.string().regex(/^data:audio\/(mpeg|mp3|ogg);base64,.+$/)
      const { sound, ...fields } = parse(soundSchema.extend({ sound: audio }), body)
      checkSize(bytesIn(sound), 512 * KIB)
      return { sound_id, volume: 1, emoji_id: null, emoji_name: null, ...fields }
    },
    dispatch: (sim, change, sound) => sim.dispatch(`GUILD_SOUNDBOARD_SOUND_${change}`, sound),
  },
]

function routesOf(kind: ExpressionRoutes): Route[] {
  const store = ({ sim }: GuildRouteContext): Map<string, Expression> => sim.state[kind.store]
  const all = (ctx: GuildRouteContext) => inGuild(store(ctx), requireGuild(ctx))
  const idIn = (ctx: GuildRouteContext) => (ctx as RouteContext).params[kind.parameter] ?? ''

  function find(ctx: GuildRouteContext): Expression {
    const item = store(ctx).get(idIn(ctx))
    if (item?.guild_id === requireGuild(ctx)) return item
    return throwApiError([404, kind.unknownCode, `Unknown ${kind.parameter.replace('_id', '')}`])
  }

  function findEditable(ctx: GuildRouteContext): Expression {
    const item = find(ctx)
    const scope = { guild_id: item.guild_id }
    const own = item.user?.id === ctx.sim.ids.bot
    if (!own || !botCan(ctx.sim, scope, 'CreateGuildExpressions'))
      requirePermissions(ctx.sim, scope, 'ManageGuildExpressions')
    return item
  }

  /** Only those who may make or manage expressions are told who made one. */
  function toApiExpression({ sim }: GuildRouteContext, item: Expression): Expression {
    const permissions = ['CreateGuildExpressions', 'ManageGuildExpressions'] as const
    const maySeeCreator = permissions.some((bit) => botCan(sim, { guild_id: item.guild_id }, bit))
    const { user: _, ...anonymous } = item
    return maySeeCreator ? item : anonymous
  }

  const many = `/guilds/{guild_id}/${kind.path}` as '/guilds/{guild_id}'
  const one = `${many}/{${kind.parameter}}` as typeof many
  return [
    route(`GET ${many}`, (ctx) => {
      const items = all(ctx).map((item) => toApiExpression(ctx, item))
      return kind.store === 'sounds' ? { items } : items
    }),
    route(`GET ${one}`, (ctx) => toApiExpression(ctx, find(ctx))),
    route(`POST ${many}`, (ctx) => {
      const guild_id = requireGuild(ctx, 'CreateGuildExpressions')
      if (all(ctx).length >= kind.slots) {
        const problem = `Maximum number of ${kind.store} reached (${kind.slots})`
        throwApiError([400, kind.fullCode, problem])
      }
      const id = ctx.sim.snowflake()
      const item = { ...kind.build(ctx, id), guild_id, available: true, user: ctx.sim.bot }
      store(ctx).set(id, item)
      kind.dispatch(ctx.sim, 'CREATE', item, all(ctx))
      return new RouteResponse(201, item)
    }),
    route(`PATCH ${one}`, (ctx) => {
      const item = Object.assign(findEditable(ctx), parse(kind.editable.partial(), ctx.body))
      kind.dispatch(ctx.sim, 'UPDATE', item, all(ctx))
      return item
    }),
    route(`DELETE ${one}`, (ctx) => {
      const item = findEditable(ctx)
      store(ctx).delete(idIn(ctx))
      kind.dispatch(ctx.sim, 'DELETE', item, all(ctx))
    }),
  ]
}

export const expressionRoutes: Route[] = KINDS.flatMap(routesOf)
