import { CloudflareWorkerServer, SlashCommand, SlashCreator } from 'slash-create/web'
import { NAMES } from './names.js'

class Pong extends SlashCommand {
  async run() {
    return 'Pong!'
  }
}

let server

function start(env) {
  const made = new CloudflareWorkerServer()
  const creator = new SlashCreator({
    applicationID: env.DISCORD_APPLICATION_ID,
    publicKey: env.DISCORD_PUBLIC_KEY,
  })
  creator.withServer(made)
  for (const name of NAMES)
    creator.registerCommand(new Pong(creator, { name, description: 'Answers' }))
  return made
}

export default {
  fetch(request, env, ctx) {
    server ??= start(env)
    return server.fetch(request, env, ctx)
  },
}
