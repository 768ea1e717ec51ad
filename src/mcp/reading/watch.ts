import type { DiscordChange } from '../../discord/changes.ts'
import type { Runtime } from '../../handlers/base-context.ts'
import { readingContext } from '../../handlers/run-tool.ts'
import { Journal } from '../../replay/journal.ts'
import { describeError } from '../../runtime/errors.ts'
import type { Access } from '../../tools/authorize/access.ts'
import { isRefusal } from '../../tools/errors.ts'
import { guildOf, reachableGuilds } from '../../tools/resolve/choose-guild.ts'
import { isNamed, parseReference } from '../../tools/resolve/names.ts'
import { findItem, listAll } from '../items/_lists.ts'
import type { ChangedUris } from '../shared/messages.ts'
import { findResource, readResource } from './resources.ts'

/** The kinds of change that each built-in resource shows. */
const CHANGE_KINDS: Record<string, DiscordChange['kind'][]> = {
  'discord://guilds': ['guild'],
  'discord://guild/{guildId}': ['guild', 'channels', 'roles', 'members'],
  'discord://guild/{guildId}/channels': ['channels'],
  'discord://guild/{guildId}/channel/{channelId}': ['channels'],
  'discord://guild/{guildId}/members': ['members'],
  'discord://guild/{guildId}/roles': ['roles'],
  'discord://channel/{channelId}/messages': ['messages'],
  'discord://channel/{channelId}/permissions': ['channels', 'roles', 'members'],
  'discord://threads/active': ['threads'],
}

async function channelIdOf(
  runtime: Runtime,
  access: Access,
  { guildId, channelId }: Record<string, string>,
): Promise<string | undefined> {
  if (!channelId) return undefined
  const { id } = parseReference(channelId)
  if (id) return id
  const channels = await listAll(
    readingContext(runtime, access, new Journal()),
    'channels',
    guildId,
  )
  return findItem('channel', channelId, channels).id
}

/** Whether a change is in the URI's guild or channel. A change with no IDs could be anywhere. */
async function affectsUri(
  runtime: Runtime,
  access: Access,
  parts: Record<string, string>,
  change: DiscordChange,
): Promise<boolean> {
  if (!change.guildId && !change.channelId) return true
  const channelId = await channelIdOf(runtime, access, parts)
  if (channelId && change.channelId) return channelId === change.channelId

  const guildOfChannel = (text = '') => guildOf(runtime.env, { kind: 'channel', text })
  const changed = change.guildId ?? (await guildOfChannel(change.channelId))
  if (channelId) return changed === (await guildOfChannel(channelId))
  const named = parseReference(parts.guildId ?? '')
  if (named.id) return changed === (named.guildId ?? named.id)
  const guild = (await reachableGuilds(runtime.env, access)).find(({ id }) => id === changed)
  return guild !== undefined && (!named.name || isNamed(named.name, guild.name))
}

function falseIfRefused(error: unknown): false {
  if (isRefusal(error)) return false
  throw error
}

async function shouldNotify(
  runtime: Runtime,
  access: Access,
  uri: string,
  changes: DiscordChange[],
): Promise<boolean> {
  const found = findResource(await runtime.app.catalog(), access, uri)
  const kinds = found && CHANGE_KINDS[found.entry.listing.uri]
  if (!kinds) return false
  for (const change of changes.filter(({ kind }) => kinds.includes(kind))) {
    if (!(await affectsUri(runtime, access, found.parts, change).catch(falseIfRefused))) continue
    // Permissions may have changed since the client subscribed. This throws if they were lost.
    await readResource(runtime, { uri, access, journal: new Journal() })
    return true
  }
  return false
}

/** Finds the subscribed URIs that these changes touch, and that the caller may read. */
export async function findChanged(
  runtime: Runtime,
  access: Access,
  uris: string[],
  changes: DiscordChange[],
): Promise<ChangedUris> {
  const found: ChangedUris = { changed: [], errors: [] }
  for (const uri of new Set(uris)) {
    try {
      if (await shouldNotify(runtime, access, uri, changes)) found.changed.push(uri)
    } catch (error) {
      if (!isRefusal(error)) found.errors.push(describeError(error))
      runtime.log.debug('a subscriber was not told of a change', { uri, error })
    }
  }
  return found
}
