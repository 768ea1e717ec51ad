import { isMissingOrHidden } from '../discord/errors.ts'
import type { Reader } from '../tools/resolve/custom-ref.ts'

// Discord does not say what becomes of a setting that names a role or channel when that is deleted.
// It may keep the dead ID, and a write that repeats a dead ID may be refused.

const ROLE_FIELDS = ['exempt_roles', 'role_ids']
const CHANNEL_FIELDS = /^exempt_channels$|channel_ids?$/

function idsIn(value: unknown, isWanted: (field: string) => boolean): string[] {
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([field, inner]) =>
    isWanted(field) ? (inner ?? []) : idsIn(inner, isWanted),
  )
}

/** A channel that is not listed may also be a thread, or hidden from the bot. */
async function isChannelDeleted({ discord, guild }: Reader, channel_id: string): Promise<boolean> {
  if (guild.channels.some(({ id }) => id === channel_id)) return false
  try {
    await discord.get('/channels/{channel_id}', { channel_id })
    return false
  } catch (error) {
    if (!isMissingOrHidden(error)) throw error
    return error.status === 404
  }
}

async function deletedIdsIn(reader: Reader, value: unknown): Promise<Set<unknown>> {
  const { discord, guild } = reader
  const notIn = (roles: { id: string }[]) => (id: string) => !roles.some((role) => role.id === id)
  const unknown = idsIn(value, (field) => ROLE_FIELDS.includes(field)).filter(notIn(guild.roles))
  // The guild's roles may have come from the cache, which would lack a new one.
  const roles =
    unknown.length > 0 ? await discord.get('/guilds/{guild_id}/roles', { guild_id: guild.id }) : []
  const deleted = new Set(unknown.filter(notIn(roles)))
  for (const id of new Set(idsIn(value, (field) => CHANNEL_FIELDS.test(field)))) {
    if (await isChannelDeleted(reader, id)) deleted.add(id)
  }
  return deleted
}

/**
 * A copy of a rule, onboarding, a welcome screen or a guild's settings that names no deleted role
 * or channel. An alert or a link to a deleted channel is left out, and a setting becomes null.
 */
export async function withoutDeletedIds<Value>(reader: Reader, value: Value): Promise<Value> {
  const deleted = await deletedIdsIn(reader, value)
  return JSON.parse(JSON.stringify(value), (field, inner) => {
    if (!Array.isArray(inner))
      return field.endsWith('_channel_id') && deleted.has(inner) ? null : inner
    return inner.filter(
      (item) => !deleted.has(item.metadata?.channel_id ?? item.channel_id ?? item),
    )
  })
}
