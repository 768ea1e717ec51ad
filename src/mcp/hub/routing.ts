import { GuildhandError } from '../../runtime/errors.ts'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { fromJsonText } from '../../tools/parse/interpret.ts'
import type { GuildName } from '../../tools/resolve/choose-guild.ts'
import { isNamed, parseReference, quoted } from '../../tools/resolve/names.ts'
import { fetchGuilds, type Hub, type InstanceReport, problemLines } from './fan-out.ts'
import type { Instance } from './instances.ts'

const GUILD_CACHE_MS = 30_000
const DISPATCHERS = ['call_read_tool', 'call_write_tool']

/** Guilds are cached so that one slow instance does not delay every call to the others. */
let guildCache: { key: string; until: number; reports: InstanceReport<GuildName[]>[] } | undefined

function namesOf(instances: Instance[]): string {
  return instances.map(({ name }) => name).join(', ')
}

export function instanceNamed({ instances }: Hub, given: unknown): Instance {
  const wanted = String(given).trim().toLowerCase()
  const instance = instances.find(({ name }) => name.toLowerCase() === wanted)
  if (instance) return instance
  const message = `There is no instance ${quoted(String(given))}. Choose from: ${namesOf(instances)}.`
  throw new GuildhandError('UNKNOWN_INSTANCE', message)
}

function instancesInGuild(guild: string, reports: InstanceReport<GuildName[]>[]): Instance[] {
  const { id, guildId = id } = parseReference(guild)
  const matches = (it: GuildName) => (guildId ? it.id === guildId : isNamed(guild, it.name))
  return reports.filter(({ found }) => found?.some(matches)).map(({ instance }) => instance)
}

async function instanceForGuild(hub: Hub, guild: string): Promise<Instance> {
  const key = JSON.stringify([hub.query, hub.instances.map(({ name, url }) => [name, url])])
  const recent = guildCache?.key === key && Date.now() < guildCache.until ? guildCache.reports : []
  const [cached, ...others] = instancesInGuild(guild, recent)
  // A service binding belongs to the request that made it, so look the instance up again by name.
  if (cached && others.length === 0) return instanceNamed(hub, cached.name)

  const reports = await fetchGuilds(hub)
  guildCache = { key, until: Date.now() + GUILD_CACHE_MS, reports }
  const matches = instancesInGuild(guild, reports)
  if (matches.length > 1) {
    const message = `Several bots are in ${quoted(guild)}. Say which, with instance: ${namesOf(matches)}.`
    throw new GuildhandError('INSTANCE_REQUIRED', message)
  }
  if (matches[0]) return matches[0]
  const message = `No bot that answered is in a guild ${quoted(guild)}. See list_instances.`
  throw new GuildhandError('NOT_FOUND', message + problemLines(reports))
}

/** Returns the tool that will really run and its arguments, looking inside a dispatcher's input. */
export function unwrapDispatcher(
  name: string,
  input: UnknownRecord,
): { name: unknown; input: UnknownRecord } {
  if (!DISPATCHERS.includes(name)) return { name, input }
  const inner = fromJsonText(input.arguments, 'arguments')
  return { name: input.name, input: isRecord(inner) ? inner : {} }
}

/** A call that names no instance goes to the only one, or to the only one in the call's guild. */
export async function chooseInstance(hub: Hub, input: UnknownRecord): Promise<Instance> {
  const [first, second] = hub.instances
  if (first && !second) return first
  const guild = input.guild_id || new URLSearchParams(hub.query).get('guild')
  if (typeof guild === 'string') return instanceForGuild(hub, guild)
  const message = `Say which bot, with instance (${namesOf(hub.instances)}) or a guild_id in quotes.`
  throw new GuildhandError('INSTANCE_REQUIRED', message)
}
