import { isRecord } from '../../runtime/unknown-record.ts'
import { matchModernList, toolListResponse } from '../plain-list.ts'
import type { McpRequest } from '../protocol.ts'
import { LIST_CACHE, MODERN_RESULT } from '../server-info.ts'
import { forwardToShared } from '../shared/client.ts'

const LIST_FIELDS = { ...MODERN_RESULT, ...LIST_CACHE }

/** The Worker's part of a modern request to `/mcp`. */
export async function serveModern(inbound: McpRequest): Promise<Response> {
  const list = matchModernList(inbound)
  if (list) return toolListResponse(inbound, list.id, LIST_FIELDS)
  const response = await forwardToShared(inbound.runtime.env, inbound)
  if (!isRecord(inbound.body) || inbound.body.method !== 'subscriptions/listen') return response
  return (await import('./listen.ts')).holdListenStream(inbound, response)
}
