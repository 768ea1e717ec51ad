import { job, option, slash } from 'guildhand'

async function repeat(times, call) {
  for (let count = 0; count < times; count++) await call(count)
}

const WORK = {
  fetch: (ctx) => fetch(`${ctx.env.DISCORD_API_BASE}/gateway`).then((answer) => answer.text()),
  guild: (ctx) => ctx.store.guild.increment('calls'),
  app: (ctx) => ctx.store.app.get('nothing'),
  batch: (ctx, count) =>
    ctx.tools.call('run_batch', {
      title: 'A test',
      steps: [{ tool: 'create_role', arguments: { name: `Role ${count}` } }],
    }),
  // The stub is what a job's own store was once reached through.
  stub: ({ env, guildId }) =>
    env.STORE.getByName(`guild:${guildId}`).call('get', { space: '', key: 'calls' }),
}

export const work = job({
  id: 'work',
  async run(ctx, { kind, times }) {
    await repeat(times, (count) => WORK[kind](ctx, count))
    ctx.log.info('done', { calls: await ctx.store.guild.get('calls') })
  },
})

export default slash({
  name: 'work',
  description: 'A test',
  options: {
    kind: option.string({ description: 'Kind' }),
    times: option.integer({ description: 'Times' }),
  },
  async run(ctx, payload) {
    await ctx.schedule(work, Date.now(), payload)
    return 'Scheduled'
  },
})
