import { Client, Command } from '@buape/carbon'
import { createHandler } from '@buape/carbon/adapters/fetch'
import { NAMES } from './names.js'

class Pong extends Command {
  description = 'Answers'

  constructor(name) {
    super()
    this.name = name
  }

  run(interaction) {
    return interaction.reply('Pong!')
  }
}

let handle

function start(env) {
  const options = {
    baseUrl: 'http://127.0.0.1',
    clientId: env.DISCORD_APPLICATION_ID,
    publicKey: env.DISCORD_PUBLIC_KEY,
    token: env.DISCORD_TOKEN,
    disableDeployRoute: true,
    // Its queue would hold replies back to Discord's pace, which is no measure of its speed.
    requestOptions: { baseUrl: env.DISCORD_API_BASE, queueRequests: false },
  }
  return createHandler(new Client(options, { commands: NAMES.map((name) => new Pong(name)) }))
}

export default {
  fetch(request, env, ctx) {
    handle ??= start(env)
    return handle(request, ctx)
  },
}
