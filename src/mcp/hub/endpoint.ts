import type { Env } from '../../runtime/env.ts'
import { HttpError } from '../../runtime/http.ts'
import type { Access } from '../../tools/authorize/access.ts'
import type { Caller } from '../../tools/caller.ts'
import { authenticate, checkOrigin } from '../auth.ts'
import { forwardToSession } from '../legacy/route.ts'
import { httpErrorResponse, isModern } from '../protocol.ts'
import { readMessage } from '../read-message.ts'
import { accessFor } from '../scope.ts'
import { forwardToShared } from '../shared/client.ts'
import { readInstances } from './instances.ts'

/** Validates the URL's limits, except `?toolsets=`, since only the instances know their toolsets. */
function checkedAccess(caller: Caller, url: URL): Access {
  const limits = new URLSearchParams(url.search)
  limits.delete('toolsets')
  return accessFor(caller, limits)
}

async function serveHub(request: Request, env: Env): Promise<Response> {
  checkOrigin(request, env)
  const url = new URL(request.url)
  const access = checkedAccess(await authenticate(request, env), url)
  // A mistake in INSTANCES is reported from here, before any object is woken.
  readInstances(env)
  if (request.method === 'GET') {
    throw new HttpError(405, 'WRONG_METHOD', 'The hub has no stream. Send MCP messages with POST.')
  }
  const message = await readMessage(request, env)
  if (message instanceof Response) return message
  const inbound = { ...message, access, request }
  return (isModern(inbound) ? forwardToShared : forwardToSession)(env, inbound)
}

/** Serves `/hub/mcp`, which presents the bots in `INSTANCES` to the operator as one server. */
export function handleHub(request: Request, env: Env): Promise<Response> {
  return serveHub(request, env).catch(httpErrorResponse)
}
