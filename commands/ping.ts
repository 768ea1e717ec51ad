import { slash } from 'guildhand'

export default slash({
  name: 'ping',
  description: 'Check that the bot is answering',
  integration_types: ['guild', 'user'],
  run: () => 'Pong!',
})
