import { callObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { HttpError } from '../runtime/http.ts'
import { isRecord } from '../runtime/unknown-record.ts'
import type { Access } from '../tools/authorize/access.ts'
import type { McpRequest } from './protocol.ts'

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

interface Destination {
  /** The name of the `McpSession` object. */
  name: string
  headers?: Record<string, string>
  /** Whether the request may be sent again if a restart of the object cuts it off. */
  isRepeatable: boolean
}

/** Hands an authenticated request to a Durable Object, which has far more CPU than the Worker. */
export function forward(
  env: Env,
  { access, request, bytes }: Forwarded,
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
  return callObject(env, {
    binding: 'MCP_SESSION',
    name,
    call: (stub: Fetcher) => stub.fetch(url, { method, headers, body: bytes }),
    mayRepeat: ({ retryable }) => retryable === true && isRepeatable,
    unanswered: (failure) => (failure.retryable ? restartedError() : failure),
  })
}

/** Reads, in the object, what `forward` sent. */
export async function readForwarded(request: Request): Promise<Forwarded> {
  const body = request.method === 'POST' ? await request.json() : undefined
  const access: Access = JSON.parse(decodeURIComponent(request.headers.get(ACCESS_HEADER) ?? ''))
  return { access, request, body }
}
