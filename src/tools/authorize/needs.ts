import type { APIGuild, APIGuildMember } from 'discord-api-types/v10'
import { effectivePermissions } from '../../discord/permissions/effective.ts'
import { explainMissing } from '../../discord/permissions/explain.ts'
import {
  type PermissionName,
  permissionBits,
  permissionLabel,
  permissionNames,
} from '../../discord/permissions/flags.ts'
import { isAboveMember, isAboveRole, topRole } from '../../discord/permissions/rank.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { Channel, Need } from '../guild.ts'

/** A channel, with all that its permissions depend on. */
export interface ChannelContext {
  channel: Channel
  parent?: Channel
  isThreadMember?: boolean
}

/** The member whose rights are being checked: the bot or the caller. */
export interface CheckedMember {
  role: 'bot' | 'caller'
  member: APIGuildMember
  contextOf(channel: Channel): ChannelContext
}

const WORDS = {
  bot: { who: 'The bot', lacks: 'lacks', whose: "The bot's" },
  caller: { who: 'You', lacks: 'lack', whose: 'Your' },
}

export function subjectOf(member: APIGuildMember): APIGuildMember & { id: string } {
  return { ...member, id: member.user.id }
}

export function permissionsOf(guild: APIGuild, actor: CheckedMember, channel?: Channel): bigint {
  return effectivePermissions(guild, subjectOf(actor.member), channel && actor.contextOf(channel))
}

function missingPermission(
  guild: APIGuild,
  actor: CheckedMember,
  name: PermissionName,
  channel: Channel | undefined,
  why = '',
) {
  const { who, lacks } = WORDS[actor.role]
  const context = channel && actor.contextOf(channel)
  const person = actor.role === 'caller' ? 'second' : 'third'
  const subject = subjectOf(actor.member)
  const { cause, fix } = explainMissing(guild, subject, name, context, Date.now(), person)
  const where = channel ? `#${channel.name}` : guild.name
  const message = `${who} ${lacks} ${permissionLabel(name)} in ${where}${why}. ${cause} ${fix}`
  return new GuildhandError('MISSING_PERMISSION', message)
}

function roleTooLow(guild: APIGuild, actor: CheckedMember, target: string): GuildhandError {
  const top = topRole(guild, subjectOf(actor.member))?.name ?? '@everyone'
  return new GuildhandError(
    'ROLE_TOO_LOW',
    `${WORDS[actor.role].whose} highest role, "${top}", is not above ${target}. ` +
      'Someone who ranks higher can move it up, under Server Settings > Roles.',
  )
}

/** Why this actor does not meet the need, or undefined when they do. */
export function checkNeed(
  guild: APIGuild,
  actor: CheckedMember,
  need: Need,
): GuildhandError | undefined {
  const subject = subjectOf(actor.member)
  if ('aboveRole' in need) {
    const { aboveRole: role } = need
    return isAboveRole(guild, subject, role)
      ? undefined
      : roleTooLow(guild, actor, `the role "${role.name}"`)
  }
  if ('aboveMember' in need) {
    const { username, id } = need.aboveMember.user
    if (isAboveMember(guild, subject, subjectOf(need.aboveMember))) return undefined
    if (id === subject.id && id !== guild.owner_id) {
      return new GuildhandError(
        'ROLE_TOO_LOW',
        `${username} cannot do that to themselves. Name another member.`,
      )
    }
    if (id !== guild.owner_id) return roleTooLow(guild, actor, `${username}'s`)
    return new GuildhandError(
      'ROLE_TOO_LOW',
      `${username} owns the guild, and nobody outranks its owner.`,
    )
  }
  const { channel } = need
  const held = permissionsOf(guild, actor, channel)
  const has = (name: PermissionName) => (held & permissionBits([name])) !== 0n
  if ('grants' in need) {
    // Holding a permission in the guild is enough to set it in a channel where it has no effect.
    const available = held | (channel ? permissionsOf(guild, actor) : 0n)
    const [name] = permissionNames(need.grants & ~available)
    return name && missingPermission(guild, actor, name, channel, ', and so cannot grant it')
  }
  if ('anyOf' in need) {
    const [first] = need.anyOf
    return !first || need.anyOf.some(has)
      ? undefined
      : missingPermission(guild, actor, first, channel)
  }
  const inThread = (name: PermissionName) =>
    name === 'SendMessages' && channel?.thread_metadata ? 'SendMessagesInThreads' : name
  const absent = need.permissions.map(inThread).find((name) => !has(name))
  return absent && missingPermission(guild, actor, absent, channel)
}
