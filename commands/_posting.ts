import { type AutomationContext, DiscordError, type Message } from 'guildhand'

type Body = Pick<Message, 'content' | 'embeds'> & { allowed_mentions?: { users: string[] } }

/**
 * Posts as the bot. False means that Discord refused: the channel is gone, locked or closed to the
 * bot. Anything that may pass, such as an outage, is thrown.
 */
export async function tryPost(
  ctx: AutomationContext,
  channel_id: string,
  body: Body,
): Promise<boolean> {
  try {
    await ctx.discord.post('/channels/{channel_id}/messages', { channel_id, body })
    return true
  } catch (error) {
    if (!(error instanceof DiscordError && error.code === 'DISCORD_REFUSED')) throw error
    ctx.log.warn('could not post', { channel_id, error })
    return false
  }
}
