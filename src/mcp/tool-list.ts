import type { Runtime } from '../handlers/base-context.ts'
import type { Env } from '../runtime/env.ts'
import { type Access, hasBotRights, isListed } from '../tools/authorize/access.ts'

/** A URL can name any subset of the toolsets, so the cache needs a bound. */
const MAX_CACHED_LISTS = 32

const encoder = new TextEncoder()
const lists = new Map<string, Uint8Array>()

/** Adds a member's permissions, so that lists and searches can hide the tools they cannot use. */
export async function accessForListing(env: Env, access: Access): Promise<Access> {
  if (hasBotRights(access)) return access
  const { heldAnywhere } = await import('./oauth/membership.ts')
  return { ...access, heldAnywhere: await heldAnywhere(env, access) }
}

/** Joins the JSON that the build wrote for each tool into an array of those this access may see. */
export async function toolListBytes({ app, env }: Runtime, given: Access): Promise<Uint8Array> {
  const [catalog, access] = await Promise.all([app.catalog(), accessForListing(env, given)])
  const { caller, asBot, readOnly, toolsets, heldAnywhere } = access
  const cacheKey = JSON.stringify([caller.kind, asBot, readOnly, toolsets, heldAnywhere])
  const cached = lists.get(cacheKey)
  if (cached) return cached
  const listings = await catalog.listings()
  const listed = [...catalog.tools.values()].filter((entry) => isListed(access, entry))
  const bytes = encoder.encode(`[${listed.map(({ name }) => listings.get(name)).join(',')}]`)
  if (lists.size >= MAX_CACHED_LISTS) lists.clear()
  lists.set(cacheKey, bytes)
  return bytes
}

export async function toolListText(runtime: Runtime, access: Access): Promise<string> {
  return new TextDecoder().decode(await toolListBytes(runtime, access))
}
