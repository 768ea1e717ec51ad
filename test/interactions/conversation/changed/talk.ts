import { button } from 'guildhand'
import { SCRIPTS, talking } from '../fixtures/talk.ts'

export const counter = button({ id: 'counter', payload: { count: 'boolean' }, run: () => 'never' })

export default talking('talk', {
  ...SCRIPTS,
  confirm: async (ctx) => `new wording: ${await ctx.confirm('Sure?')}`,
  async twice(ctx) {
    const remove = await ctx.confirm('Delete?')
    return `deleted: ${remove} ${await ctx.confirm('Keep?')}`
  },
})
