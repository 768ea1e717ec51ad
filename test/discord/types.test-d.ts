import type { APIGuildMember, APIMessage } from 'discord-api-types/v10'
import { expectTypeOf } from 'vitest'
import type { Discord } from '../../src/discord/client.ts'

declare const discord: Discord
const channel_id = '1'
const MESSAGES = '/channels/{channel_id}/messages'

expectTypeOf(
  await discord.post(MESSAGES, {
    channel_id,
    body: {
      allowed_mentions: { parse: ['users'] },
      components: [{ type: 1, components: [{ type: 2, style: 1, label: 'Go', custom_id: 'go' }] }],
    },
  }),
).toEqualTypeOf<APIMessage>()
expectTypeOf((await discord.get('/users/@me')).username).toBeString()
expectTypeOf(await discord.put('/new/{id}', { id: '1', body: [1] })).toBeUnknown()
expectTypeOf(discord.paginate('/guilds/{guild_id}/members', { guild_id: '1' })).toEqualTypeOf<
  AsyncGenerator<APIGuildMember, void>
>()

// @ts-expect-error a path's parameters are required
discord.get(MESSAGES)
// @ts-expect-error even on an untyped path
discord.get('/new/{id}', {})
// @ts-expect-error an ID is a string
discord.get(MESSAGES, { channel_id: 1 })
// @ts-expect-error the query is typed
discord.get(MESSAGES, { channel_id, query: { limit: 'ten' } })
// @ts-expect-error the body is typed
discord.post(MESSAGES, { channel_id, body: { contents: 'Hi' } })
// @ts-expect-error a body with a required field is required
discord.post('/guilds/{guild_id}/channels', { guild_id: '1' })
// @ts-expect-error only lists have pages
discord.paginate('/users/@me')
