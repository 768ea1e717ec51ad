import {
  CHANNEL_TYPES,
  type ChannelTypeName,
  textChannelName,
} from '../../discord/channel-types.ts'
import type { Discord } from '../../discord/client.ts'
import { isMissingOrHidden } from '../../discord/errors.ts'
import { refuse } from '../errors.ts'
import type { Channel } from '../guild.ts'
import type { GuildView } from './guild-view.ts'
import {
  isNamed,
  type Naming,
  namedAs,
  namedExactly,
  parseReference,
  pickByName,
  quoted,
} from './names.ts'
import type { Ref } from './refs.ts'
import { adviceOnKind } from './wrong-channel.ts'

const THREAD_TYPES: ChannelTypeName[] = ['announcement_thread', 'public_thread', 'private_thread']
const WITHOUT_HASH: number[] = [CHANNEL_TYPES.voice, CHANNEL_TYPES.stage, CHANNEL_TYPES.category]

function typeName({ type }: Channel): string {
  return Object.entries(CHANNEL_TYPES).find(([, number]) => number === type)?.[0] ?? `type ${type}`
}

const CHANNEL: Naming<Channel> = {
  what: 'channel',
  names: ({ name }) => [name],
  label: (channel) => `#${channel.name} (${typeName(channel)}, ${channel.id})`,
}

async function idByName(
  discord: Discord,
  guild: GuildView,
  { text, options: { types } }: Ref,
): Promise<string> {
  const fits = (channel: Channel) =>
    types?.some((name) => CHANNEL_TYPES[name] === channel.type) ?? true
  // The operator is told why the bot cannot see a channel. A member is not told that it exists.
  const all = guild.actor ? guild.channels : guild.listedChannels
  const named = namedAs(text, all, CHANNEL)
  const fitting = named.filter(fits)
  // A new guild has both #general and a voice channel General, and the # tells them apart.
  const written = text.startsWith('#')
    ? fitting.filter(({ type }) => !WITHOUT_HASH.includes(type))
    : []
  const best = [written, fitting].find((list) => list.length > 0)
  if (best && namedExactly(text, best, CHANNEL).length > 0)
    return pickByName(text, best, CHANNEL).id

  let threads: Channel[] = []
  if (types?.some((name) => THREAD_TYPES.includes(name)) ?? true) {
    const active = await discord.get('/guilds/{guild_id}/threads/active', { guild_id: guild.id })
    const matches = namedAs(text, active.threads as Channel[], CHANNEL)
    threads = (await Promise.all(matches.map(({ id }) => guild.channel(id)))).flatMap(
      (found) => found ?? [],
    )
  }
  // These channels only look like the name, so a thread that has it exactly comes first.
  if (best) return pickByName(text, [...best, ...threads], CHANNEL).id
  // Whoever has just created "Staff Chat" may not know that Discord named it #staff-chat.
  const respelled = namedAs(textChannelName(text), all, CHANNEL).filter(fits)
  if (threads.length === 0 && respelled.length > 0) {
    return pickByName(textChannelName(text), respelled, CHANNEL).id
  }
  const rest = [threads, named].find((list) => list.length > 0) ?? all.filter(fits)
  return pickByName(text, rest, CHANNEL).id
}

function channelNotFound(guild: GuildView, id: string): never {
  refuse('NOT_FOUND', `${guild.name} has no channel ${id} that you can see. See list_channels.`)
}

async function read(guild: GuildView, id: string, fresh: boolean | undefined): Promise<Channel> {
  try {
    return await guild.anyChannel(id, fresh)
  } catch (error) {
    if (!isMissingOrHidden(error)) throw error
    if (error.status === 404 || guild.actor) channelNotFound(guild, id)
    refuse(
      'MISSING_PERMISSION',
      `The bot lacks View Channel in the channel ${id}, or is not in its guild. ` +
        "Allow it for the bot's role under Edit Channel > Permissions.",
    )
  }
}

/** The channel or thread that a reference names, in this guild and visible to the caller. */
export async function resolveChannel(
  discord: Discord,
  guild: GuildView,
  ref: Ref,
): Promise<Channel> {
  const { text, options } = ref
  const { name, id, channelId, mention } = parseReference(text)
  if (mention && mention !== 'channel')
    refuse('INVALID_INPUT', `${text} is a ${mention}, not a channel.`)
  const channel = await read(
    guild,
    channelId ?? id ?? (await idByName(discord, guild, ref)),
    options.fresh,
  )

  if (channel.guild_id !== guild.id) {
    if (guild.actor) channelNotFound(guild, channel.id)
    refuse(
      'WRONG_GUILD',
      `The channel ${channel.id} is not in ${guild.name}. Give its own guild_id.`,
    )
  }
  // The name was looked up in the cache, and may since have passed to another channel.
  if (name && ![name, textChannelName(name)].some((one) => isNamed(one, channel.name)))
    refuse('NOT_FOUND', `No channel is named ${quoted(name)}.`)
  if (!guild.isVisible(channel)) {
    const view = { permissions: ['ViewChannel'], channel } as const
    if (guild.lacks({ ...view, of: 'caller' })) channelNotFound(guild, channel.id)
    throw guild.lacks(view)
  }
  if (options.types && !options.types.some((type) => CHANNEL_TYPES[type] === channel.type)) {
    const wanted = options.types.join(', ')
    const advice = adviceOnKind(typeName(channel), options.types)
    refuse(
      'INVALID_INPUT',
      `#${channel.name} is a ${typeName(channel)} channel. Name one of: ${wanted}. ${advice}`.trim(),
    )
  }
  return channel
}
