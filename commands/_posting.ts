import { type AutomationContext, DiscordError, type Message } from 'guildhand'
import type { Copy } from './_evidence.ts'
import { withStoredChannel } from './_rebuilt.ts'

type PostBody = Pick<Message, 'content' | 'embeds'> & { allowed_mentions?: { users: string[] } }

/**
 * Posts as the bot, in the channel or in the one that an undo rebuilt in its place. Returns false
 * if the channel is deleted, locked or closed to the bot. Temporary failures, such as an outage,
 * are thrown.
 */
export async function tryPost(
  ctx: AutomationContext,
  channel_id: string,
  body: PostBody,
  files?: Copy[],
): Promise<boolean> {
  try {
    await withStoredChannel(ctx, channel_id, (id) =>
      ctx.discord.post('/channels/{channel_id}/messages', { channel_id: id, body, files }),
    )
    return true
  } catch (error) {
    if (!(error instanceof DiscordError && error.code === 'DISCORD_REFUSED')) throw error
    ctx.log.warn('could not post', { channel_id, error })
    return false
  }
}
