import type { Setting } from '../command/create-context.ts'
import { type Access, isListed } from '../tools/access.ts'
import { LIST_CACHE, SERVER_INFO } from './identity.ts'
import { forListing } from './reach.ts'
import { dataAt, type Inbound, isData, META, MODERN_VERSION, metaOf } from './wire.ts'

/** A URL can name any subset of the toolsets, so the cache needs a bound. */
const MAX_CACHED_LISTS = 32
const LIST_FIELDS = JSON.stringify({
  resultType: 'complete',
  ...LIST_CACHE,
  _meta: { [META.serverInfo]: SERVER_INFO },
}).slice(1, -1)

const lists = new Map<string, string>()

/** The tools that this access is shown, as a JSON array. The build wrote each item's text. */
export async function toolListText({ app, env }: Setting, given: Access): Promise<string> {
  const [{ tools }, access] = await Promise.all([app.catalog(), forListing(env, given)])
  const { caller, asBot, readOnly, toolsets, heldAnywhere } = access
  const shape = JSON.stringify([caller.kind, asBot, readOnly, toolsets, heldAnywhere])
  const cached = lists.get(shape)
  if (cached) return cached
  const listed = [...tools.values()].filter((entry) => isListed(access, entry))
  const text = `[${listed.map(({ listing }) => listing).join(',')}]`
  if (lists.size >= MAX_CACHED_LISTS) lists.clear()
  lists.set(shape, text)
  return text
}

/**
 * Answers a well-formed modern `tools/list` with no SDK loaded and nothing serialized. Undefined
 * for any other request, so that the SDK words each refusal.
 */
export async function answerToolList(inbound: Inbound): Promise<Response | undefined> {
  const { setting, access, request, body } = inbound
  if (!isData(body) || body.method !== 'tools/list') return undefined
  const meta = metaOf(body)
  const isWellFormed =
    body.jsonrpc === '2.0' &&
    (typeof body.id === 'string' || Number.isInteger(body.id)) &&
    dataAt(body, 'params').cursor === undefined &&
    meta[META.version] === MODERN_VERSION &&
    isData(meta[META.capabilities]) &&
    request.headers.get('mcp-protocol-version') === MODERN_VERSION &&
    request.headers.get('mcp-method') === body.method &&
    request.headers.get('content-type') === 'application/json'
  if (!isWellFormed) return undefined
  const tools = await toolListText(setting, access)
  const result = `{${LIST_FIELDS},"tools":${tools}}`
  return new Response(`{"jsonrpc":"2.0","id":${JSON.stringify(body.id)},"result":${result}}`, {
    headers: { 'content-type': 'application/json' },
  })
}
