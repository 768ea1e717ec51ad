import { insufficientScope } from '@cloudflare/workers-oauth-provider'
import type { App } from '../../handlers/app.ts'
import type { Env } from '../../runtime/env.ts'
import { HttpError } from '../../runtime/http.ts'
import type { Access } from '../../tools/authorize/access.ts'
import { isRevoked } from '../../tools/authorize/sign-in-generation.ts'
import type { Authenticated, Member } from '../protocol.ts'
import { accessFor } from '../scope.ts'
import type { MemberRequest } from '../shared/messages.ts'
import { accessOf, GRANT_VERSION, NO_SHARED_GUILD, SCOPES, type SignIn, WRITE } from './grant.ts'
import { checkRateLimit } from './member-rate-limit.ts'
import { sharesGuild } from './membership.ts'
import { createProvider } from './provider.ts'
import { challenge, hasGrant } from './token.ts'

const READ_ONLY = 'This sign-in may only read. Sign in again, and allow changes.'
const NOT_THEIR_GUILD =
  '?guild= names no guild that you can use with this bot. Name one of yours, or leave it out.'

async function callsWrite(app: App, calls: MemberRequest['calls']): Promise<boolean> {
  const { tools } = await app.catalog()
  return calls.some((name = '') => (tools.get(name)?.risk ?? 'read') !== 'read')
}

/** An expired access token does not count, because the client has refreshed it by then. */
export async function isSignedOut(env: Env, { token, signIn }: Member): Promise<boolean> {
  return (await isRevoked(env, signIn)) || !(await hasGrant(env, token))
}

/** Validates the OAuth token of a request to `/mcp`, or returns the response that rejects it. */
export async function authenticateMember(
  app: App,
  env: Env,
  { token, url, calls }: MemberRequest,
): Promise<Authenticated | Response> {
  const { origin, resource, server, bindings } = createProvider(env)
  const found = await server.validateToken<SignIn>(resource, token, bindings)
  if (found?.props.version !== GRANT_VERSION) return challenge(origin, true)
  // The generation is in the key so that a revoked token cannot use up the next sign-in's limit.
  const rateKey = `${found.userId} ${found.props.generation ?? 0}`
  const tooMany = checkRateLimit(rateKey)
  if (tooMany) return tooMany
  if (await isRevoked(env, found.props)) return challenge(origin, true)

  const member = accessOf(found.props)
  if (!(await sharesGuild(env, member)))
    throw new HttpError(403, 'NO_SHARED_GUILD', NO_SHARED_GUILD)
  const mayWrite = found.scope.includes(WRITE)
  const access: Access = {
    ...member,
    ...accessFor(member.caller, new URL(url).searchParams, app.toolsets),
    ...(!mayWrite && { readOnly: true }),
  }
  // `?guild=` also selects `ctx.store.guild`, which a tool's permission checks do not protect.
  if (access.guildId && !(await sharesGuild(env, access)))
    throw new HttpError(403, 'WRONG_GUILD', NOT_THEIR_GUILD)
  const tooLong = calls.length > 1 && checkRateLimit(rateKey, calls.length - 1)
  if (tooLong) return tooLong
  if (!mayWrite && (await callsWrite(app, calls))) {
    return insufficientScope({ ...found, token }, SCOPES, READ_ONLY)
  }
  return { access, member: { token, signIn: found.props } }
}
