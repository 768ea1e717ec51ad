import type { Env } from '../../runtime/env.ts'
import { HttpError, readBody } from '../../runtime/http.ts'
import { LOOPBACK_HOSTS } from '../auth.ts'
import { SERVER_INFO } from '../server-info.ts'
import { askShared } from '../shared/client.ts'
import { SCOPES } from './grant.ts'
import { PATHS } from './paths.ts'
import { publicOrigin } from './set-up.ts'

const MAX_BODY_BYTES = 16 * 1024
const METADATA_PATHS: string[] = [PATHS.resourceMetadata, `${PATHS.resourceMetadata}/mcp`]
/** Scanners try much else under `/.well-known/`, which should wake no object. */
const PROVIDER_PATH = /^\/(oauth\/|\.well-known\/oauth-)/

/** https://datatracker.ietf.org/doc/html/rfc9728 */
function resourceMetadata(origin: string): Response {
  return Response.json({
    resource: `${origin}/mcp`,
    resource_name: SERVER_INFO.title,
    authorization_servers: [origin],
    scopes_supported: SCOPES,
    bearer_methods_supported: ['header'],
  })
}

/** Cloudflare passes plain HTTP on to a Worker, unless its zone is set to redirect it. */
function requireHttps({ url, headers }: Request, origin: string): void {
  const { protocol, hostname } = new URL(url)
  const isTunnelled = headers.get('x-forwarded-proto') === 'https'
  if (protocol === 'https:' || isTunnelled || LOOPBACK_HOSTS.includes(hostname)) return
  throw new HttpError(
    403,
    'HTTPS_REQUIRED',
    `Sign-in is not served over plain HTTP. Use ${origin}.`,
  )
}

/** The Worker's part of sign-in's routes. Loading the OAuth provider takes more CPU than it has. */
export async function serveOAuth(request: Request, env: Env): Promise<Response> {
  const origin = publicOrigin(env)
  requireHttps(request, origin)
  const { method, headers } = request
  const { pathname, search } = new URL(request.url)
  if (method === 'GET' && METADATA_PATHS.includes(pathname)) return resourceMetadata(origin)
  if (!PROVIDER_PATH.test(pathname)) throw new HttpError(404, 'NOT_FOUND', 'No such route.')
  const body = method === 'POST' ? await readBody(request, MAX_BODY_BYTES) : undefined
  // Behind a tunnel the request's origin is not `PUBLIC_URL`, the only one the provider serves.
  const url = origin + pathname + search
  return askShared(env, 'serveSignIn', { url, method, headers: [...headers], body })
}
