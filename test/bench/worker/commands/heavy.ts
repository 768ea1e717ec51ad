import { listener, modal, option, route, slash } from 'guildhand'
import * as z from 'zod'

const roleNames = async (ctx) =>
  (await ctx.tools.asBot('list_roles', {})).roles.map(({ name }) => name)

export const roles = slash({
  name: 'roles',
  description: 'Call a tool',
  options: { name: option.string({ description: 'A role', autocomplete: roleNames }) },
  run: async (ctx) => `Roles: ${(await roleNames(ctx)).length}`,
})

export const note = modal({
  id: 'note',
  title: 'Note',
  schema: z.object({ text: z.string() }),
  run: () => 'Noted',
})

export const write = slash({
  name: 'write',
  description: 'Show a modal',
  run: (ctx) => ctx.showModal(note),
})

export const added = listener({
  event: 'APPLICATION_AUTHORIZED',
  run: async (ctx) => void (await roleNames(ctx)),
})

export const count = route({
  method: 'GET',
  path: '/roles',
  run: async (ctx) => Response.json(await roleNames(ctx)),
})
