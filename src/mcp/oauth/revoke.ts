import type { Env } from '../../runtime/env.ts'
import { HttpError } from '../../runtime/http.ts'
import { createLogger } from '../../runtime/log.ts'
import { incrementGeneration } from '../../tools/authorize/sign-in-generation.ts'
import { isOperator } from '../auth.ts'
import { PATHS } from './paths.ts'
import type { OAuthProvider } from './provider.ts'

/** Removing a grant takes four or more of a request's 1,000 KV operations. The rest just expire. */
const MAX_REMOVED = 100

/** `DELETE /oauth/sign-ins/<user ID>`: the operator ends all of one person's sign-ins. */
export async function revokeSignIns(
  request: Request,
  env: Env,
  { api }: OAuthProvider,
): Promise<Response> {
  if (!(await isOperator(request, env))) {
    const message = 'Set MCP_AUTH_TOKEN, and send "Authorization: Bearer <MCP_AUTH_TOKEN>".'
    throw new HttpError(401, 'UNAUTHORIZED', message)
  }
  const userId = new URL(request.url).pathname.slice(PATHS.signIns.length)
  if (request.method !== 'DELETE' || !/^\d{17,20}$/.test(userId)) {
    const message = `Send DELETE ${PATHS.signIns}<user ID>, with Discord's 17 to 20 digits.`
    throw new HttpError(400, 'BAD_REQUEST', message)
  }
  await incrementGeneration(env, userId)
  createLogger(env).info('sign-ins revoked', { userId })
  const { items } = await api.listUserGrants(userId, { limit: MAX_REMOVED })
  await Promise.all(items.map(({ id }) => api.revokeGrant(id, userId)))
  return Response.json({ revoked: items.length })
}
