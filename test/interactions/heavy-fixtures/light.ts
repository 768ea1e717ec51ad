import { slash } from 'guildhand'

export const ping = slash({ name: 'ping', description: 'Answers', run: () => 'Pong!' })
