import { redact } from '../runtime/redact.ts'
import { fixFor, TURN_ON_COMMUNITY } from './error-fixes.ts'
import { BLOCKED, DiscordError, type FieldError } from './errors.ts'

export const BLOCKED_ADDRESS = " Cloudflare is refusing the bot's address, which stops every call."
const CHANNEL_WRITE = /^(POST \/guilds\/[^/]+\/channels|PATCH \/channels\/[^/]+)$/

function fieldErrors(node: unknown, field = ''): FieldError[] {
  if (typeof node !== 'object' || node === null) return []
  return Object.entries(node).flatMap(([key, value]) => {
    if (key === '_errors' && Array.isArray(value)) {
      return value.map((error) => ({ field, message: String(error?.message) }))
    }
    if (/^\d+$/.test(key)) return fieldErrors(value, `${field}[${key}]`)
    return fieldErrors(value, field ? `${field}.${key}` : key)
  })
}

/** Without Community, Discord only lists the numbers of the other types of channel. */
function fixForFields(call: string, fields: FieldError[]): string | undefined {
  if (!CHANNEL_WRITE.test(call) || !fields.some(({ field }) => field === 'type')) return undefined
  return `Announcement and stage channels need Community. ${TURN_ON_COMMUNITY}, or choose another type.`
}

/**
 * The error for a failed response. `body` is its parsed JSON, or its text if it is not JSON. `call`
 * is like `GET /route`, and `waitSeconds` is how long a 429 lasts, where the body may not say.
 */
export function discordError(
  status: number,
  body: unknown,
  call: string,
  waitSeconds?: number,
): DiscordError {
  // Discord's own refusals are JSON, so a page is Cloudflare's.
  const isPage = typeof body === 'string' && body !== ''
  const json = (typeof body === 'object' ? (body ?? {}) : {}) as Record<string, unknown>
  const ownCode = typeof json.code === 'number' ? json.code : undefined
  const discordCode = isPage && status === 403 ? BLOCKED : ownCode
  const retryAfter =
    waitSeconds ?? (typeof json.retry_after === 'number' ? json.retry_after : undefined)
  const fields = fieldErrors(json.errors)
  const error = (code: string, message: string) =>
    new DiscordError(code, redact(message, {}), { status, discordCode, retryAfter, fields })

  if (status === 429) {
    const when = retryAfter === undefined ? 'later' : `in ${Math.ceil(retryAfter)} s`
    const cause = isPage ? BLOCKED_ADDRESS : ''
    return error('RATE_LIMITED', `Discord is rate limiting ${call}. Try again ${when}.${cause}`)
  }
  if (status >= 500) {
    return error('DISCORD_UNAVAILABLE', `Discord answered ${call} with ${status}. Try again later.`)
  }
  // A 401 with a code of its own is about something else, such as a webhook's token.
  if (status === 401 && !discordCode) {
    return error(
      'BAD_TOKEN',
      `Discord rejected the bot's token for ${call}. Set DISCORD_TOKEN to the current one, ` +
        'from Bot > Reset Token in the Developer Portal.',
    )
  }
  const reason = typeof json.message === 'string' ? json.message : 'no reason given'
  const numbers = ownCode ? `${status}, code ${ownCode}` : status
  const lines = [
    `Discord refused ${call} (${numbers}): ${reason}`,
    ...fields.map(({ field, message }) => (field ? `${field}: ${message}` : message)),
    fixFor(discordCode) ?? fixForFields(call, fields),
  ]
  return error('DISCORD_REFUSED', lines.filter(Boolean).join('\n'))
}
