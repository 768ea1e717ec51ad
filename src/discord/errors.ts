import { GuildhandError } from '../runtime/errors.ts'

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

/** Cloudflare, which stands in front of Discord, turned the request away. */
export const BLOCKED = 40333
export const NEEDS_TWO_FACTOR = 60003

/** Whether this is a 403 that only the bot's operator can end, whatever the bot's permissions. */
export function isShutOut(error: unknown): boolean {
  return (
    error instanceof DiscordError && [BLOCKED, NEEDS_TWO_FACTOR].includes(error.discordCode ?? 0)
  )
}

/** Whether Discord has no such thing, or hides it from the bot. */
export function isMissingOrHidden(error: unknown): error is DiscordError {
  return error instanceof DiscordError && [403, 404].includes(error.status) && !isShutOut(error)
}

/** An error as plain data. RPC and JSON both lose an error's class and fields; this does not. */
export interface ErrorData {
  name: string
  message: string
  code?: string
  discord?: Details
}

/** Errors cross RPC as data, so a throw can only mean that the Durable Object itself failed. */
export type RpcResult = { result: unknown } | { error: ErrorData }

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
