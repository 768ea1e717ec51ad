import type { APIRole } from 'discord-api-types/v10'
import * as z from 'zod'
import { permissionNames } from '../../discord/permissions/flags.ts'
import { compareRoles } from '../../discord/permissions/rank.ts'
import type { Reader } from '../../tools/resolve/custom-ref.ts'
import { toHexColor } from '../_inputs.ts'
import { gradientOf } from './_colors.ts'

export const ROLES = '/guilds/{guild_id}/roles'
export const ROLE = '/guilds/{guild_id}/roles/{role_id}'

export const roleOutput = z.object({
  id: z.string(),
  name: z.string(),
  position: z.number(),
  color: z.string(),
  gradient: z.string().optional(),
  permissions: z.array(z.string()),
  hoist: z.boolean(),
  mentionable: z.boolean(),
  managed: z.boolean(),
})

export function showRole(role: APIRole): z.input<typeof roleOutput> {
  const { id, name, position, hoist, mentionable, managed } = role
  const color = toHexColor(role.colors?.primary_color ?? role.color)
  const gradient = gradientOf(role.colors)
  const looks = { color, ...(gradient && { gradient }), hoist, mentionable }
  return { id, name, position, ...looks, permissions: permissionNames(role.permissions), managed }
}

/** Reads the roles from Discord, skipping the cache. @everyone is first, and the highest is last. */
export async function fetchRoles({ discord, guild }: Reader): Promise<APIRole[]> {
  return (await discord.get(ROLES, { guild_id: guild.id })).toSorted(compareRoles)
}

/** The updates that make each role's position equal to its index. No role is hidden from a bot. */
export function positionUpdates(lowestFirst: APIRole[]): { id: string; position: number }[] {
  return lowestFirst.flatMap(({ id, position }, index) =>
    position === index ? [] : { id, position: index },
  )
}
