import { option, slash } from 'guildhand'
import { watchChanges } from '../../../src/discord/api/watch.ts'
import { discordApi } from '../../../src/discord/transport.ts'
import { metricsResponse } from '../../../src/mcp/metrics.ts'

async function firstBatch(ctx, cause) {
  const reader = (await discordApi(ctx.env).watch('probe')).getReader()
  await cause()
  const { value } = await reader.read()
  await discordApi(ctx.env).unwatch('probe')
  return JSON.parse(new TextDecoder().decode(value).split('\n')[0])
}

const ACTIONS = {
  write: (ctx, method, path, body) => firstBatch(ctx, () => ctx.discord[method](path, { body })),

  flood(ctx, count, channels) {
    const change = (_, index) => ({ kind: 'messages', channelId: String(index % channels) })
    const changes = Array.from({ length: count }, change)
    return firstBatch(ctx, () => discordApi(ctx.env).publish(changes))
  },

  /** Each watcher that left a place taken would bring the next nearer to the limit. */
  async comeAndGo(ctx, times) {
    for (let turn = 0; turn < times; turn++) {
      const stop = new AbortController()
      const next = watchChanges(ctx.env, stop.signal).next()
      stop.abort()
      await next
    }
    return ACTIONS.flood(ctx, 1, 1)
  },

  /** The first stream fails as it does when the object restarts. */
  async reconnect(ctx) {
    const broken = new ReadableStream({ pull: (stream) => stream.error(new Error('Restarted')) })
    const stubs = [{ watch: () => broken }]
    const DISCORD_API = { getByName: () => stubs.shift() ?? discordApi(ctx.env) }
    const batches = watchChanges({ DISCORD_API }, new AbortController().signal)
    const afterGap = await batches.next()
    await discordApi(ctx.env).publish([{ kind: 'roles', guildId: '1' }])
    const later = await batches.next()
    await batches.return()
    return [afterGap.value, later.value]
  },

  async metrics(ctx, calls, shown) {
    for (const call of calls) await discordApi(ctx.env).recordTool(...call)
    const text = await (await metricsResponse(ctx.env)).text()
    return text.split('\n').filter((line) => new RegExp(shown).test(line))
  },

  async manyTools(ctx, count) {
    const api = discordApi(ctx.env)
    await Promise.all(Array.from({ length: count }, (_, n) => api.recordTool(`t${n}`, 'ok', 1)))
    return Object.keys((await api.metrics()).tools).length
  },
}

export default slash({
  name: 'changes',
  description: 'Uses the DiscordApi object as a test asks',
  options: { plan: option.string({ description: 'An action and its arguments', required: true }) },
  async run(ctx, { plan }) {
    const [action, ...values] = JSON.parse(plan)
    await ctx.reply('Working')
    const outcome = await ACTIONS[action](ctx, ...values).catch((error) => error.message)
    return JSON.stringify(outcome)
  },
})
