import { HttpError } from '../runtime/http.ts'
import type { Access } from '../tools/authorize/access.ts'
import { type Caller, callerKey } from '../tools/caller.ts'
import { CORE_TOOLSETS, EXTRA_TOOLSETS, PROJECT_TOOLSET, RAW_TOOLSET } from '../tools/toolsets.ts'

const PARAMETERS = ['toolsets', 'readonly', 'guild', 'approval']

/** Built-in toolsets that 0.1.0 did not have. */
const NEWER_TOOLSETS = ['server', 'backups']

function badUrl(message: string): never {
  throw new HttpError(400, 'BAD_URL', message)
}

function readToolsets(text: string, own: string[]): string[] {
  // `?toolsets=all` means every toolset but `raw`, including those that the project defines.
  const ordinary = [...CORE_TOOLSETS, ...EXTRA_TOOLSETS, ...own]
  const known = [...ordinary, RAW_TOOLSET]
  const choices = `Choose from: ${known.join(', ')}; or all, or none.`
  const names = text.split(/[\s,]+/).filter(Boolean)
  if (names.length === 0) badUrl(`?toolsets= is empty. ${choices}`)
  const chosen = names.flatMap((name) => {
    const folded = name.toLowerCase()
    if (folded === 'all') return ordinary
    if (folded === 'none' || folded === PROJECT_TOOLSET) return []
    const match = known.find((toolset) => toolset.toLowerCase() === folded)
    return match ?? badUrl(`There is no toolset ${JSON.stringify(name)}. ${choices}`)
  })
  return [...new Set(chosen)].sort()
}

function readBoolean(text: string): boolean {
  if (/^(1|true|)$/i.test(text)) return true
  if (/^(0|false)$/i.test(text)) return false
  return badUrl('?readonly= must be 1 or 0.')
}

function readGuild(text: string): string {
  return /^\d{17,20}$/.test(text) ? text : badUrl("?guild= must be a server's ID.")
}

/** Narrows a caller's access by the URL. A misspelt limit is an error, as it would limit nothing. */
export function accessFor(
  caller: Caller,
  query: URLSearchParams,
  ownToolsets: string[] = [],
): Access {
  for (const name of query.keys()) {
    if (!PARAMETERS.includes(name)) {
      badUrl(`The URL takes ${PARAMETERS.join(', ')}, and not ${JSON.stringify(name)}.`)
    }
    if (query.getAll(name).length > 1) badUrl(`?${name}= is given twice. Give it once.`)
  }
  const [toolsets, readOnly, guild, approval] = PARAMETERS.map((name) => query.get(name)?.trim())
  // A URL can ask for more oversight, but never for less.
  if (approval !== undefined && approval !== 'discord') badUrl('?approval= can only be discord.')
  return {
    caller,
    origin: 'mcp',
    ...(toolsets !== undefined && { toolsets: readToolsets(toolsets, ownToolsets) }),
    ...(readOnly !== undefined && readBoolean(readOnly) && { readOnly: true }),
    ...(guild !== undefined && { guildId: readGuild(guild) }),
    ...(approval && { approveInDiscord: true }),
  }
}

/** Identifies a caller and their limits. Sessions store this key, so its format must not change. */
export function accessKey(access: Access): string {
  const { caller, asBot, readOnly, guildId, approveInDiscord } = access
  // A session of `?toolsets=all` must outlast the deploy that adds a toolset.
  const isAll = [...CORE_TOOLSETS, ...EXTRA_TOOLSETS].every((one) => access.toolsets?.includes(one))
  const toolsets = access.toolsets?.filter((one) => !(isAll && NEWER_TOOLSETS.includes(one)))
  return JSON.stringify([callerKey(caller), asBot, readOnly, guildId, toolsets, approveInDiscord])
}
