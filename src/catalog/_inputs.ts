import * as z from 'zod'
import { parsePermissions } from '../discord/permissions/flags.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { parseDuration } from '../text/duration.ts'
import { visibleForm } from '../text/look-alikes.ts'

/**
 * A parameter that `parse` reads. Its schema says string, since many MCP clients reject unions.
 * Models often send a number or a list instead, so those are converted to text first.
 */
export function parsedString<Value>(
  parse: (text: string) => Value,
  description: string,
): z.ZodType<Value> {
  const asText = (given: unknown) =>
    Number.isSafeInteger(given) || Array.isArray(given) ? String(given) : given
  const parsed = z.string().transform((text, context) => {
    // Spaces stand for leaving the parameter out. Parsed, they would mean "no permissions".
    if (text !== '' && visibleForm(text) === '') {
      context.addIssue({ code: 'custom', message: 'is blank' })
      return z.NEVER
    }
    try {
      return parse(text.trim())
    } catch (error) {
      if (!(error instanceof GuildhandError)) throw error
      context.addIssue({ code: 'custom', message: error.message })
      return z.NEVER
    }
  })
  return z.preprocess(asText, parsed).describe(description)
}

export function permissions(): z.ZodType<bigint> {
  return parsedString(parsePermissions, 'Names such as "ViewChannel,SendMessages", or a decimal')
}

export function duration(): z.ZodType<number> {
  return parsedString(
    (text) => parseDuration(text, { bareUnit: 'm' }),
    '30m, 1h, 7d; a number is minutes',
  )
}

const WHITE = 0xffffff

function parseColor(text: string): number {
  if (/^#[\da-f]{6}$/i.test(text)) return Number.parseInt(text.slice(1), 16)
  if (/^\d+$/.test(text) && Number(text) <= WHITE) return Number(text)
  throw new GuildhandError('INVALID_INPUT', `must be #rrggbb, or an integer up to ${WHITE}`)
}

export function color(): z.ZodType<number> {
  return parsedString(parseColor, '#rrggbb')
}

export function toHexColor(value: number): string {
  return `#${value.toString(16).padStart(6, '0')}`
}
