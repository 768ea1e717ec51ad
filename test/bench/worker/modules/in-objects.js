// The entry of the objects' process. It also serves the whole bot, for what a case needs beforehand.
import { WorkerEntrypoint } from 'cloudflare:workers'
import bot from './index.js'

export * from './index.js'

export default class extends WorkerEntrypoint {
  fetch(request) {
    const [binding, name] = request.headers.get('object')?.split(' ') ?? []
    return binding
      ? this.env[binding].getByName(name).fetch(request)
      : bot.fetch(request, this.env, this.ctx)
  }

  run(binding, name, method, given) {
    return this.env[binding].getByName(name)[method](...given)
  }
}
