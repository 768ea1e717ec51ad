import { option, slash } from 'guildhand'
import { REPORTS_CHANNEL, WELCOME_CHANNEL } from './_settings.ts'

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
        return `Reports now go to <#${channel.id}>. I need View Channel, Send Messages, Embed Links and Attach Files there.`
      },
    },
    welcome: {
      description: 'Choose where new members are greeted',
      options: {
        channel: option.channel({
          description: 'Leave this out to stop greeting them',
          channel_types: ['text'],
        }),
      },
      async run(ctx, { channel }) {
        if (!channel) {
          await ctx.store.guild.delete(WELCOME_CHANNEL)
          return 'New members are no longer greeted.'
        }
        await ctx.store.guild.set(WELCOME_CHANNEL, channel.id)
        // The Worker has this binding only while the Gateway is on.
        return ctx.env.GATEWAY
          ? `New members are now greeted in <#${channel.id}>. I need View Channel and Send Messages there.`
          : `Saved, but I cannot see people join while my Gateway is off. Greetings start in <#${channel.id}> once whoever runs me adds \`[gateway]\` to config.toml.`
      },
    },
  },
})
