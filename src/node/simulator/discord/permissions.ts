import { type APIOverwrite, ChannelType, PermissionFlagsBits } from 'discord-api-types/v10'
import { throwApiError } from './api-error.ts'
import { THREAD_TYPES, VOICE_TYPES } from './channel-kinds.ts'
import { type Bits, toBits } from './permission-bits.ts'
import type { Role, SimChannel, SimGuild } from './types.ts'
import { inGuild, type World } from './world.ts'

const ALL = toBits(...Object.values(PermissionFlagsBits))
const READING = toBits('ViewChannel', 'ReadMessageHistory')
const SEND = toBits('SendMessages')
const NEED_SEND_MESSAGES = toBits('MentionEveryone', 'SendTTSMessages', 'AttachFiles', 'EmbedLinks')
const IN_DM = toBits(READING, SEND, NEED_SEND_MESSAGES, 'SendPolls', 'UseApplicationCommands')
const NEED_TWO_FACTOR = toBits(
  'KickMembers',
  'BanMembers',
  'Administrator',
  'ManageChannels',
  'ManageGuild',
  'ManageMessages',
  'ManageRoles',
  'ManageWebhooks',
  'ManageGuildExpressions',
  'ManageThreads',
)
const NEED_CONNECT = toBits(
  'ManageChannels',
  'Speak',
  'Stream',
  'UseVAD',
  'PrioritySpeaker',
  'MuteMembers',
  'DeafenMembers',
  'MoveMembers',
  'RequestToSpeak',
  'UseSoundboard',
  'UseExternalSounds',
  'UseEmbeddedActivities',
)

/** Whether a bit field has all of `wanted`. It works for flags and intents too. */
export function hasPermission(bits: bigint | number | string, ...wanted: Bits[]): boolean {
  const mask = toBits(...wanted)
  return (BigInt(bits) & mask) === mask
}

function applyOverwrites(bits: bigint, overwrites: APIOverwrite[] = []): bigint {
  const denied = overwrites.reduce((all, { deny }) => all | BigInt(deny), 0n)
  const allowed = overwrites.reduce((all, { allow }) => all | BigInt(allow), 0n)
  return (bits & ~denied) | allowed
}

/**
 * Computes a user's permissions in a channel, or in a guild if `scope` is `{ guild_id }`.
 * @see https://discord.com/developers/docs/topics/permissions
 */
export function permissionsOf(sim: World, userId: string, scope: Partial<SimChannel>): bigint {
  const { guild_id } = scope
  if (!guild_id) return IN_DM
  const member = sim.member(guild_id, userId)
  if (!member) return 0n
  if (sim.state.guilds.get(guild_id)?.owner_id === userId) return ALL
  let bits = 0n
  for (const id of [guild_id, ...member.roles])
    bits |= BigInt(sim.state.roles.get(id)?.permissions ?? 0)
  if (hasPermission(bits, 'Administrator')) return ALL

  if (scope.type !== undefined) {
    const isThread = THREAD_TYPES.includes(scope.type)
    const source = isThread ? sim.state.channels.get(scope.parent_id ?? '') : scope
    for (const ids of [[guild_id], member.roles, [userId]]) {
      const overwrites = source?.permission_overwrites?.filter(({ id }) => ids.includes(id))
      bits = applyOverwrites(bits, overwrites)
    }
    if (!hasPermission(bits, 'ViewChannel')) return 0n
    if (scope.type === ChannelType.PrivateThread && !hasPermission(bits, 'ManageThreads')) {
      if (!sim.state.threadMembers.get(scope.id ?? '')?.has(userId)) return 0n
    }
    if (VOICE_TYPES.includes(scope.type) && !hasPermission(bits, 'Connect')) bits &= ~NEED_CONNECT
    if (isThread) bits = hasPermission(bits, 'SendMessagesInThreads') ? bits | SEND : bits & ~SEND
    if (!hasPermission(bits, 'SendMessages')) bits &= ~NEED_SEND_MESSAGES
  }
  const timedOut = Date.parse(member.communication_disabled_until ?? '') > sim.now()
  return timedOut ? bits & READING : bits
}

/** Of two roles in the same position, the older is higher. */
export function highestFirst(sim: World, guildId: string): Role[] {
  return inGuild(sim.state.roles, guildId).sort(
    (a, b) => b.position - a.position || Number(BigInt(a.id) - BigInt(b.id)),
  )
}

/** How many roles are above a member's highest. */
function rolesAbove(sim: World, guildId: string, userId: string): number {
  return highestFirst(sim, guildId).findIndex(
    ({ id }) => id === guildId || sim.member(guildId, userId)?.roles.includes(id),
  )
}

/** Whether one member may kick, ban or change another. */
export function outranks(sim: World, guild: SimGuild, actorId: string, targetId: string): boolean {
  if (targetId === guild.owner_id) return false
  if (actorId === guild.owner_id) return true
  return rolesAbove(sim, guild.id, actorId) < rolesAbove(sim, guild.id, targetId)
}

/** The bot may change, move and hand out only the roles below its highest. */
export function requireRoleBelowBot(sim: World, { id, guild_id }: Role): void {
  if (sim.state.guilds.get(guild_id)?.owner_id === sim.ids.bot) return
  const index = highestFirst(sim, guild_id).findIndex((role) => role.id === id)
  if (index <= rolesAbove(sim, guild_id, sim.ids.bot)) throwApiError('missingPermissions')
}

export function botCan(sim: World, scope: Partial<SimChannel>, ...wanted: Bits[]): boolean {
  return hasPermission(permissionsOf(sim, sim.ids.bot, scope), ...wanted)
}

export function everyoneCan(sim: World, channel: SimChannel, ...wanted: Bits[]): boolean {
  const base = BigInt(sim.state.roles.get(channel.guild_id ?? '')?.permissions ?? 0)
  const own = channel.permission_overwrites?.filter(({ id }) => id === channel.guild_id)
  return hasPermission(applyOverwrites(base, own), ...wanted)
}

export function requirePermissions(sim: World, scope: Partial<SimChannel>, ...wanted: Bits[]) {
  if (!botCan(sim, scope, ...wanted)) throwApiError('missingPermissions')
  // A bot counts as having 2FA when its owner has: https://github.com/discord/discord-api-docs/issues/69
  const lacksTwoFactor =
    sim.state.guilds.get(scope.guild_id ?? '')?.mfa_level && sim.bot.mfa_enabled === false
  if (lacksTwoFactor && toBits(...wanted) & NEED_TWO_FACTOR) throwApiError('needsTwoFactor')
}

export function visibleChannel(sim: World, id: string): SimChannel {
  const channel = sim.state.channels.get(id) ?? throwApiError('unknownChannel')
  return botCan(sim, channel, 'ViewChannel') ? channel : throwApiError('missingAccess')
}

export function joinedGuild(sim: World, id: string): SimGuild {
  const guild = sim.state.guilds.get(id) ?? throwApiError('unknownGuild')
  return sim.member(id, sim.ids.bot) ? guild : throwApiError('missingAccess')
}
