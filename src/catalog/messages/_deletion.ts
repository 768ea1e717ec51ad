import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { DiscordError } from '../../discord/errors.ts'
import { kindOf } from '../../discord/reader/message-kinds.ts'
import { createdAt } from '../../discord/snowflakes.ts'
import type { ToolContext } from '../../tools/tool.ts'
import { bulkOutput, runBulk } from '../_bulk.ts'
import { countOf } from '../_edits.ts'
import { MESSAGE } from './_targets.ts'

// Bulk delete takes 2 to 100 messages up to 14 days old. The minute allows for latency and clock skew.
// https://discord.com/developers/docs/resources/message#bulk-delete-messages
const BULK_AGE_MS = 14 * 86_400_000 - 60_000
const BULK_SIZE = 100
const BULK_DELETE = '/channels/{channel_id}/messages/bulk-delete'
const UNKNOWN_MESSAGE = 10008
const TOO_OLD_FOR_BULK = 50034

export const messageCount: z.ZodInt = z.int().min(1).max(BULK_SIZE)
export const deletedOutput = z.object({ deleted: z.number(), ...bulkOutput.shape })

export function isDeletable(message: APIMessage): boolean {
  return !kindOf(message).undeletable
}

export function isTooOldForBulk(id: string): boolean {
  return Date.now() - createdAt(id) >= BULK_AGE_MS
}

/** A plan's `lost`. A long list of changes is cut when it is shown, so pins are counted here. */
export function lostWith(messages: APIMessage[]): string[] {
  const pins = messages.filter(({ pinned }) => pinned).length
  const pinned = pins === 0 ? [] : [countOf(pins, 'pinned message')]
  return ['the messages, with their files and reactions', ...pinned]
}

/** Awaits a request, and returns false if it fails with the tolerated Discord error code. */
async function succeeds(request: Promise<unknown>, tolerated: number): Promise<boolean> {
  try {
    await request
    return true
  } catch (error) {
    if (error instanceof DiscordError && error.discordCode === tolerated) return false
    throw error
  }
}

/** Gives a function that deletes any one of these messages. The first call deletes all that it can. */
function deleterOf(ctx: ToolContext, channel_id: string, ids: string[]) {
  const messages = ids.filter((id) => !isTooOldForBulk(id))
  let inBulk: Promise<boolean> | undefined
  const deleteRecent = () => {
    const request = { channel_id, body: { messages } }
    inBulk ??= succeeds(ctx.discord.post(BULK_DELETE, request), TOO_OLD_FOR_BULK)
    return inBulk
  }
  return async (message_id: string) => {
    if (messages.length > 1 && messages.includes(message_id) && (await deleteRecent())) return
    await succeeds(ctx.discord.delete(MESSAGE, { channel_id, message_id }), UNKNOWN_MESSAGE)
  }
}

export async function deleteAll(
  ctx: ToolContext,
  idsByChannel: Record<string, string[]>,
): Promise<z.input<typeof deletedOutput>> {
  const items = Object.entries(idsByChannel).flatMap(([channelId, ids]) =>
    [...Map.groupBy(ids, (_id, at) => Math.floor(at / BULK_SIZE)).values()].flatMap((group) => {
      const remove = deleterOf(ctx, channelId, group)
      return group.map((id) => ({ id, remove }))
    }),
  )
  const { results } = await runBulk(
    ctx,
    items,
    ({ id }) => ({ id }),
    ({ id, remove }) => remove(id),
  )
  return { deleted: results.filter(({ outcome }) => outcome === 'done').length, results }
}
