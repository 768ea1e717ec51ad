import type { App } from '../handlers/app.ts'
import type { Runtime } from '../handlers/base-context.ts'
import type { Env } from '../runtime/env.ts'
import { describeError } from '../runtime/errors.ts'
import { HttpError } from '../runtime/http.ts'
import { createLogger } from '../runtime/log.ts'
import { isRecord, type UnknownRecord } from '../runtime/unknown-record.ts'
import type { Access } from '../tools/authorize/access.ts'
import type { SignIn } from './oauth/grant.ts'

/** A "modern" client speaks this version, which is stateless: each request stands alone. */
export const MODERN_VERSION = '2026-07-28'
/** A "legacy" client speaks one of these, and opens a session with `initialize`. Newest first. */
export const LEGACY_VERSIONS: readonly string[] = [
  '2025-11-25',
  '2025-06-18',
  '2025-03-26',
  '2024-11-05',
  '2024-10-07',
]

export const RPC_ERRORS = {
  parseError: -32700,
  invalidRequest: -32600,
  invalidParams: -32602,
  internalError: -32603,
  /** This code is our own, so it is outside the range that JSON-RPC reserves. */
  refused: -31000,
  /** Only legacy versions have this code. */
  resourceNotFound: -32002,
  /** Only the modern version has this code. */
  missingCapability: -32021,
} as const

export const BAD_CURSOR = {
  code: RPC_ERRORS.invalidParams,
  message: 'BAD_CURSOR: Every list comes whole, so no cursor is valid. Leave it out.',
}

/** https://modelcontextprotocol.io/specification/2026-07-28/basic/index#meta */
export const META = {
  version: 'io.modelcontextprotocol/protocolVersion',
  capabilities: 'io.modelcontextprotocol/clientCapabilities',
  clientInfo: 'io.modelcontextprotocol/clientInfo',
  logLevel: 'io.modelcontextprotocol/logLevel',
  subscriptionId: 'io.modelcontextprotocol/subscriptionId',
  serverInfo: 'io.modelcontextprotocol/serverInfo',
} as const

export const LOG_LEVELS: readonly string[] = [
  'debug',
  'info',
  'notice',
  'warning',
  'error',
  'critical',
  'alert',
  'emergency',
]

export type RequestId = string | number

/** A member's token, and what it was found to stand for. */
export interface Member {
  token: string
  signIn: SignIn
}

/** The result of authenticating a request. */
export interface Authenticated {
  access: Access
  /** A subscription stream can outlive the sign-in, so it checks this before each notification. */
  member?: Member
}

/** An authenticated request whose body has been read. */
export interface McpRequest extends Authenticated {
  runtime: Runtime
  request: Request
  body: unknown
  /** The body as it came, which the Worker forwards. */
  bytes?: Uint8Array
}

export function mcpRuntime(app: App, env: Env): Runtime {
  // `door` is the log field that names the transport. Operators filter on it, so it keeps its name.
  return { app, env, log: createLogger(env, { door: 'mcp' }) }
}

export function isId(value: unknown): value is RequestId {
  return typeof value === 'string' || Number.isSafeInteger(value)
}

/** Reads unvalidated JSON: returns the object at this key, or an empty one if there is none. */
export function recordAt(value: unknown, key: string): UnknownRecord {
  const found = isRecord(value) ? value[key] : undefined
  return isRecord(found) ? found : {}
}

export function metaOf(body: unknown): UnknownRecord {
  return recordAt(recordAt(body, 'params'), '_meta')
}

/** Whether the header or `_meta` names a modern version. The SDK checks that they agree. */
export function isModern({ request, body }: Pick<McpRequest, 'request' | 'body'>): boolean {
  const version = request.headers.get('mcp-protocol-version') ?? ''
  return version >= MODERN_VERSION || META.version in metaOf(body)
}

const HEADERS_BY_STATUS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Bearer realm="guildhand"' },
  405: { allow: 'GET, POST, DELETE' },
}

/** Pass the request's `body` so that the error carries the request's ID. */
export function rpcErrorResponse(
  status: number,
  code: number,
  message: string,
  body?: unknown,
): Response {
  const id = isRecord(body) && 'method' in body && isId(body.id) ? body.id : undefined
  const payload = { jsonrpc: '2.0', id, error: { code, message } }
  return Response.json(payload, { status, headers: HEADERS_BY_STATUS[status] })
}

/** Turns an `HttpError` into a JSON-RPC error, which clients can show. Rethrows other errors. */
export function httpErrorResponse(error: unknown, body?: unknown): Response {
  if (!(error instanceof HttpError)) throw error
  return rpcErrorResponse(error.status, RPC_ERRORS.refused, describeError(error), body)
}
