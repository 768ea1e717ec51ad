import { GuildhandError, hasCode } from './errors.ts'

/**
 * Cloudflare's error has no code, only text such as "Exceeded allowed rows written in Durable
 * Objects free tier." Reads may then be refused too, until the allowance starts again at 00:00 UTC.
 * https://developers.cloudflare.com/durable-objects/platform/pricing/
 */
const REFUSAL = /Exceeded allowed .+ in Durable Objects free tier/i

/** Whether the free plan's allowance for the day is used up. */
export function isDailyLimit(error: unknown): boolean {
  return hasCode(error, 'DAILY_LIMIT') || (error instanceof Error && REFUSAL.test(error.message))
}

/** Gives Cloudflare's refusal a code and a fix. Any other error is returned as it is. */
export function explainDailyLimit(error: unknown): unknown {
  if (error instanceof GuildhandError || !isDailyLimit(error)) return error
  const message =
    "The bot has used up the day's storage allowance on Cloudflare's free plan. " +
    'Try again after 00:00 UTC, or move to the paid plan.'
  return new GuildhandError('DAILY_LIMIT', message, { cause: error })
}
