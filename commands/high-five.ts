import { userCommand } from 'guildhand'

export default userCommand({
  name: 'High Five',
  integration_types: ['guild', 'user'],
  run(ctx, target) {
    if (target.id === ctx.user.id) return `👏 <@${ctx.user.id}> claps.`
    return {
      content: `🙌 <@${ctx.user.id}> high-fives <@${target.id}>!`,
      allowed_mentions: { users: [target.id] },
    }
  },
})
