import type { APIRole, APIRoleColors } from 'discord-api-types/v10'
import * as z from 'zod'
import { permissionNames } from '../../discord/permissions/flags.ts'
import { roleLabel } from '../../tools/resolve/names.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { diffFields, editedFields, omitUndefined, toEditInput, valuesFor } from '../_edits.ts'
import { color, permissions, toHexColor } from '../_inputs.ts'
import { visibleChannels } from '../channels/_channel.ts'
import { overwritesOf } from '../channels/_overwrites.ts'
import { allowsGradients, type ColorEdit, colorsAfter, gradient, gradientOf } from './_colors.ts'
import { ROLE, ROLES, roleOutput, showRole } from './_role.ts'

const settings = z.object({
  name: z.string().trim().min(1).max(100),
  color: color().optional(),
  gradient: gradient().optional(),
  permissions: permissions().optional(),
  hoist: z.boolean().optional().describe('Show its members apart'),
  mentionable: z.boolean().optional(),
})

type RoleSettings = Partial<Omit<z.output<typeof settings>, keyof ColorEdit>>

const NO_COLORS = { primary_color: 0, secondary_color: null, tertiary_color: null }

function toBody({ name, permissions, hoist, mentionable }: RoleSettings, colors?: APIRoleColors) {
  return { name, colors, permissions: permissions?.toString(), hoist, mentionable }
}

/** Formats settings as `showRole` does, so that the two can be compared. */
function showSettings(given: RoleSettings, colors?: APIRoleColors) {
  return omitUndefined({
    name: given.name,
    color: colors && toHexColor(colors.primary_color),
    gradient: colors && (gradientOf(colors) ?? null),
    permissions: given.permissions === undefined ? undefined : permissionNames(given.permissions),
    hoist: given.hoist,
    mentionable: given.mentionable,
  })
}

function addedBits(role: APIRole, wanted: bigint | undefined): bigint {
  return (wanted ?? 0n) & ~BigInt(role.permissions)
}

export const listRoles: Tool = tool({
  name: 'list_roles',
  title: 'List roles',
  description: "The guild's roles, highest first.",
  toolset: 'roles',
  risk: 'read',
  permissions: [],
  input: z.object({}),
  output: z.object({ roles: z.array(roleOutput) }),
  list: { field: 'roles' },
  run: (ctx) => ({ roles: ctx.guild.roles.map(showRole) }),
})

export const createRole: Tool = tool({
  name: 'create_role',
  title: 'Create a role',
  description: 'Creates a role at the bottom. It has no permissions unless some are given.',
  toolset: 'roles',
  risk: 'varies',
  projectable: true,
  audited: true,
  permissions: ['ManageRoles'],
  input: settings,
  output: z.object({ role: roleOutput }),
  needs: (input) => [{ grants: input.permissions ?? 0n }],
  plan({ guild }, input) {
    const colors = colorsAfter(guild, input)
    return {
      summary: `Create the role ${roleLabel(input)}`,
      changes: diffFields(roleLabel(input), {}, showSettings(input, colors)),
      data: { colors },
    }
  },
  async run(ctx, input, { colors }) {
    // If `permissions` is left out, Discord copies those of @everyone.
    // https://discord.com/developers/docs/resources/guild#create-guild-role
    const body = toBody({ ...input, permissions: input.permissions ?? 0n }, colors)
    return { role: showRole(await ctx.discord.post(ROLES, { guild_id: ctx.guild.id, body })) }
  },
  undo({ permissions = 0n }, { colors = NO_COLORS }, { role: { id, name, hoist, mentionable } }) {
    const fields = toBody({ name, permissions, hoist, mentionable }, colors)
    return {
      steps: [{ tool: 'delete_role', input: { role_id: id } }],
      unchanged: [{ path: `${ROLES}/${id}`, fields }],
      left: { id },
    }
  },
  async changedSince(now, { id }) {
    const counts = await now.discord.get(`${ROLES}/member-counts`, { guild_id: now.guild.id })
    if (counts[id]) return 'members have been given it'
    const channels = await visibleChannels(now)
    const isUsed = channels.flatMap(overwritesOf).some((overwrite) => overwrite.id === id)
    return isUsed && 'a channel has been given permissions for it'
  },
})

export const editRole: Tool = tool({
  name: 'edit_role',
  title: 'Edit a role',
  description: 'Changes a role. permissions replaces the whole set.',
  toolset: 'roles',
  risk: 'varies',
  projectable: true,
  idempotent: true,
  audited: true,
  permissions: ['ManageRoles'],
  input: z.object({
    role_id: ref.role({ fresh: true }),
    ...settings.partial().shape,
    clear: z.array(z.enum(['gradient'])).optional(),
  }),
  output: z.object({ role: roleOutput }),
  needs: ({ role_id: role, permissions }) => [
    { aboveRole: role },
    { grants: addedBits(role, permissions) },
  ],
  plan({ guild }, { role_id: role, clear, ...given }) {
    const colors = colorsAfter(guild, editedFields(given, clear), role)
    const after = showSettings(given, colors)
    const current = { ...showRole(role), permissions: role.permissions }
    // A guild that has lost the perk keeps its gradients, but cannot set them again.
    const losesGradient = colors && current.gradient && !allowsGradients(guild)
    const before = valuesFor(losesGradient ? { ...current, gradient: null } : current, after)
    return {
      summary: `Edit the role ${roleLabel(role)}`,
      changes: diffFields(roleLabel(role), showRole(role), after),
      lost: losesGradient ? ['its gradient'] : undefined,
      data: { before, colors },
    }
  },
  async run(ctx, { role_id: role, ...given }, { colors }) {
    const target = { guild_id: ctx.guild.id, role_id: role.id, body: toBody(given, colors) }
    return { role: showRole(await ctx.discord.patch(ROLE, target)) }
  },
  undo: ({ role_id: role, ...given }, { before, colors }) => ({
    steps: [{ tool: 'edit_role', input: { role_id: role.id, ...toEditInput(before) } }],
    unchanged: [{ path: `${ROLES}/${role.id}`, fields: omitUndefined(toBody(given, colors)) }],
  }),
})
