import { button, option, row, slash } from 'guildhand'

export const more = button({
  id: 'more',
  payload: { count: 'number' },
  run: (ctx, { count }) => ctx.edit(counterAt(count + 1)),
})

const counterAt = (count) => ({
  content: `Count ${count}`,
  components: [row(more.create({ label: 'More' }, { count }))],
})

export const counter = slash({ name: 'counter', description: 'Count', run: () => counterAt(0) })

export const talk = slash({
  name: 'talk',
  description: 'Take some steps, then ask',
  options: { steps: option.integer({ description: 'How many', required: true }) },
  async run(ctx, { steps }) {
    const results = []
    for (let n = 0; n < steps; n++) {
      results.push(await ctx.step('work', () => ({ n, id: crypto.randomUUID() })))
    }
    return (await ctx.confirm('Go on?')) ? `Took ${results.length} steps` : 'Stopped'
  },
})
