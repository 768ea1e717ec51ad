import { DiscordApi } from './discord/api-object.ts'
import type { App } from './handlers/app.ts'
import type { Plugin, PluginFactory } from './handlers/plugin.ts'
import { dispatchInteraction, handleInteraction } from './interactions/endpoint.ts'
import { mcpSessionObject } from './mcp/object.ts'
import { sessionObject } from './replay/session-object.ts'
import type { Router } from './routes.ts'
import type { Env } from './runtime/env.ts'
import { loadOnce } from './runtime/load-once.ts'
import { storeObject } from './store/store-object.ts'

export interface Worker {
  handler: ExportedHandler<Env>
  /** The Durable Object classes, by the names that wrangler.toml gives them. */
  objects: Record<string, unknown>
}

/** The addresses that Discord is given for interactions. */
const INTERACTIONS_URL = /^[^/]+\/\/[^/]+\/(interactions)?$/
const MCP_URL = /^[^/]+\/\/[^/]+\/mcp(\?|$)/

const mcp = loadOnce(() => import('./mcp/endpoint.ts'))

/** The Worker for one project's files. The entry that the build generates calls this. */
export function createWorker(app: App, factories: PluginFactory[] = []): Worker {
  const subscribers = () => plugins.flatMap((plugin) => plugin.subscribers ?? [])
  const plugins: Plugin[] = factories.map((create) => create(app, subscribers, dispatchInteraction))
  let router: Router | undefined

  // Nearly all requests are interactions or MCP, and a new isolate would pay for loading the router.
  async function fetch(request: Request, env: Env, execution: ExecutionContext): Promise<Response> {
    try {
      if (request.method === 'POST' && INTERACTIONS_URL.test(request.url)) {
        return await handleInteraction(app, request, env, execution)
      }
      if (MCP_URL.test(request.url)) return await (await mcp()).handleMcp(app, request, env)
    } catch (error) {
      return (await import('./runtime/failure-response.ts')).failureResponse(error, env)
    }
    router ??= (await import('./routes.ts')).createRouter(app, plugins)
    return router.fetch(request, env, execution)
  }

  const Session = sessionObject({
    async discord(state, env) {
      const { Conversation } = await import('./interactions/conversation/conversation.ts')
      return new Conversation(app, state, env)
    },
    heavy: async (state, env) =>
      (await import('./interactions/heavy/host.ts')).openHeavyHost(app, state, env),
    mcp: async (state, env) => new (await import('./mcp/modern/rounds.ts')).Rounds(app, state, env),
    data: async (_state, env) => (await import('./operator/data/host.ts')).dataHost(env),
    async 'change-set'(state, env) {
      const { openChangeSet } = await import('./handlers/run-change-set.ts')
      return openChangeSet(app, state, env)
    },
  })
  const McpSession = mcpSessionObject(app)
  const Store = storeObject(async (env, due) => {
    const { runJob } = await import('./handlers/run-job.ts')
    return runJob(app, env, due)
  })

  const objects = { DiscordApi, McpSession, Session, Store }
  return {
    handler: {
      fetch,
      async scheduled(_controller, env) {
        await Promise.all(plugins.map((plugin) => plugin.scheduled?.(env)))
      },
    },
    objects: Object.assign(objects, ...plugins.map((plugin) => plugin.objects)),
  }
}
