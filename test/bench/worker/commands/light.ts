import { job, option, route, slash } from 'guildhand'

export const ping = slash({ name: 'ping', description: 'Answer', run: () => 'Pong!' })

export const color = slash({
  name: 'color',
  description: 'Suggest',
  options: { name: option.string({ description: 'A color', autocomplete: () => ['red'] }) },
  run: () => 'Red',
})

export const guild = slash({
  name: 'guild',
  description: 'Call Discord',
  async run(ctx) {
    const { id } = await ctx.discord.get('/guilds/{guild_id}', { guild_id: ctx.guildId })
    return `Guild ${id}`
  },
})

export const hello = route({ method: 'GET', path: '/hello', run: () => new Response('Hello') })

export const daily = job({ id: 'daily', cron: '0 9 * * *', timezone: 'Europe/Berlin', run() {} })
