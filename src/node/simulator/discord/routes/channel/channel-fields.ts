import { ChannelType } from 'discord-api-types/v10'
import { z } from 'zod'
import { throwApiError, throwFieldError } from '../../api-error.ts'
import { FORUM_TYPES, VOICE_TYPES } from '../../channel-kinds.ts'
import { flag, integer, lengthOf, list, snowflake, text } from '../../schemas/validation.ts'
import type { SimChannel } from '../../types.ts'
import { inGuild, type World } from '../../world.ts'
import { hasFeature } from '../access.ts'
import { overwriteSchema } from './overwrites.ts'
import { archiveDuration } from './thread-edits.ts'

const TEXT_TYPES = [ChannelType.GuildText, ChannelType.GuildAnnouncement, ...FORUM_TYPES]
const BITRATE_BY_TIER = [96_000, 128_000, 256_000, 384_000]
const MAX_CHILDREN = 50
const FEATURE_FOR: Partial<Record<ChannelType, string>> = {
  [ChannelType.GuildAnnouncement]: 'NEWS',
  [ChannelType.GuildStageVoice]: 'COMMUNITY',
}

const emoji = { emoji_id: snowflake.nullish(), emoji_name: text(0, 100).nullish() }
const tag = z.strictObject({
  id: snowflake.nullish(),
  name: text(1, 20),
  moderated: flag,
  ...emoji,
})

export const channelSchema = z.strictObject({
  name: text(1, 100),
  type: z.literal([...TEXT_TYPES, ...VOICE_TYPES, ChannelType.GuildCategory]).optional(),
  topic: text(0, 4096).nullish(),
  position: z.int().min(0).nullish(),
  parent_id: snowflake.nullish(),
  nsfw: flag,
  flags: z.int().optional(),
  bitrate: z.int().min(8000).nullish(),
  user_limit: integer(0, 10_000).nullish(),
  rtc_region: z.string().nullish(),
  video_quality_mode: z.literal([1, 2]).nullish(),
  rate_limit_per_user: integer(0, 21_600).nullish(),
  default_auto_archive_duration: archiveDuration.nullish(),
  default_thread_rate_limit_per_user: integer(0, 21_600).nullish(),
  default_reaction_emoji: z.strictObject(emoji).nullish(),
  default_sort_order: z.literal([0, 1]).nullish(),
  default_forum_layout: z.literal([0, 1, 2]).nullish(),
  available_tags: list(tag, 0, 20).nullish(),
  permission_overwrites: list(overwriteSchema, 0, 100).nullish(),
})

type ChannelFields = Partial<z.output<typeof channelSchema>>

const NULLABLE = [
  'topic',
  'parent_id',
  'rtc_region',
  'default_reaction_emoji',
  'default_sort_order',
]

function defaultsOf(type: ChannelType) {
  return {
    flags: 0,
    nsfw: false,
    parent_id: null,
    ...(VOICE_TYPES.includes(type) && { bitrate: 64_000, user_limit: 0, rtc_region: null }),
    ...(TEXT_TYPES.includes(type) && { topic: null, rate_limit_per_user: 0 }),
    ...(FORUM_TYPES.includes(type) && { available_tags: [] }),
  }
}

export function checkParent(sim: World, channel: SimChannel, parentId?: string | null): void {
  if (!parentId || parentId === channel.parent_id) return
  const all = inGuild(sim.state.channels, channel.guild_id)
  if (channel.type === ChannelType.GuildCategory) {
    const problem = 'Categories cannot have subcategories'
    throwFieldError('parent_id', 'CHANNEL_PARENT_INVALID_PARENT', problem)
  }
  if (!all.some(({ id, type }) => id === parentId && type === ChannelType.GuildCategory))
    throwFieldError('parent_id', 'CHANNEL_PARENT_INVALID', 'Category does not exist')
  if (all.filter(({ parent_id }) => parent_id === parentId).length >= MAX_CHILDREN) {
    const problem = 'Maximum number of channels in category'
    throwFieldError('parent_id', 'CHANNEL_PARENT_MAX_CHANNELS', problem)
  }
}

function checkLimits(sim: World, { type, guild_id }: SimChannel, fields: ChannelFields): void {
  const guild = sim.state.guilds.get(guild_id ?? '')
  const vip = hasFeature(sim, guild_id, 'VIP_REGIONS')
  const tier = vip ? BITRATE_BY_TIER.length - 1 : Number(guild?.premium_tier)
  const stage = type === ChannelType.GuildStageVoice
  const limits = [
    ['topic', lengthOf(fields.topic), FORUM_TYPES.includes(type) ? 4096 : 1024],
    ['bitrate', fields.bitrate, stage ? 64_000 : BITRATE_BY_TIER[tier]],
    ['user_limit', fields.user_limit, stage ? 10_000 : 99],
  ] as const
  for (const [field, value, max = 0] of limits) {
    if ((value ?? 0) > max) throwFieldError(field, 'NUMBER_TYPE_MAX', `Must be ${max} or less.`)
  }
  const feature = fields.type && FEATURE_FOR[fields.type]
  if (feature && !hasFeature(sim, guild_id, feature)) {
    if (stage) throwApiError('wrongChannelType')
    // https://github.com/Lucky3028/terraform-provider-discord/issues/149
    throwFieldError(
      'type',
      'BASE_TYPE_CHOICES',
      'Value must be one of {0, 2, 4, 6, 13, 14, 15, 16}.',
    )
  }
  if (fields.available_tags && !FORUM_TYPES.includes(type)) throwApiError('wrongChannelType')
}

/** Discord does not document how it respells the name of a text channel. This is what people see. */
function respell(name: string): string {
  const words = name.toLowerCase().split(/[\s~-]/)
  const kept = words.map((word) => word.replace(/[^\w\P{ASCII}]/gu, '')).filter(Boolean)
  return kept.join('-') || name
}

/** Validates the fields, and returns a copy of the channel with them applied. */
export function withFields(sim: World, channel: SimChannel, fields: ChannelFields): SimChannel {
  checkParent(sim, channel, fields.parent_id)
  checkLimits(sim, channel, fields)
  const given = Object.entries(fields).filter(
    ([field, value]) => value !== null || NULLABLE.includes(field),
  )
  const next: SimChannel = { ...defaultsOf(channel.type), ...channel, ...Object.fromEntries(given) }
  if (fields.name && TEXT_TYPES.includes(next.type)) next.name = respell(fields.name)
  if (fields.default_auto_archive_duration === null) next.default_auto_archive_duration = undefined
  if (fields.default_reaction_emoji)
    next.default_reaction_emoji = {
      emoji_id: null,
      emoji_name: null,
      ...fields.default_reaction_emoji,
    }
  if (fields.available_tags) {
    next.available_tags = fields.available_tags.map((one) => ({
      id: one.id ?? sim.snowflake(),
      name: one.name,
      moderated: one.moderated ?? false,
      emoji_id: one.emoji_id ?? null,
      emoji_name: one.emoji_name ?? null,
    }))
  }
  return next
}
