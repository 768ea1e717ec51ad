import {
  createMcpHandler,
  ProtocolError,
  Server,
  type ServerContext,
} from '@modelcontextprotocol/server'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { CALL_METHODS, type CallMethod, toMcpCall } from '../calls/dispatch.ts'
import type { CallOutcome } from '../calls/outcome.ts'
import { LOOKUP_METHODS, lookUp } from '../lookups.ts'
import { type McpRequest, RPC_ERRORS, recordAt, rpcErrorResponse } from '../protocol.ts'
import { CAPABILITIES, INSTRUCTIONS, LIST_CACHE, SERVER_INFO } from '../server-info.ts'
import { MAX_SUBSCRIPTIONS, TOO_MANY_SUBSCRIPTIONS } from '../subscriptions.ts'
import { serveRound } from './serve-round.ts'

const CACHE_HINTS = {
  'server/discover': LIST_CACHE,
  'tools/list': LIST_CACHE,
  'prompts/list': LIST_CACHE,
  'resources/list': LIST_CACHE,
  'resources/templates/list': LIST_CACHE,
}

/** Returns `never` because the SDK types each method's result, and ours are plain records. */
function resultOrThrow(outcome: CallOutcome): never {
  const fault = outcome.lacks ?? ('fault' in outcome ? outcome.fault : undefined)
  if (!fault) return (outcome as { result: UnknownRecord }).result as never
  const code = fault.code === RPC_ERRORS.resourceNotFound ? RPC_ERRORS.invalidParams : fault.code
  throw new ProtocolError(code, fault.message, fault.data)
}

function serveCall(
  inbound: McpRequest,
  { method, params }: { method: CallMethod; params: UnknownRecord },
  { mcpReq }: ServerContext,
): Promise<CallOutcome> {
  const state = mcpReq.requestState<string>()
  // Replies without a `requestState` are ignored. Otherwise a first call could confirm itself.
  const answers = state === undefined ? undefined : { state, replies: mcpReq.inputResponses ?? {} }
  const { signal, notify } = mcpReq
  return serveRound(inbound, toMcpCall(method, params, inbound.access), { signal, notify }, answers)
}

/** A server lives for one request, so it gets only the handler that this request needs. */
function createServer(inbound: McpRequest): Server {
  const { runtime, access, body } = inbound
  const server = new Server(SERVER_INFO, {
    capabilities: CAPABILITIES,
    instructions: INSTRUCTIONS,
    cacheHints: CACHE_HINTS,
  })
  const isAsked = (method: string) => isRecord(body) && body.method === method
  for (const method of LOOKUP_METHODS.filter(isAsked)) {
    server.setRequestHandler(method, async ({ params }) =>
      resultOrThrow(await lookUp(runtime, access, { method, params })),
    )
  }
  for (const method of CALL_METHODS.filter(isAsked)) {
    server.setRequestHandler(method, async (request, context) =>
      resultOrThrow(await serveCall(inbound, request, context)),
    )
  }
  return server
}

/** Serves any modern request, in the shared object. */
export async function serveWithSdk(inbound: McpRequest): Promise<Response> {
  const { request, body } = inbound
  const uris = recordAt(recordAt(body, 'params'), 'notifications').resourceSubscriptions
  if (Array.isArray(uris) && uris.length > MAX_SUBSCRIPTIONS) {
    return rpcErrorResponse(400, RPC_ERRORS.invalidParams, TOO_MANY_SUBSCRIPTIONS, body)
  }
  const handler = createMcpHandler(() => createServer(inbound), { legacy: 'reject' })
  const response = await handler.fetch(request, { parsedBody: body })
  // An open stream would keep this object awake, so the Worker holds it instead: see listen.ts.
  if (isRecord(body) && body.method === 'subscriptions/listen') await handler.close()
  return response
}
