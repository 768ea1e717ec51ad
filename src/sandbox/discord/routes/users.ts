import { z } from 'zod'
import { page } from '../paging.ts'
import { permissionsOf } from '../permissions.ts'
import { refuse } from '../refusal.ts'
import { type Route, route } from '../route.ts'
import { parse, snowflake } from '../shapes/form.ts'

export const userRoutes: Route[] = [
  route('GET /users/@me', ({ world }) => ({ ...world.bot, mfa_enabled: false, locale: 'en-US' })),
  route(
    'GET /users/{user_id}',
    ({ world, params }) => world.state.users.get(params.user_id) ?? refuse('unknownUser'),
  ),
  route('GET /users/@me/guilds', ({ world, query }) => {
    const joined = [...world.state.guilds.values()].filter(({ id }) =>
      world.member(id, world.ids.bot),
    )
    return page(joined, query, { idOf: ({ id }) => id, max: 200, byDefault: 200 }).map(
      ({ id, name, icon, banner, features }) => ({
        id,
        name,
        icon,
        banner,
        features,
        owner: false,
        permissions: String(permissionsOf(world, world.ids.bot, { guild_id: id })),
      }),
    )
  }),
  route('POST /users/@me/channels', ({ world, body }) => {
    const { recipient_id } = parse(z.strictObject({ recipient_id: snowflake }), body)
    return world.dmWith(world.state.users.get(recipient_id) ?? refuse('unknownUser'))
  }),
]
