import { joinedGuild } from '../../permissions.ts'
import { type Call, type Route, route } from '../../route.ts'
import { inGuild, withoutGuild } from '../../world.ts'

const guildId = ({ world, params }: Call<'guild_id'>) => joinedGuild(world, params.guild_id).id
const roles = (call: Call<'guild_id'>) =>
  inGuild(call.world.state.roles, guildId(call)).map(withoutGuild)
const members = (call: Call<'guild_id'>) => inGuild(call.world.state.members, guildId(call))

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
]
