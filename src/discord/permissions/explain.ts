import {
  type ChannelWithParent,
  governingChannel,
  isThread,
  type PermissionGuild,
  type PermissionStep,
  type PermissionSubject,
  permissionSteps,
  rolesOf,
} from './effective.ts'
import { type PermissionName, permissionBits, permissionLabel } from './flags.ts'

/** Whole sentences, in which "it" is the permission. They follow one that names who lacks it. */
export interface PermissionExplanation {
  cause: string
  fix: string
}

/** How to speak of the subject: as someone else, or to their face. */
const PERSONS = {
  third: { they: 'they', them: 'them', their: 'their', theirs: 'theirs' },
  second: { they: 'you', them: 'you', their: 'your', theirs: 'yours' },
}

const CHANNEL_SETTINGS = 'Edit Channel > Permissions'
const ROLE_SETTINGS = 'Server Settings > Roles'

function applicablePermission(
  place: ChannelWithParent | undefined,
  permission: PermissionName,
): PermissionName {
  const isThreadSend = permission === 'SendMessages' && place && isThread(place.channel)
  return isThreadSend ? 'SendMessagesInThreads' : permission
}

function channelText(place: ChannelWithParent | undefined): string {
  const name = place && governingChannel(place)?.name
  return name ? `The channel #${name}` : 'The channel'
}

function rolesText(guild: PermissionGuild, ids: string[]): string {
  const names = guild.roles.filter(({ id }) => ids.includes(id)).map(({ name }) => `"${name}"`)
  if (ids.length === 1 && ids[0] === guild.id) return '@everyone'
  return `the ${names.length === 1 ? 'role' : 'roles'} ${names.join(', ')}`
}

/** Whom a step's overwrites allow or deny the bit to. */
function holdersText(
  guild: PermissionGuild,
  step: PermissionStep,
  side: 'allow' | 'deny',
  bit: bigint,
) {
  if (step.rule === 'member_overwrite') return 'this member'
  const ids = (step.overwrites ?? []).filter((one) => BigInt(one[side]) & bit).map(({ id }) => id)
  return rolesText(guild, ids)
}

/** The first step to deny the bit since it was last allowed. A later denial changes nothing. */
function denyingStep(steps: PermissionStep[], bit: bigint): PermissionStep | undefined {
  const since = steps.slice(steps.findLastIndex(({ allow }) => allow & bit) + 1)
  const denials = since.filter(({ deny }) => deny & bit)
  // Among overwrites it is the last that has to change, since it outranks the others.
  return denials.findLast(({ overwrites }) => overwrites) ?? denials[0]
}

/** Why a subject lacks a permission, and how to grant it. Call it only for one that is lacking. */
export function explainMissing(
  guild: PermissionGuild,
  subject: PermissionSubject,
  permission: PermissionName,
  place?: ChannelWithParent,
  now: number = Date.now(),
  person: keyof typeof PERSONS = 'third',
): PermissionExplanation {
  const { they, them, their, theirs } = PERSONS[person]
  const isToSubject = person === 'second'
  const name = applicablePermission(place, permission)
  const bit = permissionBits([name])
  const it = name === permission ? 'it' : permissionLabel(name)
  const step = denyingStep(permissionSteps(guild, subject, place, now), bit)
  const explainPrerequisite = (needed: PermissionName): PermissionExplanation => {
    const { cause, fix } = explainMissing(
      guild,
      subject,
      applicablePermission(place, needed),
      place,
      now,
      person,
    )
    const label = permissionLabel(applicablePermission(place, needed))
    return { cause: `It counts for nothing without ${label}, which is missing. ${cause}`, fix }
  }

  switch (step?.rule) {
    case 'everyone_overwrite':
    case 'role_overwrites':
    case 'member_overwrite': {
      const holders =
        isToSubject && step.rule === 'member_overwrite'
          ? them
          : holdersText(guild, step, 'deny', bit)
      const whom = step.rule === 'everyone_overwrite' ? ` for one of ${their} roles` : ''
      return {
        cause: `${channelText(place)} denies ${it} to ${holders}.`,
        fix: `Allow it${whom} under ${CHANNEL_SETTINGS}.`,
      }
    }
    case 'timeout':
      return {
        cause: `A timeout takes ${it} away until ${subject.communication_disabled_until}.`,
        fix: 'Remove the timeout, or wait for it to end.',
      }
    case 'no_parent':
      return {
        cause: "The thread's channel cannot be seen.",
        fix: `Allow View Channel there, under ${CHANNEL_SETTINGS}.`,
      }
    case 'private_thread':
      return {
        cause: `The thread is private, and ${they} are not in it.`,
        fix: isToSubject
          ? 'Ask to be added to the thread.'
          : 'Add them to the thread, or give them Manage Threads.',
      }
    case 'no_send':
      return explainPrerequisite('SendMessages')
    case 'no_connect':
      return explainPrerequisite('Connect')
    case 'no_view':
      if (name !== 'ViewChannel') return explainPrerequisite('ViewChannel')
  }
  const roles = rolesOf(guild, subject).map(({ id }) => id)
  const names = rolesText(guild, roles)
  return {
    cause: `No role of ${theirs} grants ${it}: ${they} have ${names}.`,
    fix: `${isToSubject ? 'Ask a moderator to turn' : 'Turn'} on ${permissionLabel(name)} for one of ${their} roles under ${ROLE_SETTINGS}.`,
  }
}

/** Where a held permission comes from, as a sentence. Call it only for one that is held. */
export function explainHeld(
  guild: PermissionGuild,
  subject: PermissionSubject,
  permission: PermissionName,
  place?: ChannelWithParent,
  now: number = Date.now(),
): string {
  const bit = permissionBits([applicablePermission(place, permission)])
  const step = permissionSteps(guild, subject, place, now).findLast(({ allow }) => allow & bit)
  const rolesWith = (wanted: bigint) => {
    const roles = rolesOf(guild, subject).filter(({ permissions }) => BigInt(permissions) & wanted)
    const ids = roles.map(({ id }) => id)
    return rolesText(guild, ids)
  }
  if (!step) return 'Nothing grants it.'
  if (step.rule === 'owner') return 'The owner of the server has every permission.'
  if (step.rule === 'roles') return `It comes from ${rolesWith(bit)}.`
  if (step.rule === 'administrator') {
    return `Administrator, from ${rolesWith(permissionBits(['Administrator']))}, grants everything.`
  }
  return `${channelText(place)} allows it to ${holdersText(guild, step, 'allow', bit)}.`
}
