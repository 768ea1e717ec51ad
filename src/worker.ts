import { Hono } from 'hono/tiny'
import type { App } from './command/app.ts'
import type { Door, OptionalDoor } from './command/door.ts'
import { GuildhandError } from './config/errors.ts'
import { errorResponse, HttpError } from './config/http.ts'
import { createLogger, newReference } from './config/log.ts'
import type { Env } from './config/settings.ts'
import { DiscordApi } from './discord/api-object.ts'
import { handleInteraction } from './interactions/endpoint.ts'
import { mcpSessionObject } from './mcp/legacy/object.ts'
import { sessionObject } from './session/session-object.ts'
import { storeObject } from './session/store/object.ts'

export interface Worker {
  handler: ExportedHandler<Env>
  /** The Durable Object classes, by the names that wrangler.toml gives them. */
  objects: Record<string, unknown>
}

const mcp = () => import('./mcp/endpoint.ts')

function failureResponse(error: unknown, env: Env): Response {
  if (error instanceof HttpError) return errorResponse(error.status, error.code, error.message)
  const reference = newReference()
  createLogger(env).error('request failed', { reference, error })
  if (error instanceof GuildhandError) return errorResponse(500, error.code, error.message)
  return errorResponse(500, 'INTERNAL', `Something went wrong. Find ${reference} in the log.`)
}

async function health(doors: Door[], env: Env): Promise<object> {
  const parts = await Promise.all(doors.flatMap((door) => door.health?.(env) ?? []))
  const { settingProblems } = await import('./config/health.ts')
  const problems = [...settingProblems(env), ...parts.flatMap((part) => part.problems)]
  const verdict = problems.length === 0 ? { status: 'ok' } : { status: 'misconfigured', problems }
  return Object.assign(verdict, ...parts.map((part) => part.fields))
}

/** The Worker for one project's files. The entry that the build generates calls this. */
export function createWorker(app: App, optional: OptionalDoor[] = []): Worker {
  const subscribers = () => doors.flatMap((door) => door.subscribers ?? [])
  const doors: Door[] = optional.map((open) => open(app, subscribers))
  const routes = new Hono<{ Bindings: Env }>()

  routes.on('POST', ['/interactions', '/'], (c) =>
    handleInteraction(app, c.req.raw, c.env, c.executionCtx),
  )
  routes.post('/events', async (c) => {
    const { handleWebhookEvent } = await import('./interactions/webhook-events.ts')
    return handleWebhookEvent(app, c.req.raw, c.env, c.executionCtx)
  })
  routes.all('/mcp', async (c) => (await mcp()).handleMcp(app, c.req.raw, c.env))
  routes.on('ALL', ['/oauth/*', '/.well-known/*'], async (c) =>
    (await mcp()).handleOAuth(c.req.raw, c.env, c.executionCtx as ExecutionContext),
  )
  routes.all('/hub/mcp', async (c) =>
    (await import('./mcp/hub/endpoint.ts')).handleHub(c.req.raw, c.env),
  )
  routes.get('/metrics', async (c) => (await mcp()).handleMetrics(c.req.raw, c.env))
  routes.get('/health', async (c) => c.json(await health(doors, c.env)))
  for (const [path, handle] of doors.flatMap((door) => Object.entries(door.routes ?? {}))) {
    routes.all(path, (c) => handle(c.req.raw, c.env))
  }
  routes.notFound(() =>
    errorResponse(404, 'NOT_FOUND', 'No such route. Discord should POST to /interactions.'),
  )
  routes.onError((error, c) => failureResponse(error, c.env))

  const Session = sessionObject({
    async discord(state, env) {
      const { Conversation } = await import('./interactions/conversation/conversation.ts')
      return new Conversation(app, state, env)
    },
    mcp: async (state, env) => new (await import('./mcp/modern/rounds.ts')).Rounds(app, state, env),
  })
  const McpSession = mcpSessionObject(app)
  const Store = storeObject(async (env, due) => {
    const { runJob } = await import('./command/run-job.ts')
    return runJob(app, env, due)
  })

  const objects = { DiscordApi, McpSession, Session, Store }
  return {
    handler: {
      fetch: routes.fetch,
      async scheduled(_controller, env) {
        await Promise.all(doors.map((door) => door.scheduled?.(env)))
      },
    },
    objects: Object.assign(objects, ...doors.map((door) => door.objects)),
  }
}
