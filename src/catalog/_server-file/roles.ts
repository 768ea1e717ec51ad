import type { APIRole } from 'discord-api-types/v10'
import {
  PERMISSION_NAMES,
  type PermissionName,
  permissionBits,
  permissionNames,
} from '../../discord/permissions/flags.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { Guild } from '../../tools/guild.ts'
import { roleLabel } from '../../tools/resolve/names.ts'
import { omitUndefined, pick, toEditInput } from '../_edits.ts'
import { keepsOrder } from '../_positions.ts'
import { allowsGradients, type ColorEdit, gradientOf, HOLOGRAPHIC } from '../roles/_colors.ts'
import { showRole } from '../roles/_role.ts'
import type { FilePlanner, Subject } from './file-planner.ts'
import { type Entry, entriesOf, match, repeats } from './match.ts'
import { isAlike, isSameName } from './names.ts'
import { reordering } from './order.ts'
import type { FileRole } from './schema.ts'

/** Discord has bits with no documented name. A file cannot list those, so they stay as they are. */
export const NAMED_BITS: bigint = permissionBits(PERMISSION_NAMES)

const EXPORTED = ['color', 'gradient', 'hoist', 'mentionable', 'permissions']

export const rolesOf = (guild: Guild): APIRole[] => guild.roles.filter(({ id }) => id !== guild.id)

/** A snapshot also says which roles have no gradient, so that a restore removes a later one. */
export function exportRoles(guild: Guild, isSnapshot: boolean): UnknownRecord[] {
  const defaults = isSnapshot && { gradient: null }
  return rolesOf(guild).map((role) => ({
    name: role.name,
    id: role.id,
    ...(role.managed ? { managed: true } : { ...defaults, ...pick(showRole(role), EXPORTED) }),
  }))
}

export function exportEveryone(guild: Guild): PermissionName[] {
  return permissionNames(guild.roles.find(({ id }) => id === guild.id)?.permissions ?? '0')
}

export function matchRoles(planner: FilePlanner, roles: FileRole[] | undefined): Entry<FileRole>[] {
  // People write @Helper for the role Helper, but a role's own name may begin with an @ too.
  const isMention = ({ id, name }: FileRole) =>
    !id && /^@./.test(name) && !rolesOf(planner.start).some((role) => role.name === name)
  const named = roles?.map((role) =>
    isMention(role) ? { ...role, name: role.name.slice(1) } : role,
  )
  const entries = entriesOf(named, ['roles'])
  for (const { name, path, wanted } of entries) {
    const message = '@everyone is not listed with the roles. Give its permissions under everyone.'
    if (name.trim() === 'everyone' && !wanted.id) planner.report({ path, message })
  }
  const isSameKind = ({ wanted }: Entry<FileRole>, role: APIRole) =>
    (wanted.managed ?? false) === role.managed
  planner.report(
    ...repeats(entries),
    ...match(entries, rolesOf(planner.start), [
      (entry, role) => isSameKind(entry, role) && isSameName(entry.name, role.name),
      (entry, role) => isSameKind(entry, role) && isAlike(entry.name, role.name),
      // A role that was exported as an ordinary one is never a bot's role of the same name.
      ({ name, wanted }, role) => !wanted.id && role.managed && isAlike(name, role.name),
    ]),
  )
  return entries
}

function colorDifferences(planner: FilePlanner, wanted: FileRole, role?: APIRole): ColorEdit {
  const current = gradientOf(role?.colors) ?? null
  let gradient = wanted.gradient === current ? undefined : wanted.gradient
  if (gradient && !allowsGradients(planner.guild)) {
    const cause = 'the guild lacks Enhanced Role Styles, a perk of boosts'
    planner.skipped.push(`The gradient of ${roleLabel(wanted)} is left out, since ${cause}.`)
    gradient = undefined
  }
  // Discord fixes the colours of a holographic role.
  const isFixed = wanted.gradient === HOLOGRAPHIC && (gradient ?? current) === HOLOGRAPHIC
  const isSame = wanted.color === (role?.colors?.primary_color ?? role?.color ?? 0)
  return { color: isFixed || isSame ? undefined : wanted.color, gradient }
}

/** The arguments of `create_role` or `edit_role` for what differs. */
function differences(planner: FilePlanner, wanted: FileRole, role?: APIRole): UnknownRecord {
  const differing = <Value>(value: Value, current: Value) => (value === current ? undefined : value)
  const held = BigInt(role?.permissions ?? 0)
  const listed = wanted.permissions
    ? permissionBits(wanted.permissions) | (held & ~NAMED_BITS)
    : held
  const bits = planner.grantable(roleLabel(wanted), held, listed, listed & ~held)
  const { color, gradient } = colorDifferences(planner, wanted, role)
  return omitUndefined({
    name: role && isSameName(wanted.name, role.name) ? undefined : wanted.name,
    color,
    gradient,
    hoist: differing(wanted.hoist, role?.hoist ?? false),
    mentionable: differing(wanted.mentionable, role?.mentionable ?? false),
    permissions: differing(bits, held)?.toString(),
  })
}

async function editRole(planner: FilePlanner, subject: Subject, wanted: FileRole, role: APIRole) {
  // A managed role is only named, so any spelling will do.
  const fields = differences(planner, role.managed ? { ...wanted, name: role.name } : wanted, role)
  if (Object.keys(fields).length === 0) return
  const obstacle = role.managed
    ? 'It belongs to a bot or an integration.'
    : planner.guild.lacks({ aboveRole: role })?.message
  const what = `${roleLabel(role)} is left alone, though its ${Object.keys(fields).join(', ')} should change.`
  // Someone who may edit no role at all gets the step's own refusal.
  if (obstacle && !planner.guild.lacks({ permissions: ['ManageRoles'] }))
    planner.skipped.push(`${what} ${obstacle}`)
  else await planner.add(subject, 'edit_role', { role_id: role.id, ...toEditInput(fields) })
}

export async function planRole(planner: FilePlanner, entry: Entry<FileRole>): Promise<void> {
  const { wanted } = entry
  const role = planner.start.data.roles.find(({ id }) => id === entry.id)
  if (role) return editRole(planner, entry, wanted, role)
  if (!wanted.managed) return planner.create(entry, 'create_role', differences(planner, wanted))
  planner.notes.push(
    `${roleLabel(wanted)} is not made, since only its bot or integration can make it.`,
  )
}

export async function planEveryone(
  planner: FilePlanner,
  permissions: PermissionName[],
): Promise<void> {
  const role = planner.guild.roles.at(-1) as APIRole
  const { name } = role
  await editRole(planner, { name, path: ['everyone'] }, { name, permissions }, role)
}

/** One request sets all the positions. Roles that rank too high stay where they are. */
export async function planRoleOrder(
  planner: FilePlanner,
  entries: Entry<FileRole>[],
): Promise<void> {
  const { guild, start } = planner
  const wanted = entries.flatMap(({ id }) => id ?? [])
  const movable = rolesOf(guild)
    .filter((role) => !guild.lacks({ aboveRole: role }))
    .map(({ id }) => id)
  const role_ids = reordering(
    movable,
    wanted.filter((id) => movable.includes(id)),
    new Set(wanted.filter((id) => !start.data.roles.some((role) => role.id === id))),
  )
  const subject = { name: 'The order of the roles', path: ['roles'] }
  if (role_ids.length > 0 && !(await planner.add(subject, 'reorder_roles', { role_ids }))) return
  if (keepsOrder(planner.guild.roles, wanted)) return
  const fixed = guild.roles.filter(({ id }) => wanted.includes(id) && !movable.includes(id))
  planner.skipped.push(
    `The order of the roles is not all as listed, since nothing can be moved past ${fixed.map(roleLabel).join(', ')}. ` +
      'Someone who ranks higher can, under Server Settings > Roles.',
  )
}
