import { callObject } from '../../runtime/durable-objects.ts'
import type { Env } from '../../runtime/env.ts'
import { HttpError } from '../../runtime/http.ts'
import { isRecord } from '../../runtime/unknown-record.ts'
import { callsTool, type Forwarded, forward } from '../forward.ts'
import { matchLegacyList, toolListResponse } from '../plain-list.ts'
import { LEGACY_VERSIONS, type McpRequest } from '../protocol.ts'
import { SESSION_HEADER } from '../session-header.ts'
import { hasLegacyVersion, INITIALIZE_HEADER, ownerKey, unknownSession } from './headers.ts'
import type { LegacySession } from './session.ts'

const SESSION_ID = /^[\da-f-]{36}$/

function sessionIdOf(request: Request): string {
  const id = request.headers.get(SESSION_HEADER)
  if (id === null) {
    const message = 'Send initialize first, and then its Mcp-Session-Id with every request.'
    throw new HttpError(request.method === 'POST' ? 400 : 405, 'NO_SESSION', message)
  }
  if (!SESSION_ID.test(id)) throw unknownSession()
  if (!hasLegacyVersion(request)) {
    const message = `In a session, MCP-Protocol-Version must be one of: ${LEGACY_VERSIONS.join(', ')}.`
    throw new HttpError(400, 'UNKNOWN_VERSION', message)
  }
  return id
}

/** Forwards a request to its session's Durable Object. `initialize` creates a new session. */
export async function forwardToSession(env: Env, inbound: Forwarded): Promise<Response> {
  const { request, body } = inbound
  const isInitialize = isRecord(body) && body.method === 'initialize'
  const id = isInitialize ? crypto.randomUUID() : sessionIdOf(request)
  const headers: Record<string, string> = {
    [SESSION_HEADER]: id,
    ...(isInitialize && { [INITIALIZE_HEADER]: '1' }),
    ...(request.method === 'GET' && { upgrade: 'websocket' }),
  }
  return forward(env, inbound, { name: id, headers, isRepeatable: !callsTool(body) })
}

/** The Worker's part of a legacy request to `/mcp`. */
export async function serveLegacy(inbound: McpRequest): Promise<Response> {
  const { runtime, access, request } = inbound
  const list = matchLegacyList(inbound)
  if (list) {
    // The Worker keeps the list, so it asks the session only whether it is open.
    const isOpen = await callObject(runtime.env, {
      binding: 'MCP_SESSION',
      name: sessionIdOf(request),
      call: (session: LegacySession) => session.admits(ownerKey(access)),
    })
    if (!isOpen) throw unknownSession()
    return toolListResponse(inbound, list.id)
  }
  const response = await forwardToSession(runtime.env, inbound)
  if (!response.webSocket) return response
  return (await import('./get-stream.ts')).holdGetStream(inbound, response.webSocket)
}
