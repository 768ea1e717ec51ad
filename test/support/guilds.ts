export const OTHER = {
  guild: '900000000000000001',
  channel: '900000000000000002',
  user: '900000000000000003',
}

/** Adds a second guild that has the bot, one channel, and an owner who is in no other. */
export function addOtherGuild({ state, ids }) {
  const guild_id = OTHER.guild
  const user = {
    ...state.users.get(ids.users.member),
    id: OTHER.user,
    username: 'neighbour',
    global_name: null,
  }
  state.users.set(user.id, user)
  state.guilds.set(guild_id, {
    ...state.guilds.get(ids.guild),
    id: guild_id,
    name: 'Elsewhere',
    owner_id: user.id,
  })
  const bits = (id) => BigInt(state.roles.get(id).permissions)
  const permissions = String(bits(ids.roles.bot) | bits(ids.roles.everyone))
  state.roles.set(guild_id, { ...state.roles.get(ids.guild), id: guild_id, guild_id, permissions })
  for (const each of [user, state.users.get(ids.bot)]) {
    const model = state.members.get(`${ids.guild}:${ids.users.member}`)
    state.members.set(`${guild_id}:${each.id}`, { ...model, user: each, roles: [], guild_id })
  }
  const general = state.channels.get(ids.channels.general)
  state.channels.set(OTHER.channel, {
    ...general,
    id: OTHER.channel,
    guild_id,
    name: 'far',
    parent_id: null,
  })
}
