import type { APIExtendedInvite } from 'discord-api-types/v10'
import { z } from 'zod'
import { throwApiError } from '../api-error.ts'
import {
  botCan,
  joinedGuild,
  requirePermissions,
  requireRoleBelowBot,
  visibleChannel,
} from '../permissions.ts'
import { type Route, type RouteContext, route } from '../route.ts'
import { integer, isTrue, isUnique, list, parse, snowflake } from '../schemas/validation.ts'
import { inGuild, type World } from '../world.ts'
import { requireGuild } from './access.ts'

const GUILD_FIELDS = [
  ...['id', 'name', 'splash', 'banner', 'description', 'icon', 'features', 'verification_level'],
  ...['vanity_url_code', 'nsfw_level', 'nsfw', 'premium_subscription_count'],
]

const inviteSchema = z.strictObject({
  max_age: integer(0, 604_800).default(86_400),
  max_uses: integer(0, 100).default(0),
  temporary: z.boolean().default(false),
  unique: z.boolean().default(false),
  role_ids: list(snowflake, 0, 250).refine(isUnique).nullish(),
})

function unexpired(sim: World): APIExtendedInvite[] {
  return [...sim.state.invites.values()].filter(
    ({ expires_at }) => !expires_at || Date.parse(expires_at) > sim.now(),
  )
}

function byCode({ sim, params }: RouteContext<'code'>): APIExtendedInvite {
  const invite = unexpired(sim).find(({ code }) => code === params.code)
  return invite ?? throwApiError([404, 10006, 'Unknown Invite'])
}

function withoutMetadata(invite: APIExtendedInvite) {
  const { uses, max_uses, max_age, temporary, created_at, ...rest } = invite
  return rest
}

/** @see https://docs.discord.com/developers/resources/channel#create-channel-invite */
function givenRole(sim: World, guild_id: string, roleId: string) {
  requirePermissions(sim, { guild_id }, 'ManageRoles')
  const role = sim.state.roles.get(roleId)
  if (role?.guild_id !== guild_id) throwApiError('unknownRole')
  requireRoleBelowBot(sim, role)
  const { id, name, position, color, colors, icon = null, unicode_emoji = null } = role
  return { id, name, position, color, colors, icon, unicode_emoji }
}

function create({ sim, params, body }: RouteContext<'channel_id'>): APIExtendedInvite {
  const channel = visibleChannel(sim, params.channel_id)
  const guild = joinedGuild(sim, channel.guild_id ?? throwApiError('notInDm'))
  requirePermissions(sim, channel, 'CreateInstantInvite')
  const { unique, role_ids, ...limits } = parse(inviteSchema, body)
  const roles = role_ids?.map((id) => givenRole(sim, guild.id, id))
  // Discord does not say that roles make two invites differ, so a bot must not count on it.
  const similar = unexpired(sim).find(
    (one) =>
      one.channel?.id === channel.id &&
      one.inviter?.id === sim.ids.bot &&
      one.max_age === limits.max_age &&
      one.max_uses === limits.max_uses &&
      one.temporary === limits.temporary,
  )
  if (similar && !unique) return similar
  const invite = {
    ...limits,
    type: 0,
    code: BigInt(sim.snowflake()).toString(36),
    guild_id: guild.id,
    guild: Object.fromEntries(GUILD_FIELDS.map((field) => [field, guild[field]])),
    channel: { id: channel.id, type: channel.type, name: channel.name },
    inviter: sim.bot,
    ...(roles?.length && { roles }),
    uses: 0,
    created_at: sim.timestamp(),
    expires_at: limits.max_age ? new Date(sim.now() + limits.max_age * 1000).toISOString() : null,
  } as unknown as APIExtendedInvite
  sim.state.invites.set(invite.code, invite)
  sim.dispatch('INVITE_CREATE', { ...invite, channel_id: channel.id })
  return invite
}

export const inviteRoutes: Route[] = [
  route('POST /channels/{channel_id}/invites', create),
  route('GET /channels/{channel_id}/invites', ({ sim, params }) => {
    requirePermissions(sim, visibleChannel(sim, params.channel_id), 'ManageChannels')
    return unexpired(sim).filter(({ channel }) => channel?.id === params.channel_id)
  }),
  route('GET /guilds/{guild_id}/invites', (ctx) => {
    const guild_id = requireGuild(ctx)
    const invites = unexpired(ctx.sim).filter(({ guild }) => guild?.id === guild_id)
    if (botCan(ctx.sim, { guild_id }, 'ManageGuild')) return invites
    requirePermissions(ctx.sim, { guild_id }, 'ViewAuditLog')
    return invites.map(withoutMetadata)
  }),
  route('GET /invites/{code}', (ctx) => {
    const invite = byCode(ctx)
    const members = inGuild(ctx.sim.state.members, invite.guild?.id).length
    const counts = { approximate_member_count: members, approximate_presence_count: 0 }
    return { ...withoutMetadata(invite), ...(isTrue(ctx.query.with_counts) && counts) }
  }),
  route('DELETE /invites/{code}', (ctx) => {
    const { sim } = ctx
    const invite = byCode(ctx)
    const { code, guild, channel } = invite
    if (!botCan(sim, { guild_id: guild?.id }, 'ManageGuild'))
      requirePermissions(sim, visibleChannel(sim, channel?.id ?? ''), 'ManageChannels')
    sim.state.invites.delete(code)
    sim.dispatch('INVITE_DELETE', { code, guild_id: guild?.id, channel_id: channel?.id })
    return withoutMetadata(invite)
  }),
]
