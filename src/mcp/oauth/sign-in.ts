import {
  AuthorizationError,
  authorizationErrorRedirect,
  CimdFetchError,
} from '@cloudflare/workers-oauth-provider'
import { truncate } from '../../discord/markdown.ts'
import type { Env } from '../../runtime/env.ts'
import { HttpError } from '../../runtime/http.ts'
import { createLogger } from '../../runtime/log.ts'
import { checkOrigin, LOOPBACK_HOSTS } from '../auth.ts'
import { discordSignInUrl, identify } from './discord.ts'
import { NO_SHARED_GUILD, READ, SCOPES, WRITE } from './grant.ts'
import { consentPage, errorPage } from './pages.ts'
import { PATHS } from './paths.ts'
import type { OAuthProvider } from './provider.ts'
import { isWithinLimit } from './sign-in-rate-limit.ts'

/** An error's description may quote the request's URL, which anyone could have written. */
const MAX_PROBLEM_LENGTH = 120

function redirect(location: string, headers = new Headers()): Response {
  headers.set('location', location)
  return new Response(null, { status: 303, headers })
}

/** Step one. Consent comes before Discord, which cannot tell one MCP client from another. */
export async function showConsent(request: Request, env: Env, { api }: OAuthProvider) {
  if (!(await isWithinLimit(request, env, 'consent'))) {
    throw new HttpError(429, 'TOO_MANY_SIGN_INS', 'There were too many sign-ins. Wait an hour.')
  }
  const authRequest = await api.parseAuthRequest(request)
  // The provider does not require PKCE of a client that has a secret, but MCP does.
  if (!authRequest.codeChallenge) {
    const description = 'PKCE is required.'
    throw new AuthorizationError('invalid_request', { ...authRequest, description })
  }
  const consent = await api.describeConsent(authRequest)
  const offersWrite = authRequest.scope.includes(WRITE) || !authRequest.scope.includes(READ)
  return consentPage(consent, { ...(await api.beginConsent(authRequest)), offersWrite })
}

/** Step two handles the consent form, and redirects to Discord if the user approved. */
export async function submitConsent(request: Request, env: Env, { api, origin }: OAuthProvider) {
  checkOrigin(request, env)
  const form = new URLSearchParams(new TextDecoder().decode(await request.bytes()))
  const handle = form.get('handle') ?? ''
  if (form.get('decision') !== 'approve') {
    const { redirectTo, headers } = await api.denyConsent(request, handle)
    return redirect(redirectTo, headers)
  }
  const scope = form.has('scope', WRITE) ? SCOPES : [READ]
  const approved = await api.approveConsent(request, handle, { scope })
  const { state, headers } = await api.beginUpstream(approved.request, {
    headers: approved.headers,
  })
  return redirect(discordSignInUrl(env, origin + PATHS.callback, state), headers)
}

/** Step three handles Discord's redirect, which must arrive in the browser that consented. */
export async function finishSignIn(request: Request, env: Env, { api, origin }: OAuthProvider) {
  const { request: authRequest, headers } = await api.finishUpstream(request)
  const deny = (why: string) =>
    redirect(authorizationErrorRedirect(authRequest, 'access_denied', why), headers)
  const code = new URL(request.url).searchParams.get('code')
  if (!code) return deny('The sign-in was cancelled at Discord.')
  const grant = await identify(env, origin + PATHS.callback, code)
  if (grant.guildIds.length === 0) return deny(NO_SHARED_GUILD)
  const { userId } = grant
  const { scope } = authRequest
  const { redirectTo } = await api.completeAuthorization({
    request: authRequest,
    userId,
    scope,
    metadata: {},
    props: grant,
  })
  createLogger(env).info('signed in', { userId, scope, clientId: authRequest.clientId })
  return redirect(redirectTo, headers)
}

function isOnThisDevice(address: string): boolean {
  const { protocol, hostname } = new URL(address)
  return protocol === 'http:' && LOOPBACK_HOSTS.includes(hostname)
}

/**
 * Shows a step's error as a page. Anyone can register any redirect URI, so sending errors there
 * would make this server an open redirector. Only a client on localhost gets the redirect.
 */
export async function showFailure(error: unknown): Promise<Response> {
  if (error instanceof HttpError) return errorPage(error.status, error.message)
  if (error instanceof CimdFetchError) {
    return errorPage(400, "The app's metadata document could not be read, or is not valid.")
  }
  if (!(error instanceof AuthorizationError)) throw error
  const { redirectTo, description } = error
  if (redirectTo && isOnThisDevice(redirectTo)) return redirect(redirectTo)
  return errorPage(400, truncate(description, MAX_PROBLEM_LENGTH))
}
