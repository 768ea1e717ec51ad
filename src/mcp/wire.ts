import type { Setting } from '../command/create-context.ts'
import { describeError } from '../config/errors.ts'
import { HttpError } from '../config/http.ts'
import type { Access } from '../tools/access.ts'

export const MODERN_VERSION = '2026-07-28'

/** JSON-RPC's and MCP's error codes. */
export const RPC = {
  parseError: -32700,
  invalidParams: -32602,
  internalError: -32603,
  refused: -32000,
  /** 2025 only. */
  resourceNotFound: -32002,
  /** 2026 only. */
  missingCapability: -32021,
} as const

/** Keys of `_meta` in the modern era. */
export const META = {
  version: 'io.modelcontextprotocol/protocolVersion',
  capabilities: 'io.modelcontextprotocol/clientCapabilities',
  logLevel: 'io.modelcontextprotocol/logLevel',
  serverInfo: 'io.modelcontextprotocol/serverInfo',
} as const

export type Data = Record<string, unknown>

/** An authenticated request, whose body has been read. */
export interface Inbound {
  setting: Setting
  access: Access
  request: Request
  body: unknown
}

export function isData(value: unknown): value is Data {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** The object at this key, or an empty one. For reading what has not been validated. */
export function dataAt(value: unknown, key: string): Data {
  const found = isData(value) ? value[key] : undefined
  return isData(found) ? found : {}
}

export function metaOf(body: unknown): Data {
  return dataAt(dataAt(body, 'params'), '_meta')
}

/** Whether it claims the modern era anywhere. That era's adapter judges the claim. */
export function isModern({ request, body }: Pick<Inbound, 'request' | 'body'>): boolean {
  const version = request.headers.get('mcp-protocol-version') ?? ''
  return version >= MODERN_VERSION || META.version in metaOf(body)
}

const HEADERS_BY_STATUS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Bearer realm="guildhand"' },
  405: { allow: 'GET, POST, DELETE' },
}

export function rpcErrorResponse(status: number, code: number, message: string): Response {
  const body = { jsonrpc: '2.0', id: null, error: { code, message } }
  return Response.json(body, { status, headers: HEADERS_BY_STATUS[status] })
}

/** An `HttpError` in JSON-RPC's form, which clients know how to show. Others are thrown on. */
export function refusalResponse(error: unknown): Response {
  if (!(error instanceof HttpError)) throw error
  return rpcErrorResponse(error.status, RPC.refused, describeError(error))
}
