import type { APIGuildMember, APIRole } from 'discord-api-types/v10'
import type { Discord } from '../../discord/client.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { visibleForm } from '../../text/look-alikes.ts'
import { needToRead } from '../authorize/read-permissions.ts'
import { refuse } from '../errors.ts'
import type { Channel } from '../guild.ts'
import { resolveChannel } from './channel.ts'
import { inviteCode, webhookId } from './choose-guild.ts'
import type { GuildView } from './guild-view.ts'
import { undefinedIfMissing } from './lookups.ts'
import { type Naming, namedAs, namedExactly, parseReference, pickByName, quoted } from './names.ts'
import { Ref, type Referents } from './refs.ts'
import type { KnownUsers } from './users.ts'

const MAX_MEMBER_MATCHES = 1000

type RoleOrMember = Referents['holder']

/** A reference in a tool's input, and where it sits. */
export interface RefLocation {
  ref: Ref
  /** The object or array that holds it. */
  parent: UnknownRecord
  path: string[]
}

export interface ResolveContext {
  discord: Discord
  /** A tool that is not about a guild needs one only to look up a name. */
  guild(): Promise<GuildView>
  /** The first channel among the inputs, once it is resolved. */
  channel?: Channel
  /** The users that were looked up together, ahead of their references. */
  users?: KnownUsers
}

const ROLE: Naming<APIRole> = {
  what: 'role',
  names: ({ name }) => [name, name === '@everyone' ? 'everyone' : undefined],
  label: ({ id, name }) => `${name} (${id})`,
}
const MEMBER: Naming<APIGuildMember> = {
  what: 'member',
  names: ({ user, nick }) => [user.username, user.global_name, nick],
  label: ({ user, nick }) => `${user.username}${nick ? ` "${nick}"` : ''} (${user.id})`,
}
const ROLE_OR_MEMBER: Naming<RoleOrMember> = {
  what: 'role or member',
  names: ({ role, member }) => (role ? ROLE.names(role) : MEMBER.names(member as APIGuildMember)),
  label: ({ id, name, role }) => `the ${role ? 'role' : 'member'} ${name} (${id})`,
}

function idOf(text: string, kind: 'role' | 'user'): string | undefined {
  const { id, mention } = parseReference(text)
  if (mention && mention !== kind)
    refuse('INVALID_INPUT', `${text} is a ${mention}, not a ${kind}.`)
  return id
}

function notFound(guild: GuildView, what: string, text: string): never {
  refuse('NOT_FOUND', `${guild.name} has no ${what} ${quoted(text)}. Check it, and the guild_id.`)
}

async function role(
  { discord, guild: load }: ResolveContext,
  { text, options }: Ref,
): Promise<APIRole> {
  const guild = await load()
  if (options.fresh && !guild.actor) {
    guild.data.roles = await discord.get('/guilds/{guild_id}/roles', { guild_id: guild.id })
  }
  const id = idOf(text, 'role')
  if (!id) return pickByName(text, guild.roles, ROLE)
  return guild.data.roles.find((each) => each.id === id) ?? notFound(guild, 'role', id)
}

/** The members whose name starts with this text, or looks the same as it. */
async function searchMembers(
  discord: Discord,
  guild: GuildView,
  text: string,
): Promise<APIGuildMember[]> {
  const startingWith = (start: string): Promise<APIGuildMember[]> => {
    const query = { query: start.slice(0, 100), limit: MAX_MEMBER_MATCHES }
    return discord.get('/guilds/{guild_id}/members/search', { guild_id: guild.id, query })
  }
  const name = text.replace(/^@(?=.)/, '')
  const found = await startingWith(name)
  const seen = visibleForm(text).replace(/^@(?=.)/, '')
  if (!seen || namedExactly(text, found, MEMBER).length > 0) return found

  // Discord compares the very characters, and a look-alike may differ from the second one on.
  const initials = new Set([seen, seen.normalize('NFD')].map(([initial = '']) => initial))
  const pages = await Promise.all([...initials].map(startingWith))
  // A full page may have left out a second look-alike, so ask for the visible form in its place.
  const isCut = pages.some(({ length }) => length === MAX_MEMBER_MATCHES)
  const alike = namedAs(text, isCut ? await startingWith(seen) : pages.flat(), MEMBER)
  return [...new Map([...found, ...alike].map((one) => [one.user.id, one])).values()]
}

async function member(
  { discord, guild: load, users }: ResolveContext,
  { text }: Ref,
): Promise<APIGuildMember> {
  const guild = await load()
  const id = idOf(text, 'user')
  if (!id) return pickByName(text, await searchMembers(discord, guild, text), MEMBER)
  return users?.members.get(id) ?? (await guild.member(id)) ?? notFound(guild, 'member', id)
}

async function user(
  context: ResolveContext,
  ref: Ref,
  inGuild: boolean,
): Promise<Referents['user']> {
  const id = idOf(ref.text, 'user')
  const known = id && context.users?.nonMembers.get(id)
  if (known) return known
  const found = id
    ? inGuild && (context.users?.members.get(id) ?? (await (await context.guild()).member(id)))
    : await member(context, ref)
  if (found) return { ...found.user, member: found }
  const nonMember = await undefinedIfMissing(
    context.discord.get('/users/{user_id}', { user_id: id as string }),
  )
  return nonMember ?? refuse('NOT_FOUND', `No user has the ID ${id}. Check it.`)
}

async function holder(
  context: ResolveContext,
  ref: Ref,
  siblings: UnknownRecord,
): Promise<RoleOrMember> {
  const asRole = (found: APIRole): RoleOrMember => ({ id: found.id, name: found.name, role: found })
  const asMember = (found: APIGuildMember): RoleOrMember => ({
    id: found.user.id,
    name: found.user.username,
    member: found,
  })
  const guild = await context.guild()
  const { id, mention } = parseReference(ref.text)
  const byId = id && (guild.data.roles.some((each) => each.id === id) ? 'role' : 'member')
  const kind = siblings[ref.options.kindIn ?? ''] ?? mention ?? byId
  if (kind === 'role') return asRole(await role(context, ref))
  if (kind) return asMember(await member(context, ref))
  const members = await searchMembers(context.discord, guild, ref.text)
  const roles = namedAs(ref.text, guild.roles, ROLE)
  return pickByName(ref.text, [...roles.map(asRole), ...members.map(asMember)], ROLE_OR_MEMBER)
}

async function message(
  { discord, channel, guild }: ResolveContext,
  { text }: Ref,
): Promise<Referents['message']> {
  const { id, channelId } = parseReference(text)
  if (!id || !channel) refuse('INVALID_INPUT', `${quoted(text)} is not a message's ID or link.`)
  if (channelId && channelId !== channel.id) {
    refuse(
      'INVALID_INPUT',
      `That link is not to a message in #${channel.name}. Give its own channel.`,
    )
  }
  // A tool still declares this need, since `/ask` goes by needs to tell who may see its answer.
  const problem = (await guild()).lacks(needToRead(channel))
  if (problem) throw problem
  const target = { channel_id: channel.id, message_id: id }
  const found = await undefinedIfMissing(
    discord.get('/channels/{channel_id}/messages/{message_id}', target),
  )
  return (
    found ?? refuse('NOT_FOUND', `#${channel.name} has no message ${id}. It may have been deleted.`)
  )
}

async function webhook(
  { discord, guild: load }: ResolveContext,
  { text }: Ref,
): Promise<Referents['webhook']> {
  const guild = await load()
  const webhook_id =
    webhookId(text) ?? refuse('INVALID_INPUT', 'Give a webhook by its ID. See list_webhooks.')
  const found = await undefinedIfMissing(
    discord.get('/webhooks/{webhook_id}', { webhook_id }),
    [403, 404],
  )
  const isHere = found?.guild_id === guild.id && (await guild.channel(found.channel_id ?? ''))
  if (found && isHere) return found
  refuse(
    'NOT_FOUND',
    `${guild.name} has no webhook ${webhook_id} in a channel where the bot has Manage Webhooks.`,
  )
}

async function invite(
  { discord, guild: load }: ResolveContext,
  { text }: Ref,
): Promise<Referents['invite']> {
  const guild = await load()
  const read = { code: inviteCode(text), query: { with_counts: true } }
  const found = await undefinedIfMissing(discord.get('/invites/{code}', read))
  return found?.guild?.id === guild.id ? found : notFound(guild, 'invite', read.code)
}

/** Every reference in a parsed input, in the order of its parameters. */
export function findRefs(parent: unknown, path: string[] = []): RefLocation[] {
  if (typeof parent !== 'object' || parent === null) return []
  return Object.entries(parent).flatMap(([key, value]) =>
    value instanceof Ref
      ? { ref: value, parent: parent as UnknownRecord, path: [...path, key] }
      : findRefs(value, [...path, key]),
  )
}

/** What a reference names, and the ID that will always name just that. */
export async function resolveRef(
  context: ResolveContext,
  { ref, parent: siblings }: Pick<RefLocation, 'ref' | 'parent'>,
  inGuild: boolean,
): Promise<{ value: unknown; id: string }> {
  const resolvers = {
    channel: async () => resolveChannel(context.discord, await context.guild(), ref),
    role: () => role(context, ref),
    member: () => member(context, ref),
    user: () => user(context, ref, inGuild),
    holder: () => holder(context, ref, siblings),
    message: () => message(context, ref),
    webhook: () => webhook(context, ref),
    invite: () => invite(context, ref),
  }
  const value = await resolvers[ref.kind]()
  if (ref.kind === 'member') return { value, id: (value as APIGuildMember).user.id }
  if (ref.kind === 'invite') return { value, id: (value as Referents['invite']).code }
  return { value, id: (value as { id: string }).id }
}
