import type { Runtime } from '../handlers/base-context.ts'
import { isRecord, type UnknownRecord } from '../runtime/unknown-record.ts'
import type { Access } from '../tools/authorize/access.ts'
import { hasLegacyVersion } from './legacy/headers.ts'
import { isValidRequestMeta } from './modern/request-meta.ts'
import { isId, type McpRequest, META, MODERN_VERSION, type RequestId } from './protocol.ts'
import { accessKey } from './scope.ts'
import { askShared } from './shared/client.ts'

// An SDK would parse and write the whole list again for each request, so the Worker answers a
// well-formed `tools/list` from cached bytes. Anything unusual goes to the SDK, which validates it
// and writes the error. These checks must never accept a request that the SDK would reject.

const MESSAGE_FIELDS = ['jsonrpc', 'id', 'method', 'params']
const RESERVED_META = 'io.modelcontextprotocol/'
const MODERN_META: string[] = [META.version, META.capabilities, META.clientInfo, META.logLevel]
/** A URL can name any subset of the toolsets, so the cache needs a bound. */
const MAX_CACHED_LISTS = 32

const encoder = new TextEncoder()
const LIST_END = encoder.encode('}}')
const lists = new Map<string, Uint8Array>()

type Received = Pick<McpRequest, 'request' | 'body'>

interface PlainList {
  id: RequestId
  meta: UnknownRecord
}

function hasOnly(data: UnknownRecord, fields: string[]): boolean {
  return Object.keys(data).every((field) => fields.includes(field))
}

/** `reserved` lists the `_meta` keys under MCP's own prefix that this protocol version allows. */
function matchList({ request, body }: Received, reserved: string[]): PlainList | undefined {
  if (!isRecord(body) || !hasOnly(body, MESSAGE_FIELDS)) return undefined
  const { jsonrpc, id, method, params = {} } = body
  if (method !== 'tools/list' || jsonrpc !== '2.0' || !isId(id) || !isRecord(params))
    return undefined
  const { _meta: meta = {} } = params
  const accept = request.headers.get('accept') ?? ''
  const matches =
    hasOnly(params, ['_meta']) &&
    isRecord(meta) &&
    isId(meta.progressToken === undefined ? '' : meta.progressToken) &&
    Object.keys(meta).every((key) => !key.startsWith(RESERVED_META) || reserved.includes(key)) &&
    request.headers.get('content-type') === 'application/json' &&
    accept.includes('application/json') &&
    accept.includes('text/event-stream')
  return matches ? { id, meta } : undefined
}

export function matchModernList(message: Received): PlainList | undefined {
  const match = matchList(message, MODERN_META)
  if (!match || !isValidRequestMeta(match.meta)) return undefined
  const { headers } = message.request
  // https://modelcontextprotocol.io/specification/2026-07-28/basic/transports/streamable-http
  const headersMatch =
    headers.get('mcp-protocol-version') === MODERN_VERSION &&
    headers.get('mcp-method') === 'tools/list'
  return headersMatch ? match : undefined
}

export function matchLegacyList(message: Received): PlainList | undefined {
  return hasLegacyVersion(message.request) ? matchList(message, []) : undefined
}

/** The shared object makes each list. The operator's changes only with a deploy, so it is kept. */
async function listFor({ app, env }: Runtime, access: Access): Promise<Uint8Array> {
  const key = accessKey(access)
  const cached = lists.get(key)
  if (cached) return cached
  const { tools, version } = await askShared(env, 'listTools', access)
  if (lists.size >= MAX_CACHED_LISTS) lists.clear()
  // For a moment after a deploy, the object may still run the build before.
  if (access.caller.kind === 'operator' && version === app.version) lists.set(key, tools)
  return tools
}

/** Answers a plain `tools/list`. `fields` are added to the result. */
export async function toolListResponse(
  { runtime, access }: McpRequest,
  id: RequestId,
  fields?: UnknownRecord,
): Promise<Response> {
  const frame = JSON.stringify({ jsonrpc: '2.0', id, result: { ...fields, tools: [] } })
  const head = encoder.encode(frame.slice(0, -'[]}}'.length))
  const tools = await listFor(runtime, access)
  const bytes = new Uint8Array(head.length + tools.length + LIST_END.length)
  bytes.set(head)
  bytes.set(tools, head.length)
  bytes.set(LIST_END, head.length + tools.length)
  return new Response(bytes, { headers: { 'content-type': 'application/json' } })
}
