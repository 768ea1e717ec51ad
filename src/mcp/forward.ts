import { callObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { describeError } from '../runtime/errors.ts'
import { HttpError } from '../runtime/http.ts'
import { isRecord } from '../runtime/unknown-record.ts'
import type { Access } from '../tools/authorize/access.ts'
import { isId, type McpRequest, type RequestId, RPC_ERRORS } from './protocol.ts'

/** The Worker sends the authenticated `Access` to a Durable Object in this header. */
const ACCESS_HEADER = 'guildhand-access'
/** Only these are forwarded, so the token stays here and a client cannot forge `ACCESS_HEADER`. */
const FORWARDED = ['accept', 'content-type', 'mcp-protocol-version', 'mcp-method', 'mcp-name']

export type Forwarded = Omit<McpRequest, 'runtime'>

function restartedError(): HttpError {
  const message = 'The bot restarted during this request. Check what it did before trying again.'
  return new HttpError(503, 'OUTCOME_UNKNOWN', message)
}

export function callsTool(body: unknown): boolean {
  return [body].flat().some((one) => isRecord(one) && one.method === 'tools/call')
}

/** A client would wait on a stream that a restart has broken, so end it with an error for the call. */
function answeringIfCutOff(response: Response, id: RequestId): Response {
  const reader = (response.body as ReadableStream<Uint8Array>).getReader()
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const chunk = await reader.read().catch(() => undefined)
      if (chunk?.value) return controller.enqueue(chunk.value)
      if (!chunk) {
        const error = { code: RPC_ERRORS.refused, message: describeError(restartedError()) }
        const data = JSON.stringify({ jsonrpc: '2.0', id, error })
        controller.enqueue(new TextEncoder().encode(`\n\nevent: message\ndata: ${data}\n\n`))
      }
      controller.close()
    },
    cancel: (reason) => reader.cancel(reason),
  })
  return new Response(body, response)
}

interface Destination {
  /** The name of the `McpSession` object. */
  name: string
  headers?: Record<string, string>
  /** Whether the request may be sent again if a restart of the object cuts it off. */
  isRepeatable: boolean
}

/** Hands an authenticated request to a Durable Object, which has far more CPU than the Worker. */
export async function forward(
  env: Env,
  { access, request, body, bytes }: Forwarded,
  { name, headers: own, isRepeatable }: Destination,
): Promise<Response> {
  const headers: Record<string, string> = {
    ...own,
    [ACCESS_HEADER]: encodeURIComponent(JSON.stringify(access)),
  }
  for (const header of FORWARDED) {
    const value = request.headers.get(header)
    if (value !== null) headers[header] = value
  }
  const { method, url } = request
  const response = await callObject(env, {
    binding: 'MCP_SESSION',
    name,
    call: (stub: Fetcher) => stub.fetch(url, { method, headers, body: bytes }),
    mayRepeat: ({ retryable }) => retryable === true && isRepeatable,
    unanswered: (failure) => (failure.retryable ? restartedError() : failure),
  })
  const isStream = response.headers.get('content-type') === 'text/event-stream'
  const id = isRecord(body) && body.method === 'tools/call' ? body.id : undefined
  return isStream && isId(id) ? answeringIfCutOff(response, id) : response
}

/** Reads, in the object, what `forward` sent. */
export async function readForwarded(request: Request): Promise<Forwarded> {
  const body = request.method === 'POST' ? await request.json() : undefined
  const access: Access = JSON.parse(decodeURIComponent(request.headers.get(ACCESS_HEADER) ?? ''))
  return { access, request, body }
}
