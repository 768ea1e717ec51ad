import type { Env } from '../../runtime/env.ts'
import { isRecord } from '../../runtime/unknown-record.ts'
import { bearerToken } from '../auth.ts'
import type { Forwarded } from '../forward.ts'
import { httpErrorResponse, recordAt } from '../protocol.ts'
import { readMessage } from '../read-message.ts'
import { askShared } from '../shared/client.ts'
import { publicOrigin } from './set-up.ts'
import { challenge, hasGrant } from './token.ts'

function toolCalledBy(message: unknown): string | undefined {
  const isCall = isRecord(message) && message.method === 'tools/call'
  return isCall ? String(recordAt(message, 'params').name) : undefined
}

/**
 * The Worker's part of authenticating a member. A token that names no stored sign-in is refused here,
 * so that a stranger wakes no object. Validating any other takes the shared object's CPU.
 */
export async function admitMember(request: Request, env: Env): Promise<Forwarded | Response> {
  const origin = publicOrigin(env)
  const token = bearerToken(request)
  if (token === undefined) return challenge(origin, false)
  if (!(await hasGrant(env, token))) return challenge(origin, true)
  const message = await readMessage(request, env).catch(httpErrorResponse)
  const calls = message instanceof Response ? [] : [message.body].flat().map(toolCalledBy)
  const found = await askShared(env, 'authenticateMember', { token, url: request.url, calls })
  if (found instanceof Response) return found
  return message instanceof Response ? message : { ...found, ...message, request }
}
