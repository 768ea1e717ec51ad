import { GuildhandError } from '../config/errors.ts'
import { redact } from '../config/redact.ts'

/** What Discord said is wrong with one field of a request. */
export interface FieldError {
  /** Such as `embeds[0].title`; empty when the fault is with the whole body. */
  field: string
  message: string
}

interface Details {
  status: number
  discordCode?: number
  retryAfter?: number
  fields?: FieldError[]
}

/**
 * A call to Discord that failed. `code` is `DISCORD_REFUSED`, `BAD_TOKEN`, `RATE_LIMITED`,
 * `DISCORD_UNAVAILABLE`, or `OUTCOME_UNKNOWN` for a write that may have been applied.
 *
 * @example
 * if (error instanceof DiscordError && error.discordCode === 50007) return 'Your DMs are closed.'
 */
export class DiscordError extends GuildhandError {
  override name = 'DiscordError'
  /** The HTTP status, or 0 when no answer came. */
  readonly status: number
  /** Discord's own error number, such as 50013 for a missing permission. */
  readonly discordCode: number | undefined
  /** Seconds until a rate limit ends. */
  readonly retryAfter: number | undefined
  readonly fields: FieldError[]

  constructor(code: string, message: string, details: Details) {
    super(code, message)
    this.status = details.status
    this.discordCode = details.discordCode
    this.retryAfter = details.retryAfter
    this.fields = details.fields ?? []
  }
}

const FIXES: Record<number, string> = {
  50001: 'Check that the bot is in the server, can view the channel and has the intent it needs.',
  50013:
    "Give the bot's role the permission, and move it above any role or member that it acts on.",
}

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

/** The error for a failed answer. `body` is its parsed JSON, if any; `call` is like `GET /route`. */
export function discordError(status: number, body: unknown, call: string): DiscordError {
  const answer = (typeof body === 'object' ? (body ?? {}) : {}) as Record<string, unknown>
  const discordCode = typeof answer.code === 'number' ? answer.code : undefined
  const retryAfter = typeof answer.retry_after === 'number' ? answer.retry_after : undefined
  const fields = fieldErrors(answer.errors)
  const error = (code: string, message: string) =>
    new DiscordError(code, redact(message, {}), { status, discordCode, retryAfter, fields })

  if (status === 429) {
    const when = retryAfter === undefined ? 'later' : `in ${Math.ceil(retryAfter)} s`
    return error('RATE_LIMITED', `Discord is rate limiting ${call}. Try again ${when}.`)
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
  const said = typeof answer.message === 'string' ? answer.message : 'no reason given'
  const numbers = discordCode ? `${status}, code ${discordCode}` : status
  const lines = [
    `Discord refused ${call} (${numbers}): ${said}`,
    ...fields.map(({ field, message }) => (field ? `${field}: ${message}` : message)),
    FIXES[discordCode ?? 0],
  ]
  return error('DISCORD_REFUSED', lines.filter(Boolean).join('\n'))
}

/** An error as plain data. RPC and JSON both lose an error's class and fields; this does not. */
export interface ErrorData {
  name: string
  message: string
  code?: string
  discord?: Details
}

export function errorToData(error: unknown): ErrorData {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) }
  const { name, message } = error
  if (!(error instanceof GuildhandError)) return { name, message }
  if (!(error instanceof DiscordError)) return { name, message, code: error.code }
  const { code, status, discordCode, retryAfter, fields } = error
  return { name, message, code, discord: { status, discordCode, retryAfter, fields } }
}

const BUILT_IN_ERRORS = [TypeError, RangeError, SyntaxError, ReferenceError, URIError]

export function errorFromData({ name, message, code, discord }: ErrorData): Error {
  const named = (error: Error) => Object.assign(error, { name })
  if (code === undefined) {
    const BuiltIn = BUILT_IN_ERRORS.find((kind) => kind.name === name) ?? Error
    return named(new BuiltIn(message))
  }
  return named(
    discord ? new DiscordError(code, message, discord) : new GuildhandError(code, message),
  )
}
