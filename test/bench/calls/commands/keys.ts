import { option, slash } from 'guildhand'

const key = option.string({ description: 'A key', required: true })

export const save = slash({
  name: 'save',
  description: 'Store a value, and read it back',
  options: { key },
  async run(ctx, { key }) {
    await ctx.store.guild.set(key, { text: 'A note of an ordinary length. '.repeat(3), key })
    return `Saved ${(await ctx.store.guild.get(key)).key}`
  },
})

export const page = slash({
  name: 'page',
  description: 'Read a page of keys',
  options: { key },
  async run(ctx, { key }) {
    const { entries } = await ctx.store.guild.list({ prefix: 'note', cursor: key })
    return `Read ${entries.length}.`
  },
})

export const tally = slash({
  name: 'tally',
  description: 'Read every key',
  async run(ctx) {
    const total = await ctx.step('tally', async () => {
      let count = 0
      let cursor: string | undefined
      do {
        const found = await ctx.store.guild.list({ prefix: 'note', cursor, limit: 1000 })
        count += found.entries.length
        cursor = found.cursor
      } while (cursor)
      return count
    })
    return `Read ${total}.`
  },
})
