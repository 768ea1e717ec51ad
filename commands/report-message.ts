import { escapeMarkdown, messageCommand, truncate } from 'guildhand'
import * as z from 'zod'
import { tryPost } from './_posting.ts'
import { REPORTS_CHANNEL } from './_settings.ts'

const MAX_FIELD_LENGTH = 1024

const Report = z.object({
  reason: z.string().trim().min(1).max(1000).meta({ title: 'What is wrong?', multiline: true }),
})

export default messageCommand({
  name: 'Report Message',
  contexts: ['guild'],
  ephemeral: true,
  async run(ctx, message) {
    const channelId = await ctx.store.guild.get<string>(REPORTS_CHANNEL)
    if (!channelId) {
      return 'Reports are not set up here. Ask someone with Manage Server to run `/setup reports`.'
    }

    const { reason } = await ctx.ask(Report, { title: 'Report a message' })
    const question = `Report this message by <@${message.author.id}>? The moderators will see your name.`
    if (!(await ctx.confirm(question))) return 'Nothing was reported.'

    // The text is copied, since its author may edit or delete it.
    const text = truncate(escapeMarkdown(message.content), MAX_FIELD_LENGTH)
    const card = {
      title: 'Reported message',
      url: `https://discord.com/channels/${ctx.guildId}/${message.channel_id}/${message.id}`,
      description: escapeMarkdown(reason),
      fields: [
        { name: 'Message', value: text.trim() || '*No text*' },
        { name: 'Author', value: `<@${message.author.id}>`, inline: true },
        { name: 'Channel', value: `<#${message.channel_id}>`, inline: true },
        { name: 'Reported by', value: `<@${ctx.user.id}>`, inline: true },
      ],
    }
    if (await tryPost(ctx, channelId, { embeds: [card] })) return 'Reported. Thank you.'
    return {
      content:
        'I cannot post in the reports channel, so your report was not delivered. Pass it to a ' +
        'moderator. Someone with Manage Server can give me View Channel, Send Messages and ' +
        'Embed Links there, or run `/setup reports` again.',
      embeds: [card],
    }
  },
})
