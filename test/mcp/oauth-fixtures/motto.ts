import { resource } from 'guildhand'

export default resource({
  uri: 'guild://motto',
  name: 'motto',
  title: 'Motto',
  description: "What is in the guild's own store.",
  read: async (ctx) => (await ctx.store.guild.get('motto')) ?? `None in ${ctx.guildId}`,
})
