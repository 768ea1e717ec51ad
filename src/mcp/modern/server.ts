import { waitUntil } from 'cloudflare:workers'
import {
  createMcpHandler,
  ProtocolError,
  Server,
  type ServerContext,
  type ServerEventBus,
} from '@modelcontextprotocol/server'
import { CALL_METHODS, type Call, callOf } from '../calls/call.ts'
import type { Ending } from '../calls/ending.ts'
import { abilitiesOf, type Peer } from '../calls/peer.ts'
import { CAPABILITIES, INSTRUCTIONS, LIST_CACHE, SERVER_INFO } from '../identity.ts'
import { LOOKUP_METHODS, lookUp } from '../lookups.ts'
import { MAX_SUBSCRIPTIONS, TOO_MANY_SUBSCRIPTIONS, watch } from '../subscriptions.ts'
import {
  type Data,
  dataAt,
  type Inbound,
  isData,
  META,
  MODERN_VERSION,
  metaOf,
  RPC,
  rpcErrorResponse,
} from '../wire.ts'
import { beginCall, resumeCall } from './call.ts'

const CACHE_HINTS = {
  'server/discover': LIST_CACHE,
  'tools/list': LIST_CACHE,
  'prompts/list': LIST_CACHE,
  'resources/list': LIST_CACHE,
  'resources/templates/list': LIST_CACHE,
}

/** The SDK checks each result against the method's own type, which ours do not name. */
function resultOf(ending: Ending): never {
  const fault = ending.lacks ?? ('fault' in ending ? ending.fault : undefined)
  if (!fault) return (ending as { result: Data }).result as never
  const code = fault.code === RPC.resourceNotFound ? RPC.invalidParams : fault.code
  throw new ProtocolError(code, fault.message, fault.data)
}

function peerOf({ body }: Inbound, { mcpReq }: ServerContext): Peer {
  const meta = metaOf(body)
  return {
    abilities: abilitiesOf(meta[META.capabilities], MODERN_VERSION),
    progressToken: meta.progressToken as Peer['progressToken'],
    logLevel: meta[META.logLevel] as Peer['logLevel'],
    signal: mcpReq.signal,
    notify: (notice) => mcpReq.notify(notice),
  }
}

function answerCall(inbound: Inbound, call: Call, context: ServerContext): Promise<Ending> {
  const peer = peerOf(inbound, context)
  const state = context.mcpReq.requestState<string>()
  // Replies that come without our state answer nothing that we asked, so they are not read.
  const ending =
    state === undefined
      ? beginCall(inbound.setting, call, peer)
      : resumeCall(inbound.setting, call, peer, state, context.mcpReq.inputResponses ?? {})
  // A client that hangs up aborts the signal, and must not cut a write off from its record.
  waitUntil(ending)
  return ending
}

/** A server lives for one request, so it gets only the handler that this request needs. */
function serverFor(inbound: Inbound): Server {
  const { setting, access, body } = inbound
  const server = new Server(SERVER_INFO, {
    capabilities: CAPABILITIES,
    instructions: INSTRUCTIONS,
    cacheHints: CACHE_HINTS,
  })
  const isAsked = (method: string) => isData(body) && body.method === method
  for (const method of LOOKUP_METHODS.filter(isAsked)) {
    server.setRequestHandler(method, async ({ params }) =>
      resultOf(await lookUp(setting, access, { method, params })),
    )
  }
  for (const method of CALL_METHODS.filter(isAsked)) {
    server.setRequestHandler(method, async ({ params }, context) =>
      resultOf(await answerCall(inbound, callOf(method, params, access), context)),
    )
  }
  return server
}

/** Feeds one `subscriptions/listen` stream, for as long as it is open. */
function busFor({ setting, access }: Inbound, uris: string[], end: () => void): ServerEventBus {
  return {
    // Events come from the change feed alone.
    publish() {},
    subscribe(listener) {
      const listening = new AbortController()
      const changed = (uri: string) => listener({ kind: 'resource_updated', uri })
      watch(setting, access, { uris: () => uris, signal: listening.signal, changed }).then(end)
      return () => listening.abort()
    },
  }
}

/** Answers a 2026-07-28 request. There is no protocol session. */
export async function serveModern(inbound: Inbound): Promise<Response> {
  const { request, body } = inbound
  const uris = dataAt(dataAt(body, 'params'), 'notifications').resourceSubscriptions
  if (Array.isArray(uris) && uris.length > MAX_SUBSCRIPTIONS) {
    return rpcErrorResponse(400, RPC.invalidParams, TOO_MANY_SUBSCRIPTIONS)
  }
  const handler: ReturnType<typeof createMcpHandler> = createMcpHandler(() => serverFor(inbound), {
    legacy: 'reject',
    bus: Array.isArray(uris) ? busFor(inbound, uris, () => void handler.close()) : undefined,
  })
  return handler.fetch(request, { parsedBody: body })
}
