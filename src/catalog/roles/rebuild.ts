import type { APIRole } from 'discord-api-types/v10'
import * as z from 'zod'
import { permissionNames } from '../../discord/permissions/flags.ts'
import type { Channel, Guild } from '../../tools/guild.ts'
import { childrenWith } from '../../tools/plan/permission-changes.ts'
import { roleLabel } from '../../tools/resolve/names.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { bulkOutput } from '../_bulk.ts'
import { ignoreMissing } from '../_deletes.ts'
import { countOf, diffFields, pick } from '../_edits.ts'
import { indexOfPlace, placeInput } from '../_positions.ts'
import { decimal, OVERWRITE_TYPES, overwriteNeeds, showOverwrite } from '../channels/_overwrites.ts'
import { checkAssignable, MAX_ROLE_CHANGES, setRoleOfEach } from '../members/_roles.ts'
import { allowsGradients } from './_colors.ts'
import { fetchRoles, positionUpdates, ROLES, roleOutput, showRole } from './_role.ts'

const OVERWRITE = '/channels/{channel_id}/permissions/{overwrite_id}'

const rebuildInput = z.object({
  name: z.string().min(1).max(100),
  permissions: decimal,
  colors: z.array(z.int().min(0)).min(1).max(3),
  hoist: z.boolean(),
  mentionable: z.boolean(),
  unicode_emoji: z.string().optional(),
  /** Among the roles, lowest first. */
  place: placeInput.optional(),
  /** 0.1.0 logged this in place of `place`. */
  above_role_id: ref.id().optional(),
  overwrites: z.array(z.strictObject({ channel_id: ref.id(), allow: decimal, deny: decimal })),
})

type RebuildInput = z.output<typeof rebuildInput>

/** The overwrites whose channels are still there. The role has no ID yet. */
function restorableOverwrites(guild: Guild, { overwrites }: RebuildInput) {
  return overwrites.flatMap(({ channel_id, allow, deny }) => {
    const channel = guild.channels.find(({ id }) => id === channel_id)
    return channel ? { channel, after: { id: '', type: OVERWRITE_TYPES.role, allow, deny } } : []
  })
}

/** Channels that differed from their category only by this role, and would now follow it. */
function syncedByDeletion(guild: Guild, restored: Channel[]): Channel[] {
  return restored
    .flatMap(({ id, permission_overwrites }) =>
      childrenWith(guild.channels, id, permission_overwrites),
    )
    .filter((child) => !restored.includes(child))
}

/** Discord refuses a gradient or an icon in a guild that has since lost the feature. */
function allowedStyle(guild: Guild, { colors, unicode_emoji }: RebuildInput) {
  const features: string[] = guild.data.features
  const allowed = allowsGradients(guild) ? colors : colors.slice(0, 1)
  const [primary_color = 0, secondary_color = null, tertiary_color = null] = allowed
  return {
    colors: { primary_color, secondary_color, tertiary_color },
    unicode_emoji: features.includes('ROLE_ICONS') ? unicode_emoji : undefined,
  }
}

/** The role that the rebuilt one will rank just above. */
function roleBelow(guild: Guild, { place, above_role_id }: RebuildInput): APIRole | undefined {
  const lowestFirst = guild.roles.toReversed()
  if (place) return lowestFirst[indexOfPlace(lowestFirst, place) - 1]
  return lowestFirst.find(({ id }) => id === above_role_id)
}

function lostInRebuild(guild: Guild, input: RebuildInput): string[] {
  const target = roleLabel(input)
  const style = allowedStyle(guild, input)
  const dropped = input.overwrites.length - restorableOverwrites(guild, input).length
  const losesGradient = input.colors.length > 1 && style.colors.secondary_color === null
  return [
    dropped > 0 &&
      `the overwrites of ${target} in ${countOf(dropped, 'deleted or hidden channel')}`,
    losesGradient && `the gradient of ${target}, which needs more boosts`,
    input.unicode_emoji !== style.unicode_emoji && `the icon of ${target}, which needs more boosts`,
  ].filter((text) => text !== false)
}

export const rebuildRole: Tool = tool({
  name: 'rebuild_role',
  title: 'Rebuild a deleted role',
  description: 'Creates a role with the place and overwrites of a deleted one, for undo_action.',
  toolset: 'roles',
  listed: false,
  risk: 'varies',
  projectable: true,
  audited: true,
  permissions: ['ManageRoles'],
  input: rebuildInput,
  output: z.object({ role: roleOutput }),
  needs(input, guild) {
    const below = roleBelow(guild, input)
    return [
      { grants: BigInt(input.permissions) },
      below && { aboveRole: below },
      ...restorableOverwrites(guild, input).flatMap(({ channel, after }) =>
        overwriteNeeds(guild, channel, [{ id: after.id, after }]),
      ),
    ]
  },
  plan({ guild }, input) {
    const { name, permissions, hoist, mentionable } = input
    const target = roleLabel(input)
    // Categories come first, because a change to one reaches the channels that are synced with it.
    const overwrites = restorableOverwrites(guild, input).sort(
      (a, b) => Number(Boolean(a.channel.parent_id)) - Number(Boolean(b.channel.parent_id)),
    )
    const excluded = syncedByDeletion(
      guild,
      overwrites.map(({ channel }) => channel),
    )
    return {
      summary: `Rebuild the role ${target}`,
      changes: [
        ...diffFields(target, {}, { name, permissions: permissionNames(permissions) }),
        ...overwrites.map(({ channel, after }) => ({
          target: `#${channel.name}`,
          field: `permissions of ${target}`,
          after: pick(showOverwrite(guild, after), ['allow', 'deny']),
        })),
      ],
      lost: lostInRebuild(guild, input),
      about: { mentioned: overwrites.map(({ channel }) => channel.id) },
      data: {
        body: { name, permissions, hoist, mentionable, ...allowedStyle(guild, input) },
        overwrites: overwrites.map(({ channel, after: { type, allow, deny } }) => ({
          channel_id: channel.id,
          body: { type, allow, deny },
        })),
        excludedIds: excluded.map(({ id }) => id),
        belowId: roleBelow(guild, input)?.id,
      },
    }
  },
  async run(ctx, _input, { body, overwrites, excludedIds, belowId }) {
    const { discord, guild } = ctx
    const role = await discord.post(ROLES, { guild_id: guild.id, body })
    for (const overwrite of overwrites) {
      const request = { ...overwrite, overwrite_id: role.id }
      await discord.put(OVERWRITE, request)
    }
    for (const channel_id of excludedIds) {
      await ignoreMissing(discord.delete(OVERWRITE, { channel_id, overwrite_id: role.id }))
    }
    if (!belowId || belowId === guild.id) return { role: showRole(role) }
    const others = (await fetchRoles(ctx)).filter(({ id }) => id !== role.id)
    const position = Math.max(1, others.findIndex(({ id }) => id === belowId) + 1)
    const updates = positionUpdates(others.toSpliced(position, 0, { ...role, position: -1 }))
    await discord.patch(ROLES, { guild_id: guild.id, body: updates })
    return { role: showRole({ ...role, position }) }
  },
  undo: (_input, { body }, { role: { id } }) => ({
    steps: [{ tool: 'delete_role', input: { role_id: id } }],
    unchanged: [{ path: `${ROLES}/${id}`, fields: body }],
  }),
})

export const restoreRoleHolders: Tool = tool({
  name: 'restore_role_holders',
  title: 'Give a rebuilt role back',
  description: 'Gives a role to those who had it, for undo_action. Anyone who has left is skipped.',
  toolset: 'roles',
  listed: false,
  risk: 'varies',
  projectable: true,
  bulk: true,
  idempotent: true,
  audited: true,
  permissions: ['ManageRoles'],
  input: z.object({
    role_id: ref.role({ fresh: true }),
    // Reading thousands of members would double the requests, so these are not looked up.
    user_ids: z.array(ref.id()).min(1).max(MAX_ROLE_CHANGES),
  }),
  output: bulkOutput,
  needs: ({ role_id: role }) => [{ aboveRole: role }],
  plan(ctx, { role_id: role, user_ids }) {
    checkAssignable(ctx, role)
    const target = roleLabel(role)
    const members = countOf(user_ids.length, 'member')
    return {
      summary: `Give ${target} back to ${members}`,
      changes: [{ target, field: 'given back to', after: members }],
      destructive: user_ids.length > 1,
    }
  },
  run(ctx, { role_id: role, user_ids }) {
    const users = user_ids.map((id) => ({ id }))
    return setRoleOfEach(ctx, users, role, true)
  },
})
