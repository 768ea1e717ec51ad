import { createDiscord, type Discord } from '../../discord/client.ts'
import { isMissingOrHidden } from '../../discord/errors.ts'
import { botTransport } from '../../discord/transport.ts'
import type { Env } from '../../runtime/env.ts'

/** The pipeline's own reads. They are never journalled, so that a replay checks rights anew. */
export function unrecordedDiscord(env: Env): Discord {
  return createDiscord(botTransport(env))
}

let self: { token: unknown; id: string } | undefined

/** The bot's own user ID. It never changes for a token, so an isolate asks once. */
export async function botUserId(env: Env): Promise<string> {
  if (!self || self.token !== env.DISCORD_TOKEN) {
    const { id } = await unrecordedDiscord(env).get('/users/@me', { cache: 'allow' })
    self = { token: env.DISCORD_TOKEN, id }
  }
  return self.id
}

/** Undefined when Discord has no such thing, or with `statuses` of 403, hides it from the bot. */
export async function undefinedIfMissing<Value>(
  read: Promise<Value>,
  statuses = [404],
): Promise<Value | undefined> {
  try {
    return await read
  } catch (error) {
    if (isMissingOrHidden(error) && statuses.includes(error.status)) return undefined
    throw error
  }
}

/** The `cache` option of a read. */
export function caching(fresh: boolean | undefined): 'allow' | undefined {
  return fresh ? undefined : 'allow'
}
