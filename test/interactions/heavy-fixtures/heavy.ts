import { listener, option, route, slash } from 'guildhand'

const roleNames = async ({ tools }) =>
  (await tools.asBot('list_roles', {})).roles.map(({ name }) => name)

export const roles = slash({
  name: 'roles',
  description: 'Calls a tool',
  subcommands: {
    count: {
      description: 'Counts them',
      options: { name: option.string({ description: 'A role', autocomplete: roleNames }) },
      run: async (ctx) => `${(await roleNames(ctx)).length} roles`,
    },
    slow: {
      description: 'Takes its time',
      ephemeral: true,
      run: () => new Promise((resolve) => setTimeout(resolve, 2000, 'At last')),
    },
  },
})

export const added = listener({
  event: 'APPLICATION_AUTHORIZED',
  run: async (ctx) => ctx.log.info(`heard with ${(await roleNames(ctx)).length} roles`),
})

export const echo = route({
  method: 'POST',
  path: '/echo/:name',
  async run(ctx, request) {
    ctx.waitUntil(roleNames(ctx).then(() => ctx.log.info('went on')))
    const text = `${ctx.params.name} ${request.headers.get('x-mood')} ${await request.text()}`
    return new Response(text, { status: 201, headers: { 'x-echo': 'yes' } })
  },
})
