import type { Env } from '../../runtime/env.ts'
import { hasCode } from '../../runtime/errors.ts'
import { HttpError, readBody } from '../../runtime/http.ts'
import { LOOPBACK_HOSTS } from '../auth.ts'
import { SERVER_INFO } from '../server-info.ts'
import { SCOPES } from './grant.ts'
import { KV_SPENT } from './kv.ts'
import { PATHS } from './paths.ts'
import { createProvider, type OAuthProvider } from './provider.ts'
import { revokeSignIns } from './revoke.ts'
import { finishSignIn, showConsent, showFailure, submitConsent } from './sign-in.ts'
import { isWithinLimit, WINDOW_S } from './sign-in-rate-limit.ts'

const MAX_BODY_BYTES = 16 * 1024
const METADATA_PATHS: string[] = [PATHS.resourceMetadata, `${PATHS.resourceMetadata}/mcp`]

const STEPS = new Map([
  [`GET ${PATHS.authorize}`, showConsent],
  [`POST ${PATHS.authorize}`, submitConsent],
  [`GET ${PATHS.callback}`, finishSignIn],
])

/** https://datatracker.ietf.org/doc/html/rfc9728 */
function resourceMetadata({ origin, resource }: OAuthProvider): Response {
  return Response.json({
    resource,
    resource_name: SERVER_INFO.title,
    authorization_servers: [origin],
    scopes_supported: SCOPES,
    bearer_methods_supported: ['header'],
  })
}

/** A client keeps its tokens after this OAuth error, and can try again later. */
function unavailable(error_description: string, init: ResponseInit): Response {
  return Response.json({ error: 'temporarily_unavailable', error_description }, init)
}

function tooManyRegistrations(): Response {
  const init = { status: 429, headers: { 'retry-after': String(WINDOW_S) } }
  return unavailable('Too many clients have registered. Try again in an hour.', init)
}

function kvLimitResponse(error: unknown): Response {
  if (!hasCode(error, KV_SPENT)) throw error
  return unavailable((error as Error).message, { status: 503 })
}

/** Cloudflare passes plain HTTP on to a Worker, unless its zone is set to redirect it. */
function requireHttps({ url, headers }: Request, { origin }: OAuthProvider): void {
  const { protocol, hostname } = new URL(url)
  const isTunnelled = headers.get('x-forwarded-proto') === 'https'
  if (protocol === 'https:' || isTunnelled || LOOPBACK_HOSTS.includes(hostname)) return
  throw new HttpError(
    403,
    'HTTPS_REQUIRED',
    `Sign-in is not served over plain HTTP. Use ${origin}.`,
  )
}

/** Serves OAuth discovery, client registration, tokens and the sign-in pages. */
export async function serveOAuth(
  received: Request,
  env: Env,
  context: ExecutionContext,
): Promise<Response> {
  const provider = createProvider(env)
  requireHttps(received, provider)
  const { method, headers } = received
  const { pathname, search } = new URL(received.url)
  if (method === 'GET' && METADATA_PATHS.includes(pathname)) return resourceMetadata(provider)
  if (pathname.startsWith(PATHS.signIns)) return revokeSignIns(received, env, provider)

  const body = method === 'POST' ? await readBody(received, MAX_BODY_BYTES) : undefined
  // Behind a tunnel the request's origin is not `PUBLIC_URL`, the only one the provider serves.
  const request = new Request(provider.origin + pathname + search, { method, headers, body })
  const step = STEPS.get(`${method} ${pathname}`)
  if (step) return step(request, env, provider).catch(showFailure)
  const isRegistration = method === 'POST' && pathname === PATHS.register
  if (isRegistration && !(await isWithinLimit(request, env, 'registration'))) {
    return tooManyRegistrations()
  }
  return provider.server.fetch(request, provider.bindings, context).catch(kvLimitResponse)
}
