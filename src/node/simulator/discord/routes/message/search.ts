import { z } from 'zod'
import { throwApiError } from '../../api-error.ts'
import { joinedGuild } from '../../permissions.ts'
import { type Route, route } from '../../route.ts'
import { list, parse, snowflake, text } from '../../schemas/validation.ts'
import type { SimChannel } from '../../types.ts'
import { inGuild } from '../../world.ts'
import { canRead, channelMessages, toApiMessage } from './history.ts'
import { filterSchema, matchesFilters } from './search-filters.ts'

/** The filters that are simulated. Any other is refused, since ignoring it would mislead. */
const querySchema = z.strictObject({
  limit: z.coerce.number().int().min(1).max(25).default(25),
  offset: z.coerce.number().int().min(0).max(9975).default(0),
  min_id: snowflake.transform(BigInt).optional(),
  max_id: snowflake.transform(BigInt).optional(),
  content: text(0, 1024).default(''),
  channel_id: list(snowflake, 1, 500).optional(),
  author_id: list(snowflake, 1, 100).optional(),
  ...filterSchema.shape,
  include_nsfw: z.stringbool().default(false),
  sort_by: z.literal('timestamp').optional(),
  sort_order: z.enum(['asc', 'desc']).default('desc'),
})

/** Every other parameter is a list, whose key is repeated. */
const SINGLE = /^(limit|offset|m(in|ax)_id|content|pinned|mention_everyone|include_nsfw|sort_\w+)$/

const wordsOf = (content: string): string[] => content.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []

export const searchRoutes: Route[] = [
  route('GET /guilds/{guild_id}/messages/search', ({ sim, params, query, queries }) => {
    const guild = joinedGuild(sim, params.guild_id)
    if (!sim.state.intents.has('content')) throwApiError('missingAccess')
    const { limit, offset, min_id, max_id, ...wanted } = parse(querySchema, {
      ...query,
      ...Object.fromEntries(Object.entries(queries).filter(([name]) => !SINGLE.test(name))),
    })
    const isAgeRestricted = (channel: SimChannel) =>
      (channel.thread_metadata ? sim.state.channels.get(channel.parent_id ?? '') : channel)?.nsfw
    const channels = inGuild(sim.state.channels, guild.id)
      .filter(
        (channel) => canRead(sim, channel) && (wanted.include_nsfw || !isAgeRestricted(channel)),
      )
      .filter(({ id }) => wanted.channel_id?.includes(id) ?? true)
    const found = channels
      .flatMap((channel) => channelMessages(sim, channel))
      .filter(
        ({ id }) => BigInt(id) > (min_id ?? 0n) && (max_id === undefined || BigInt(id) < max_id),
      )
      .filter(({ author }) => wanted.author_id?.includes(author.id) ?? true)
      .filter((message) => matchesFilters(message, wanted))
      .filter(({ content }) =>
        wordsOf(wanted.content).every((word) => wordsOf(content).includes(word)),
      )
      .sort((a, b) => Number(BigInt(b.id) - BigInt(a.id)))
    if (wanted.sort_order === 'asc') found.reverse()
    const shown = found.slice(offset, offset + limit)
    return {
      doing_deep_historical_index: false,
      total_results: found.length,
      messages: shown.map((one) => [
        { ...toApiMessage(sim, one), reactions: undefined, hit: true },
      ]),
      threads: channels.filter(
        ({ id, thread_metadata }) => thread_metadata && shown.some((one) => one.channel_id === id),
      ),
    }
  }),
]
