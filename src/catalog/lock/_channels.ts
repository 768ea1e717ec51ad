import type { APIOverwrite } from 'discord-api-types/v10'
import { isMissingOrHidden } from '../../discord/errors.ts'
import type { Overwrite } from '../../discord/permissions/effective.ts'
import { hasCode } from '../../runtime/errors.ts'
import { refuse } from '../../tools/errors.ts'
import type { Channel } from '../../tools/guild.ts'
import { changedOverwrites } from '../../tools/plan/permission-changes.ts'
import type { GuildView } from '../../tools/resolve/guild-view.ts'
import { undefinedIfMissing } from '../../tools/resolve/lookups.ts'
import type { ToolContext } from '../../tools/tool.ts'
import { type IdMap, withIds } from '../../tools/undo/replaced-ids.ts'
import { checkNeeds } from '../_needs.ts'
import { overwriteNeeds, overwritesOf } from '../channels/_overwrites.ts'
import { checkNotEnded, hasEnded, revertIfEnded } from './_ending.ts'
import { lockOverwrites, unlockOverwrites } from './_overwrites.ts'
import { lockedChannel, updateLockedChannel } from './_record.ts'

const CHANNEL = '/channels/{channel_id}'

/** Why the bot or the caller may not replace this channel's overwrites. */
export function lackToEdit(guild: GuildView, channel: Channel): Error | undefined {
  return guild.lacks({ permissions: ['ManageRoles', 'ManageChannels'], channel })
}

function refuseHidden(): never {
  const fix = 'Allow View Channel there, and call again.'
  refuse('MISSING_PERMISSION', `It is now hidden from you or the bot. ${fix}`)
}

/** The channel as it is now, or undefined if it has been deleted. Throws if it may not be edited. */
async function readEditable(
  ctx: ToolContext,
  guild: GuildView,
  channel_id: string,
): Promise<Channel | undefined> {
  const channel = (await undefinedIfMissing(ctx.discord.get(CHANNEL, { channel_id })).catch(
    (error) => (isMissingOrHidden(error) ? refuseHidden() : Promise.reject(error)),
  )) as Channel | undefined
  if (!channel) return undefined
  if (!guild.isVisible(channel)) refuseHidden()
  const lack = lackToEdit(guild, channel)
  if (lack) throw lack
  return channel
}

/** One request sets them all, so that the channel is never left half locked. */
async function writeOverwrites(
  ctx: ToolContext,
  { id }: Channel,
  overwrites: Overwrite[],
): Promise<void> {
  const body = { permission_overwrites: overwrites as APIOverwrite[] }
  await ctx.discord.patch(CHANNEL, { channel_id: id, body })
}

export async function lockChannel(
  ctx: ToolContext,
  guild: GuildView,
  id: string,
): Promise<'skipped' | undefined> {
  await checkNotEnded(ctx)
  const channel = await readEditable(ctx, guild, id)
  if (!channel) return 'skipped'
  const { overwrites } = lockOverwrites(guild, channel)
  const changes = changedOverwrites(overwritesOf(channel), overwrites)
  if (changes.length === 0) return 'skipped'

  // The record comes first, so that no crash can leave a change that the unlock does not know of.
  await updateLockedChannel(ctx.env, guild.id, channel, (earlier) => [...earlier, ...changes])
  const forget = () =>
    updateLockedChannel(ctx.env, guild.id, channel, (all) => all.slice(0, -changes.length))
  try {
    await writeOverwrites(ctx, channel, overwrites)
  } catch (error) {
    if (hasCode(error, 'DISCORD_REFUSED') || hasCode(error, 'RATE_LIMITED')) await forget()
    throw error
  }
  await revertIfEnded(ctx, () => writeOverwrites(ctx, channel, overwritesOf(channel)).then(forget))
  return undefined
}

/** `ids` has the new IDs of channels and roles that were deleted and rebuilt during the lock. */
export async function unlockChannel(
  ctx: ToolContext,
  guild: GuildView,
  id: string,
  ids: IdMap,
): Promise<'skipped' | undefined> {
  if (!(await hasEnded(ctx))) refuse('CONFLICT', 'Someone has locked the server again meanwhile.')
  const record = await lockedChannel(ctx.env, guild.id, id)
  if (!record) return 'skipped'
  const current = withIds(record, ids)
  const channel = await readEditable(ctx, guild, current.id)
  const overwrites = channel ? unlockOverwrites(channel, current.changes) : []
  const changes = changedOverwrites(channel?.permission_overwrites, overwrites)
  if (channel && changes.length > 0) {
    // Discord is left to judge the bot, so that no caution of ours keeps a channel locked.
    const needs = overwriteNeeds(guild, channel, changes).filter(({ of }) => of === 'caller')
    checkNeeds(guild, needs)
    await writeOverwrites(ctx, channel, overwrites)
  }
  await updateLockedChannel(ctx.env, guild.id, record, (all) => all.slice(record.changes.length))
  return changes.length > 0 ? undefined : 'skipped'
}
