// The entry of the Worker's process. workerd cannot bind an object of another process, so each stub
// here passes its calls to ./in-objects.js. That costs the Worker more than a real stub would.
import bot from './index.js'

function stubOf(remote, binding, name) {
  const fetch = (url, init) =>
    remote.fetch(url, { ...init, headers: { ...init.headers, object: `${binding} ${name}` } })
  const method =
    (called) =>
    (...given) =>
      remote.run(binding, name, called, given)
  return new Proxy({}, { get: (_target, called) => (called === 'fetch' ? fetch : method(called)) })
}

function withObjects(env) {
  const all = { ...env }
  for (const binding of ['DISCORD_API', 'MCP_SESSION', 'SESSION', 'STORE']) {
    all[binding] = { getByName: (name) => stubOf(env.OBJECTS, binding, name) }
  }
  return all
}

let bindings

export default {
  async fetch(request, env, context) {
    bindings ??= withObjects(env)
    if (!request.url.endsWith('/cron')) return bot.fetch(request, bindings, context)
    await bot.scheduled({}, bindings, context)
    return new Response()
  },
}
