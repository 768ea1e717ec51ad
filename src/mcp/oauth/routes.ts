import { waitUntil } from 'cloudflare:workers'
import type { Env } from '../../runtime/env.ts'
import { hasCode } from '../../runtime/errors.ts'
import type { SignInRequest } from '../shared/messages.ts'
import { KV_SPENT } from './kv.ts'
import { PATHS } from './paths.ts'
import { createProvider } from './provider.ts'
import { revokeSignIns } from './revoke.ts'
import { finishSignIn, showConsent, showFailure, submitConsent } from './sign-in.ts'
import { isWithinLimit, WINDOW_S } from './sign-in-rate-limit.ts'

const STEPS = new Map([
  [`GET ${PATHS.authorize}`, showConsent],
  [`POST ${PATHS.authorize}`, submitConsent],
  [`GET ${PATHS.callback}`, finishSignIn],
])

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

/** Serves OAuth discovery, client registration, tokens and the sign-in pages. */
export async function serveSignIn(env: Env, { url, ...init }: SignInRequest): Promise<Response> {
  const provider = createProvider(env)
  const request = new Request(url, init)
  const { method } = request
  const { pathname } = new URL(url)
  if (pathname.startsWith(PATHS.signIns)) return revokeSignIns(request, env, provider)
  const step = STEPS.get(`${method} ${pathname}`)
  if (step) return step(request, env, provider).catch(showFailure)
  const isRegistration = method === 'POST' && pathname === PATHS.register
  if (isRegistration && !(await isWithinLimit(request, env, 'registration'))) {
    return tooManyRegistrations()
  }
  const context = { waitUntil } as ExecutionContext
  return provider.server.fetch(request, provider.bindings, context).catch(kvLimitResponse)
}
