import type { APIRole, APIRoleColors } from 'discord-api-types/v10'
import type * as z from 'zod'
import { GuildhandError } from '../../runtime/errors.ts'
import { refuse } from '../../tools/errors.ts'
import type { Guild } from '../../tools/guild.ts'
import { color, parsedString, toHexColor } from '../_inputs.ts'

export const HOLOGRAPHIC = 'holographic'

// The only three colours that Discord allows together.
// https://docs.discord.com/developers/topics/permissions#role-object-role-colors-object
const HOLOGRAPHIC_COLORS = {
  primary_color: 11_127_295,
  secondary_color: 16_759_788,
  tertiary_color: 16_761_760,
}

/** The colour that a role's `color` fades into, as #rrggbb, or `holographic`. */
export function gradient(): z.ZodType<string> {
  const parse = (text: string) => {
    if (text.toLowerCase() === HOLOGRAPHIC) return HOLOGRAPHIC
    const { data } = color().safeParse(text)
    if (data !== undefined) return toHexColor(data)
    throw new GuildhandError('INVALID_INPUT', `must be one colour as #rrggbb, or ${HOLOGRAPHIC}`)
  }
  return parsedString(parse, `A second #rrggbb, or ${HOLOGRAPHIC}`)
}

export function allowsGradients(guild: Guild): boolean {
  return (guild.data.features as string[]).includes('ENHANCED_ROLE_COLORS')
}

export function gradientOf(colors: APIRoleColors | undefined): string | undefined {
  if (typeof colors?.tertiary_color === 'number') return HOLOGRAPHIC
  const second = colors?.secondary_color
  return typeof second === 'number' ? toHexColor(second) : undefined
}

/** A `gradient` of null removes it. */
export interface ColorEdit {
  color?: number
  gradient?: string | null
}

/** The colours of a role after an edit, or of a new one. Undefined if the edit leaves them alone. */
export function colorsAfter(
  guild: Guild,
  given: ColorEdit,
  role?: APIRole,
): APIRoleColors | undefined {
  if (given.color === undefined && given.gradient === undefined) return undefined
  if (given.gradient && !allowsGradients(guild)) {
    refuse(
      'NOT_ALLOWED',
      `${guild.name} lacks Enhanced Role Styles, which a gradient needs. Unlock that perk with boosts, or give only color.`,
    )
  }
  if (given.gradient === HOLOGRAPHIC) {
    const { primary_color } = HOLOGRAPHIC_COLORS
    if ((given.color ?? primary_color) === primary_color) return HOLOGRAPHIC_COLORS
    refuse('INVALID_INPUT', 'Discord fixes the colours of a holographic role. Leave color out.')
  }
  // A new colour keeps the gradient, unless Discord would refuse the two together.
  const current = gradientOf(role?.colors)
  const kept = allowsGradients(guild) && current !== HOLOGRAPHIC ? current : undefined
  const second = given.gradient === undefined ? kept : given.gradient
  return {
    primary_color: given.color ?? role?.colors?.primary_color ?? role?.color ?? 0,
    secondary_color: second ? color().parse(second) : null,
    tertiary_color: null,
  }
}
