import type { App } from '../handlers/app.ts'
import type { Env } from '../runtime/env.ts'
import { HttpError } from '../runtime/http.ts'
import { loadOnce } from '../runtime/load-once.ts'
import { optionalSetting } from '../settings/variables.ts'
import { authenticate, checkOrigin, isOperator } from './auth.ts'
import type { Forwarded } from './forward.ts'
import { serveLegacy } from './legacy/route.ts'
import { serveModern } from './modern/route.ts'
import { httpErrorResponse, isModern, type McpRequest, mcpRuntime } from './protocol.ts'
import { readMessage } from './read-message.ts'
import { accessFor } from './scope.ts'

const signIn = loadOnce(() => import('./oauth/index.ts'))

const hasSignIn = (env: Env) => optionalSetting(env, 'MCP_OAUTH') === 'on'

/** Authenticates a request and reads its body, or returns the response that refuses it. */
async function admit(app: App, request: Request, env: Env): Promise<Forwarded | Response> {
  checkOrigin(request, env)
  if (hasSignIn(env) && !(await isOperator(request, env))) {
    return (await signIn()).admitMember(request, env)
  }
  const caller = await authenticate(request, env)
  const access = accessFor(caller, new URL(request.url).searchParams, app.toolsets)
  const message = await readMessage(request, env)
  return message instanceof Response ? message : { ...message, access, request }
}

/** Serves `/mcp` to the operator or to a signed-in member. A Durable Object does the work. */
export async function handleMcp(app: App, request: Request, env: Env): Promise<Response> {
  const admitted = await admit(app, request, env).catch(httpErrorResponse)
  if (admitted instanceof Response) return admitted
  const inbound: McpRequest = { ...admitted, runtime: mcpRuntime(app, env) }
  const serve = isModern(inbound) ? serveModern : serveLegacy
  return serve(inbound).catch((error) => httpErrorResponse(error, inbound.body))
}

/** Serves `/oauth/*` and `/.well-known/*`. */
export async function handleOAuth(request: Request, env: Env): Promise<Response> {
  if (!hasSignIn(env)) {
    throw new HttpError(404, 'NOT_FOUND', 'No such route. Sign-in is off until MCP_OAUTH is on.')
  }
  return (await signIn()).serveOAuth(request, env)
}

/** Serves `/metrics` to the operator. */
export async function handleMetrics(request: Request, env: Env): Promise<Response> {
  try {
    await authenticate(request, env)
  } catch (error) {
    return httpErrorResponse(error)
  }
  return (await import('./metrics.ts')).metricsResponse(env)
}
