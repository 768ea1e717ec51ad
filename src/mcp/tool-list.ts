import type { Setting } from '../command/create-context.ts'
import { type Access, isListed } from '../tools/access.ts'
import { LIST_CACHE, SERVER_INFO } from './identity.ts'
import { forListing } from './reach.ts'
import { type Data, dataAt, type Inbound, isData, META, MODERN_VERSION, metaOf } from './wire.ts'

/** A URL can name any subset of the toolsets, so the cache needs a bound. */
const MAX_CACHED_LISTS = 32
const LIST_FIELDS = JSON.stringify({
  resultType: 'complete',
  ...LIST_CACHE,
  _meta: { [META.serverInfo]: SERVER_INFO },
}).slice(1, -1)

const encoder = new TextEncoder()
const LIST_END = encoder.encode('}}')
const lists = new Map<string, Uint8Array>()

/** The tools that this access is shown, as a JSON array. The build wrote each item's text. */
async function toolListBytes({ app, env }: Setting, given: Access): Promise<Uint8Array> {
  const [{ tools }, access] = await Promise.all([app.catalog(), forListing(env, given)])
  const { caller, asBot, readOnly, toolsets, heldAnywhere } = access
  const shape = JSON.stringify([caller.kind, asBot, readOnly, toolsets, heldAnywhere])
  const cached = lists.get(shape)
  if (cached) return cached
  const listed = [...tools.values()].filter((entry) => isListed(access, entry))
  const bytes = encoder.encode(`[${listed.map(({ listing }) => listing).join(',')}]`)
  if (lists.size >= MAX_CACHED_LISTS) lists.clear()
  lists.set(shape, bytes)
  return bytes
}

export async function toolListText(setting: Setting, access: Access): Promise<string> {
  return new TextDecoder().decode(await toolListBytes(setting, access))
}

/** Whether this is a `tools/list` with nothing in it that either era's SDK would refuse. */
function isPlainList({ request, body }: Inbound): boolean {
  return (
    isData(body) &&
    body.method === 'tools/list' &&
    body.jsonrpc === '2.0' &&
    (typeof body.id === 'string' || Number.isInteger(body.id)) &&
    dataAt(body, 'params').cursor === undefined &&
    request.headers.get('content-type') === 'application/json'
  )
}

/** `fields` is JSON text that goes before the tools, with its comma. */
async function listResponse({ setting, access, body }: Inbound, fields = ''): Promise<Response> {
  const id = JSON.stringify((body as Data).id)
  const head = encoder.encode(`{"jsonrpc":"2.0","id":${id},"result":{${fields}"tools":`)
  const tools = await toolListBytes(setting, access)
  const bytes = new Uint8Array(head.length + tools.length + LIST_END.length)
  bytes.set(head)
  bytes.set(tools, head.length)
  bytes.set(LIST_END, head.length + tools.length)
  return new Response(bytes, { headers: { 'content-type': 'application/json' } })
}

/** As `answerToolList`, within a 2025-era session that opened with `version`. */
export async function answerLegacyToolList(
  inbound: Inbound,
  version: unknown,
): Promise<Response | undefined> {
  const { headers } = inbound.request
  const isWellFormed =
    isPlainList(inbound) &&
    headers.get('mcp-protocol-version') === version &&
    headers.get('accept') === 'application/json, text/event-stream'
  return isWellFormed ? listResponse(inbound) : undefined
}

/**
 * Answers a well-formed modern `tools/list` with no SDK loaded and nothing serialized. Undefined
 * for any other request, so that the SDK words each refusal.
 */
export async function answerToolList(inbound: Inbound): Promise<Response | undefined> {
  const { request, body } = inbound
  const meta = metaOf(body)
  const isWellFormed =
    isPlainList(inbound) &&
    meta[META.version] === MODERN_VERSION &&
    isData(meta[META.capabilities]) &&
    request.headers.get('mcp-protocol-version') === MODERN_VERSION &&
    request.headers.get('mcp-method') === 'tools/list'
  return isWellFormed ? listResponse(inbound, `${LIST_FIELDS},`) : undefined
}
