import { DiscordHono } from 'discord-hono'
import { NAMES } from './names.js'

const app = new DiscordHono()
for (const name of NAMES) app.command(name, (c) => c.res('Pong!'))

export default app
