export const OTHER = {
  guild: '900000000000000001',
  channel: '900000000000000002',
}

/** Puts the bot in a second guild, Elsewhere, which it owns and which has the channel #faraway. */
export function addGuild({ state, ids }) {
  const guild_id = OTHER.guild
  const copy = (kind, from, key, fields) =>
    state[kind].set(key, { ...structuredClone(state[kind].get(from)), ...fields })
  copy('guilds', ids.guild, guild_id, { id: guild_id, name: 'Elsewhere', owner_id: ids.bot })
  copy('roles', ids.roles.everyone, guild_id, { id: guild_id, guild_id })
  copy('members', `${ids.guild}:${ids.bot}`, `${guild_id}:${ids.bot}`, { guild_id, roles: [] })
  const channel = { id: OTHER.channel, guild_id, name: 'faraway', parent_id: null }
  copy('channels', ids.channels.general, OTHER.channel, channel)
}
