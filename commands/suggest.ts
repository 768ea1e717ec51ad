import { escapeMarkdown, option, slash } from 'guildhand'
import * as z from 'zod'

export default slash({
  name: 'suggest',
  description: 'Send the moderators an idea',
  options: {
    topic: option.string({
      description: 'What it is about',
      required: true,
      choices: ['events', 'rules'],
    }),
  },
  contexts: ['guild'],
  ephemeral: true,
  mcp: true,

  async run(ctx, { topic }) {
    const idea = await ctx.ask(z.object({ title: z.string().max(80), urgent: z.boolean() }))
    if (!(await ctx.confirm(`Send "${escapeMarkdown(idea.title)}"?`))) return 'Nothing was sent.'
    const number = await ctx.store.guild.increment('suggestions')
    await ctx.store.guild.set(`suggestion:${number}`, { topic, ...idea })
    return `Saved as suggestion ${number}.`
  },
})
