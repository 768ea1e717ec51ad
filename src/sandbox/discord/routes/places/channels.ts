import { PermissionFlagsBits as Can, ChannelType as Type } from 'discord-api-types/v10'
import { z } from 'zod'
import { botCan, demand, joinedGuild, visibleChannel } from '../../permissions.ts'
import { refuseField } from '../../refusal.ts'
import { Answer, type Route, route } from '../../route.ts'
import { bitset, flag, integer, list, parse, snowflake, text } from '../../shapes/form.ts'
import { inGuild } from '../../world.ts'

const overwrite = z.strictObject({
  id: snowflake,
  type: z.literal([0, 1]),
  allow: bitset.default('0'),
  deny: bitset.default('0'),
})
const channelShape = z.strictObject({
  name: text(1, 100),
  type: z
    .literal([
      Type.GuildText,
      Type.GuildVoice,
      Type.GuildCategory,
      Type.GuildAnnouncement,
      Type.GuildStageVoice,
      Type.GuildForum,
    ])
    .default(Type.GuildText),
  topic: text(0, 1024).nullish(),
  position: z.int().nullish(),
  parent_id: snowflake.nullish(),
  nsfw: flag,
  bitrate: integer(8000, 96_000).optional(),
  user_limit: integer(0, 99).optional(),
  rate_limit_per_user: integer(0, 21_600).optional(),
  default_auto_archive_duration: z.literal([60, 1440, 4320, 10_080]).optional(),
  permission_overwrites: list(overwrite, 0, 100).nullish(),
})
const HYPHENATED = [Type.GuildText, Type.GuildAnnouncement, Type.GuildForum]

export const channelRoutes: Route[] = [
  route('GET /channels/{channel_id}', ({ world, params }) =>
    visibleChannel(world, params.channel_id),
  ),
  route('GET /guilds/{guild_id}/channels', ({ world, params }) =>
    inGuild(world.state.channels, joinedGuild(world, params.guild_id).id).filter(
      (channel) => !channel.thread_metadata && botCan(world, channel, Can.ViewChannel),
    ),
  ),
  route('POST /guilds/{guild_id}/channels', ({ world, params, body }) => {
    const guild_id = joinedGuild(world, params.guild_id).id
    demand(world, { guild_id }, Can.ManageChannels)
    const fields = parse(channelShape, body)
    const siblings = inGuild(world.state.channels, guild_id)
    const parent = siblings.find(
      ({ id, type }) => id === fields.parent_id && type === Type.GuildCategory,
    )
    if (fields.parent_id && !parent)
      refuseField('parent_id', 'CHANNEL_PARENT_INVALID', 'Category does not exist')
    for (const { allow, deny } of fields.permission_overwrites ?? [])
      demand(world, { guild_id }, BigInt(allow) | BigInt(deny))
    const channel = {
      ...fields,
      id: world.snowflake(),
      guild_id,
      flags: 0,
      nsfw: fields.nsfw ?? false,
      parent_id: parent?.id ?? null,
      name: HYPHENATED.includes(fields.type)
        ? fields.name.toLowerCase().replace(/\s+/g, '-')
        : fields.name,
      position: fields.position ?? siblings.length,
      permission_overwrites:
        fields.permission_overwrites ?? structuredClone(parent?.permission_overwrites ?? []),
    }
    world.state.channels.set(channel.id, channel)
    world.dispatch('CHANNEL_CREATE', channel)
    return new Answer(201, channel)
  }),
]
