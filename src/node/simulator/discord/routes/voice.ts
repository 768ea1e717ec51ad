import { AuditLogEvent, ChannelType } from 'discord-api-types/v10'
import { z } from 'zod'
import { throwApiError } from '../api-error.ts'
import { VOICE_TYPES } from '../channel-kinds.ts'
import { joinedGuild, requirePermissions, visibleChannel } from '../permissions.ts'
import { type GuildRouteContext, type Route, type RouteContext, route } from '../route.ts'
import { parse, text } from '../schemas/validation.ts'
import type { Member } from '../types.ts'
import { addAuditEntry } from './audit-log.ts'

const UNKNOWN_VOICE_STATE = [404, 10065, 'Unknown Voice State'] as const
const NOT_CONNECTED = [400, 40032, 'Target user is not connected to voice.'] as const

interface VoiceEdit {
  mute?: boolean | null
  deaf?: boolean | null
  channel_id?: string | null
}

/** Checks the voice fields of a member's edit, and returns the function that applies them. */
export function prepareVoiceEdit(
  ctx: GuildRouteContext,
  member: Member,
  { mute, deaf, channel_id }: VoiceEdit,
): (() => void) | undefined {
  if (mute == null && deaf == null && channel_id === undefined) return undefined
  const { sim } = ctx
  const key = `${member.guild_id}:${member.user.id}`
  const state = sim.state.voiceStates.get(key) ?? throwApiError(NOT_CONNECTED)
  const current = sim.state.channels.get(state.channel_id ?? '') ?? throwApiError(NOT_CONNECTED)
  if (mute != null) requirePermissions(sim, current, 'MuteMembers')
  if (deaf != null) requirePermissions(sim, current, 'DeafenMembers')
  if (channel_id !== undefined) requirePermissions(sim, current, 'MoveMembers')
  if (channel_id) {
    const destination = visibleChannel(sim, channel_id)
    if (destination.guild_id !== member.guild_id) throwApiError('unknownChannel')
    if (!VOICE_TYPES.includes(destination.type)) throwApiError('wrongChannelType')
    requirePermissions(sim, destination, 'Connect', 'MoveMembers')
  }
  return () => {
    state.mute = mute ?? state.mute
    state.deaf = deaf ?? state.deaf
    if (channel_id !== undefined) {
      state.channel_id = channel_id
      const action = channel_id ? AuditLogEvent.MemberMove : AuditLogEvent.MemberDisconnect
      addAuditEntry(ctx, action, null)
    }
    if (channel_id === null) sim.state.voiceStates.delete(key)
    sim.dispatch('VOICE_STATE_UPDATE', state)
  }
}

function voiceState({ sim, params }: GuildRouteContext, userId: string): unknown {
  const key = `${joinedGuild(sim, params.guild_id).id}:${userId}`
  const state = sim.state.voiceStates.get(key) ?? throwApiError(UNKNOWN_VOICE_STATE)
  requirePermissions(sim, visibleChannel(sim, state.channel_id ?? ''), 'Connect')
  return state
}

/** @see https://docs.discord.com/developers/resources/channel#set-voice-channel-status */
function setStatus(ctx: RouteContext<'channel_id'>): void {
  const { sim } = ctx
  const channel = visibleChannel(sim, ctx.params.channel_id)
  const { id, guild_id = '' } = channel
  if (channel.type !== ChannelType.GuildVoice) throwApiError('wrongChannelType')
  requirePermissions(sim, channel, 'SetVoiceChannelStatus')
  const isConnected = sim.state.voiceStates.get(`${guild_id}:${sim.ids.bot}`)?.channel_id === id
  if (!isConnected) requirePermissions(sim, channel, 'ManageChannels')
  const { status } = parse(z.strictObject({ status: text(0, 500).nullish() }), ctx.body)
  if (status) sim.state.voiceChannelStatuses.set(id, status)
  else sim.state.voiceChannelStatuses.delete(id)
  const action = AuditLogEvent[status ? 'VoiceChannelStatusCreate' : 'VoiceChannelStatusDelete']
  const options = { channel_id: id, ...(status && { status }) }
  addAuditEntry({ ...ctx, params: { guild_id } }, action, id, undefined, options)
  sim.dispatch('VOICE_CHANNEL_STATUS_UPDATE', { id, guild_id, status: status || null })
}

export const voiceRoutes: Route[] = [
  route('PUT /channels/{channel_id}/voice-status', setStatus),
  route('GET /guilds/{guild_id}/voice-states/@me', (ctx) => voiceState(ctx, ctx.sim.ids.bot)),
  route('GET /guilds/{guild_id}/voice-states/{user_id}', (ctx) =>
    voiceState(ctx, ctx.params.user_id),
  ),
]
