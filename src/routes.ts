import { Hono } from 'hono/tiny'
import type { App } from './handlers/app.ts'
import type { Plugin } from './handlers/plugin.ts'
import { handleInteraction } from './interactions/endpoint.ts'
import { OPERATOR_PATH, OPERATOR_SCHEME } from './operator/protocol.ts'
import type { Env } from './runtime/env.ts'
import { failureResponse } from './runtime/failure-response.ts'
import { errorResponse } from './runtime/http.ts'
import { loadOnce } from './runtime/load-once.ts'
import { settingProblems } from './settings/problems.ts'

const mcp = loadOnce(() => import('./mcp/endpoint.ts'))

/** `status` speaks only of the set-up, as in 0.1.0. With `isStrict`, any trouble gives a 503. */
async function health(plugins: Plugin[], env: Env, isStrict: boolean): Promise<Response> {
  const [warnings, ...parts] = await Promise.all([
    import('./operator/warnings.ts').then(({ healthWarnings }) => healthWarnings(env)),
    ...plugins.flatMap((plugin) => plugin.health?.(env) ?? []),
  ])
  const problems = [...settingProblems(env), ...parts.flatMap((part) => part.problems)]
  const verdict = problems.length === 0 ? { status: 'ok' } : { status: 'misconfigured', problems }
  const body = Object.assign(
    verdict,
    warnings.length > 0 && { warnings },
    ...parts.map((part) => part.fields),
  )
  const status = isStrict && problems.length + warnings.length > 0 ? 503 : 200
  return Response.json(body, { status })
}

export type Router = Hono<{ Bindings: Env }>

/** Every route of the Worker. */
export function createRouter(app: App, plugins: Plugin[]): Router {
  const routes = new Hono<{ Bindings: Env }>()

  // An author may have a route on this path, so only the operator's own scheme is taken from it.
  routes.post(`${OPERATOR_PATH}*`, async (c, next) => {
    if (!c.req.header('authorization')?.startsWith(`${OPERATOR_SCHEME} `)) return next()
    return (await import('./operator/endpoint.ts')).handleOperator(app, c.req.raw, c.env)
  })
  // The build has made sure that none of these would take a request of ours.
  for (const { methods, path, load } of app.routes ?? []) {
    routes.on(methods, path, async (c) => {
      // A WebSocket cannot come back from the object over RPC.
      if (app.heavy?.[`route:${path}`] && !c.req.header('upgrade')) {
        const { serveRouteInObject } = await import('./interactions/heavy/client.ts')
        return serveRouteInObject(c.env, c.req.raw, { methods, path, params: c.req.param() })
      }
      const [{ runRoute }, route] = await Promise.all([import('./handlers/run-route.ts'), load()])
      return runRoute(app, c.env, route, {
        request: c.req.raw,
        params: c.req.param(),
        execution: c.executionCtx,
      })
    })
  }
  routes.on('POST', ['/interactions', '/'], (c) =>
    handleInteraction(app, c.req.raw, c.env, c.executionCtx),
  )
  routes.post('/events', async (c) => {
    const { handleWebhookEvent } = await import('./interactions/webhook-events.ts')
    return handleWebhookEvent(app, c.req.raw, c.env, c.executionCtx)
  })
  routes.all('/mcp', async (c) => (await mcp()).handleMcp(app, c.req.raw, c.env))
  routes.on('ALL', ['/oauth/*', '/.well-known/*'], async (c) =>
    (await mcp()).handleOAuth(c.req.raw, c.env),
  )
  routes.all('/hub/mcp', async (c) =>
    (await import('./mcp/hub/endpoint.ts')).handleHub(c.req.raw, c.env),
  )
  routes.get('/metrics', async (c) => (await mcp()).handleMetrics(c.req.raw, c.env))
  routes.get('/health', (c) => health(plugins, c.env, c.req.query('strict') !== undefined))
  for (const [path, handle] of plugins.flatMap((plugin) => Object.entries(plugin.routes ?? {}))) {
    routes.all(path, (c) => handle(c.req.raw, c.env))
  }
  routes.all('/fxgp', () =>
    errorResponse(404, 'FXGP_OFF', 'Add [fxgp] to config.toml, and set FXGP_PRIVATE_KEY.'),
  )
  routes.notFound(() =>
    errorResponse(404, 'NOT_FOUND', 'No such route. Discord should POST to /interactions.'),
  )
  routes.onError((error, c) => failureResponse(error, c.env))
  return routes
}
