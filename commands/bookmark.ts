import { DiscordError, escapeMarkdown, messageCommand, truncate } from 'guildhand'
import { readMessage } from 'guildhand/messages'

const MAX_PREVIEW_LENGTH = 500

// These error codes mean that the user accepts no DMs, or shares no guild with the bot. See
// https://discord.com/developers/docs/topics/opcodes-and-status-codes#json-json-error-codes
const CANNOT_DM = [50007, 50278]

export default messageCommand({
  name: 'Bookmark',
  integration_types: ['guild', 'user'],
  ephemeral: true,
  async run(ctx, message) {
    const link = `https://discord.com/channels/${ctx.guildId ?? '@me'}/${message.channel_id}/${message.id}`
    const preview = {
      author: { name: message.author.username },
      description:
        truncate(escapeMarkdown(readMessage(message).text), MAX_PREVIEW_LENGTH) || undefined,
    }
    try {
      const dm = await ctx.discord.post('/users/@me/channels', {
        body: { recipient_id: ctx.user.id },
      })
      await ctx.discord.post('/channels/{channel_id}/messages', {
        channel_id: dm.id,
        body: { content: `🔖 ${link}`, embeds: [preview] },
      })
    } catch (error) {
      if (!(error instanceof DiscordError && CANNOT_DM.includes(error.discordCode ?? 0)))
        throw error
      return `Your DMs are closed to me, so here is the link: ${link}`
    }
    return 'Bookmarked. The link is in your DMs.'
  },
})
