import type { Env } from '../../runtime/env.ts'
import { RPC_ERRORS, rpcErrorResponse } from '../protocol.ts'
import { SCOPES } from './grant.ts'
import { withinKvLimits } from './kv.ts'
import { PATHS } from './paths.ts'

/** This 401 tells a client where to sign in: https://datatracker.ietf.org/doc/html/rfc9728 */
export function challenge(origin: string, hasToken: boolean): Response {
  const cause = hasToken ? 'The token is wrong, expired or revoked.' : 'No token was sent.'
  const response = rpcErrorResponse(
    401,
    RPC_ERRORS.refused,
    `UNAUTHORIZED: ${cause} Sign in with Discord.`,
  )
  const fields = [
    `resource_metadata="${origin}${PATHS.resourceMetadata}/mcp"`,
    `scope="${SCOPES.join(' ')}"`,
    ...(hasToken ? ['error="invalid_token"'] : []),
  ]
  response.headers.set('www-authenticate', `Bearer ${fields.join(', ')}`)
  return response
}

/**
 * Whether the sign-in that a token names is stored. This reads the provider's own key, since its API
 * can only list grants, and the free plan allows few lists.
 */
export async function hasGrant(env: Env, token: string): Promise<boolean> {
  const [userId, grantId] = token.split(':')
  if (!grantId) return false
  const kv = withinKvLimits(env.OAUTH_KV as KVNamespace) as KVNamespace
  return (await kv.get(`grant:${userId}:${grantId}`)) !== null
}
