import type { APIGuildOnboarding, APIRole } from 'discord-api-types/v10'
import { effectivePermissions } from '../../discord/permissions/effective.ts'
import {
  MODERATOR_POWERS,
  permissionBits,
  permissionLabel,
  permissionNames,
} from '../../discord/permissions/flags.ts'
import type { Channel } from '../guild.ts'
import { roleLabel } from '../resolve/names.ts'
import { changedBits, changedOverwrites } from './permission-changes.ts'
import type { Hazard } from './planned-call.ts'
import type { Difference, GuildState, Resources } from './projection/guild-state.ts'
import { guildData, listedChannels } from './projection/reads.ts'

const VIEW = permissionBits(['ViewChannel'])
const BASIC_ACCESS = permissionBits(['ViewChannel', 'SendMessages', 'Connect'])

const labelsOf = (bits: bigint): string => permissionNames(bits).map(permissionLabel).join(', ')

function holderLabel(state: GuildState, id: string): string {
  const role = state.get('role', id)
  return role ? roleLabel(role) : `@${state.get('member', id)?.user.username ?? id}`
}

function givesPower(bits: bigint, target: string, through = ''): Hazard[] {
  const powers = bits & MODERATOR_POWERS
  const what = `Gives ${labelsOf(powers)}${through} to`
  return powers ? [{ kind: 'power', what, target, names: permissionNames(powers) }] : []
}

function takesAccess(bits: bigint, target: string): Hazard[] {
  const taken = bits & BASIC_ACCESS
  return taken ? [{ kind: 'restricts', what: `Takes ${labelsOf(taken)} from`, target }] : []
}

function showsToEveryone(target: string): Hazard {
  return { kind: 'reveals', what: 'Shows to @everyone', target }
}

function canView(state: GuildState, roles: string[], channel: Channel): boolean {
  return (effectivePermissions(guildData(state), { roles }, { channel }) & VIEW) !== 0n
}

/** All that the role's overwrites allow, or deny, in one channel or another. */
function inAnyChannel(state: GuildState, roleId: string, side: 'allow' | 'deny'): bigint {
  return listedChannels(state)
    .flatMap((channel) => channel.permission_overwrites ?? [])
    .reduce(
      (bits, overwrite) => (overwrite.id === roleId ? bits | BigInt(overwrite[side]) : bits),
      0n,
    )
}

function givesRole(state: GuildState, roleId: string, target: string): Hazard[] {
  const bits =
    BigInt(state.get('role', roleId)?.permissions ?? 0) | inAnyChannel(state, roleId, 'allow')
  return givesPower(bits, target, `, by the role ${holderLabel(state, roleId)},`)
}

/** Whether the writes let a role that was there before view something more. */
export function opensChannels(state: GuildState, differences: Difference[]): boolean {
  return differences.some(({ kind, before, after }) => {
    if (!before || !after) return false
    if (kind === 'role') return changedBits(before.permissions, after.permissions).added & VIEW
    if (kind !== 'channel') return false
    return changedOverwrites(before.permission_overwrites, after.permission_overwrites).some(
      ({ id }) =>
        state.get('role', id) && !canView(state, [id], before) && canView(state, [id], after),
    )
  })
}

function isOffered(state: GuildState, roleId: string): boolean {
  return offeredRoles(state.get('onboarding')).includes(roleId)
}

export function roleHazards(
  state: GuildState,
  before: APIRole | undefined,
  after: APIRole,
): Hazard[] {
  const { added, removed } = changedBits(before?.permissions, after.permissions)
  const target = roleLabel(after)
  const isHidden = (channel: Channel) =>
    canView(state, [after.id], channel) && !canView(state, [], channel)
  const reveals =
    before &&
    added & VIEW &&
    (after.id === state.id || (isOffered(state, after.id) && listedChannels(state).some(isHidden)))
  return [
    ...givesPower(added, target),
    ...(reveals ? [showsToEveryone('every channel that does not deny View Channel')] : []),
    ...(state.isNew(after.id) ? [] : takesAccess(removed, target)),
  ]
}

export function channelHazards(
  state: GuildState,
  before: Channel | undefined,
  after: Channel,
): Hazard[] {
  // A new channel is compared with its category, whose overwrites it takes by default.
  const from = before ?? state.get('channel', after.parent_id ?? '')
  const isExisting = before !== undefined && !state.isNew(after.id)
  const changes = changedOverwrites(
    from?.permission_overwrites,
    after.permission_overwrites,
  ).filter(({ id }) => !state.isDeleted(id))
  const hazards = changes.flatMap((change): Hazard[] => {
    const allow = changedBits(change.before?.allow, change.after?.allow)
    const deny = changedBits(change.before?.deny, change.after?.deny)
    const target = `${holderLabel(state, change.id)} in #${after.name}`
    const isRole = state.knows('role', change.id)
    const deletion = { kind: 'destroys', what: 'Deletes the overwrite of', target } as const
    return [
      ...givesPower(allow.added | (before ? deny.removed : 0n), target),
      ...(isExisting && !change.after ? [deletion] : []),
      ...(isExisting && isRole ? takesAccess(allow.removed | deny.added, target) : []),
    ]
  })
  const reveals =
    isExisting && changes.length > 0 && !canView(state, [], before) && canView(state, [], after)
  if (reveals) return [showsToEveryone(`#${after.name}`), ...hazards]
  const pickable = changes.filter(
    ({ id }) =>
      isExisting &&
      isOffered(state, id) &&
      !canView(state, [id], before) &&
      canView(state, [id], after),
  )
  const through = (id: string) =>
    `#${after.name}, through ${holderLabel(state, id)}, which onboarding offers`
  return [...pickable.map(({ id }) => showsToEveryone(through(id))), ...hazards]
}

export function assignmentHazards(
  state: GuildState,
  userId: string,
  before: Resources['memberRoles'] = {},
  after: Resources['memberRoles'] = {},
): Hazard[] {
  const target = holderLabel(state, userId)
  return Object.entries(after).flatMap(([roleId, holds]) => {
    if (before[roleId] === holds) return []
    if (holds) return givesRole(state, roleId, target)
    // A role can also hold a power back, by denying it in a channel.
    const others = state.get('member', userId)?.roles ?? []
    const held = [state.id, ...others, ...Object.keys(after)]
      .filter((id) => after[id] !== false)
      .reduce(
        (bits, id) =>
          bits | BigInt(state.get('role', id)?.permissions ?? 0) | inAnyChannel(state, id, 'allow'),
        0n,
      )
    const through = `, by taking the role ${holderLabel(state, roleId)} that denies it,`
    return givesPower(held & inAnyChannel(state, roleId, 'deny'), target, through)
  })
}

export function inviteHazards(state: GuildState, roleIds: string[]): Hazard[] {
  return [...new Set(roleIds)].flatMap((id) => givesRole(state, id, 'anyone who has the invite'))
}

function offeredRoles(onboarding: APIGuildOnboarding | undefined): string[] {
  const options = onboarding?.prompts.flatMap((prompt) => prompt.options) ?? []
  return [...new Set(options.flatMap((option) => option.role_ids))]
}

/** Anyone can pick a role that onboarding offers, so what the role gives is given to everyone. */
export function onboardingHazards(
  state: GuildState,
  before: APIGuildOnboarding | undefined,
  after: APIGuildOnboarding,
): Hazard[] {
  const known = after.enabled && !before?.enabled ? [] : offeredRoles(before)
  // A rebuilt role has its old ID in a projection, and Discord may still list that dead ID.
  return offeredRoles(after)
    .filter((id) => !known.includes(id) || state.isNew(id))
    .flatMap((id) => {
      const reveals = listedChannels(state).some(
        (channel) => canView(state, [id], channel) && !canView(state, [], channel),
      )
      const hidden = `the hidden channels of ${holderLabel(state, id)}, which onboarding offers`
      return [
        ...givesRole(state, id, 'anyone who picks it in onboarding'),
        ...(reveals ? [showsToEveryone(hidden)] : []),
      ]
    })
}
