import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { kindOf } from '../../discord/reader/message-kinds.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import { refuse } from '../../tools/errors.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { ignoreMissing } from '../_deletes.ts'
import { countOf } from '../_edits.ts'
import { deleteAll, deletedOutput, isDeletable, lostWith, messageCount } from './_deletion.ts'
import { scanHistory } from './_history.ts'
import { deletionChange, labelOf } from './_output.ts'
import { idsOf, MESSAGE, messageRef, nonOwnerNeeds, textChannel } from './_targets.ts'

/** An AutoMod alert has the offender as its author, but is not theirs to delete. */
function ownerOf({ type, author }: APIMessage): string | undefined {
  return kindOf({ type }).name === 'AutoModerationAction' ? undefined : author.id
}

export const deleteMessage: Tool = tool({
  name: 'delete_message',
  title: 'Delete a message',
  description: 'Deletes one message.',
  toolset: 'messages',
  risk: 'destructive',
  projectable: true,
  idempotent: true,
  audited: true,
  permissions: ['ReadMessageHistory'],
  input: z.object(messageRef()),
  output: z.object({ id: z.string() }),
  needs: ({ channel_id: channel, message_id: message }, guild) => [
    needToRead(channel),
    ...nonOwnerNeeds(ownerOf(message), channel, guild),
  ],
  plan(_ctx, { channel_id: channel, message_id: message }) {
    if (!isDeletable(message)) {
      refuse('NOT_ALLOWED', `${labelOf(message)} is a notice that Discord lets nobody delete.`)
    }
    return {
      summary: `Delete ${labelOf(message)} in #${channel.name}`,
      changes: [deletionChange(message)],
      lost: ['the message, with its files and reactions'],
    }
  },
  async run(ctx, { message_id: message }) {
    await ignoreMissing(ctx.discord.delete(MESSAGE, idsOf(message)))
    return { id: message.id }
  },
})

export const deleteMessages: Tool = tool({
  name: 'delete_messages',
  title: 'Delete the latest messages',
  description: "Deletes a channel's latest messages, however old.",
  toolset: 'messages',
  risk: 'destructive',
  bulk: true,
  audited: true,
  permissions: ['ManageMessages', 'ReadMessageHistory'],
  input: z.object({ channel_id: textChannel(), count: messageCount }),
  output: deletedOutput,
  needs: (input) => [needToRead(input.channel_id)],
  async plan(ctx, { channel_id: channel, count }) {
    const options = { limit: count, depth: count, matches: isDeletable }
    const { found } = await scanHistory(ctx, channel.id, options)
    return {
      summary: `Delete the last ${countOf(found.length, 'message')} in #${channel.name}`,
      changes: found.map(deletionChange),
      lost: lostWith(found),
      data: { ids: found.map(({ id }) => id) },
    }
  },
  run: (ctx, input, { ids }) => deleteAll(ctx, { [input.channel_id.id]: ids }),
})
