import { option, slash } from 'guildhand'

export default slash({
  name: 'post',
  description: "Writes with the bot's own rights",
  options: { path: option.string({ description: 'What to post to', required: true }) },
  async run(ctx, { path }) {
    await ctx.discord.post(path, { body: {} })
    return 'Posted'
  },
})
