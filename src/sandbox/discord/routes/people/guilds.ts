import { PermissionFlagsBits as Can } from 'discord-api-types/v10'
import { page } from '../../paging.ts'
import { demand, joinedGuild } from '../../permissions.ts'
import { refuse } from '../../refusal.ts'
import { type Call, type Route, route } from '../../route.ts'
import { inGuild, withoutGuild } from '../../world.ts'

const guildId = ({ world, params }: Call<'guild_id'>) => joinedGuild(world, params.guild_id).id
const roles = (call: Call<'guild_id'>) =>
  inGuild(call.world.state.roles, guildId(call)).map(withoutGuild)
const members = (call: Call<'guild_id'>) =>
  inGuild(call.world.state.members, guildId(call)).map(withoutGuild)
const idOf = <Item extends { user: { id: string } }>({ user }: Item) => user.id

export const guildRoutes: Route[] = [
  route('GET /guilds/{guild_id}', (call) => {
    const counts = { approximate_member_count: members(call).length, approximate_presence_count: 0 }
    return {
      ...joinedGuild(call.world, call.params.guild_id),
      roles: roles(call),
      ...(call.query.with_counts === 'true' && counts),
    }
  }),
  route('GET /guilds/{guild_id}/roles', roles),
  route('GET /guilds/{guild_id}/members', (call) =>
    page(members(call), call.query, { idOf, max: 1000, byDefault: 1 }),
  ),
  route('GET /guilds/{guild_id}/members/{user_id}', (call) =>
    withoutGuild(call.world.member(guildId(call), call.params.user_id) ?? refuse('unknownMember')),
  ),
  route('GET /guilds/{guild_id}/bans', (call) => {
    const guild_id = guildId(call)
    demand(call.world, { guild_id }, Can.BanMembers)
    return page(inGuild(call.world.state.bans, guild_id), call.query, {
      idOf,
      max: 1000,
      byDefault: 1000,
    }).map(withoutGuild)
  }),
]
