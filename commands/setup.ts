import { option, slash } from 'guildhand'
import { REPORTS_CHANNEL } from './_settings.ts'

export default slash({
  name: 'setup',
  description: 'Set the bot up for this server',
  default_member_permissions: ['ManageGuild'],
  contexts: ['guild'],
  ephemeral: true,
  subcommands: {
    reports: {
      description: 'Choose where reported messages go',
      options: {
        channel: option.channel({
          description: 'A channel that only moderators can read',
          required: true,
          channel_types: ['text'],
        }),
      },
      async run(ctx, { channel }) {
        await ctx.store.guild.set(REPORTS_CHANNEL, channel.id)
        return `Reports now go to <#${channel.id}>. I need View Channel, Send Messages and Embed Links there.`
      },
    },
  },
})
