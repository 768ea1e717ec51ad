import * as z from 'zod'
import { MESSAGE_FLAGS } from '../../discord/message-flags.ts'
import { excerptOf } from '../../discord/reader/view.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import { refuse } from '../../tools/errors.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { draft, draftNeeds } from './_draft.ts'
import { editBody, editInput, planEdit, undoEdit } from './_edit.ts'
import { labelOf, sentOutput, showSent } from './_output.ts'
import { sendLongDraft, undoSend } from './_send.ts'
import { withSlowmode } from './_slowmode.ts'
import { splitChanges, splitInput, splitNeed, splitOutput } from './_split.ts'
import { idsOf, lockedNeed, MESSAGE, messageRef, nonOwnerNeeds, textChannel } from './_targets.ts'

const FORWARD_REFERENCE = 1

export const sendMessage: Tool = tool({
  name: 'send_message',
  title: 'Send a message',
  description: 'Sends a message to a channel or thread.',
  toolset: 'messages',
  risk: 'write',
  permissions: ['SendMessages'],
  input: z.object({
    channel_id: textChannel(),
    ...draft.shape,
    reply: ref.id().optional().describe('ID of the message to answer'),
    ...splitInput.shape,
  }),
  output: sentOutput.extend(splitOutput.shape),
  needs: ({ channel_id: channel, ...given }, guild) => [
    ...draftNeeds(given, channel, guild),
    given.reply !== undefined && needToRead(channel),
    splitNeed(given, channel, channel.rate_limit_per_user),
  ],
  plan: (_ctx, { channel_id: channel, ...given }) => ({
    summary: `Send a message to #${channel.name}`,
    changes: splitChanges(`#${channel.name}`, given),
  }),
  run: (ctx, { channel_id: channel, ...given }) => sendLongDraft(ctx, channel, given),
  undo: (_input, _data, sent) => undoSend(sent),
})

export const editMessage: Tool = tool({
  name: 'edit_message',
  title: 'Edit a message',
  description: "Changes one of the bot's own messages. embeds or components replaces them all.",
  toolset: 'content',
  risk: 'write',
  idempotent: true,
  permissions: ['ReadMessageHistory'],
  input: z.object({ ...messageRef(), ...editInput.shape }),
  output: sentOutput.extend({ edited_at: z.string().nullable() }),
  needs: ({ channel_id: channel, ...given }, guild) => [
    needToRead(channel),
    ...nonOwnerNeeds(guild.bot.user.id, channel, guild),
    ...draftNeeds(given, channel, guild),
  ],
  plan(ctx, { message_id: message, ...given }) {
    if (message.author.id !== ctx.guild.bot.user.id) {
      const other = message.webhook_id ? 'Use edit_webhook_message.' : 'Reply to it instead.'
      refuse('NOT_ALLOWED', `Only its author can edit ${labelOf(message)}. ${other}`)
    }
    return planEdit(message, given)
  },
  async run(ctx, { message_id: message, ...given }, data) {
    const body = editBody(given, data)
    const edited = await ctx.discord.patch(MESSAGE, { ...idsOf(message), body })
    return { ...showSent(edited, ctx.guild.id), edited_at: edited.edited_timestamp }
  },
  undo: ({ message_id: message }, { back, editedBefore }, edited) =>
    back &&
    undoEdit({ tool: 'edit_message', input: { ...idsOf(message), ...back } }, edited, editedBefore),
})

export const forwardMessage: Tool = tool({
  name: 'forward_message',
  title: 'Forward a message',
  description: 'Forwards a message to another channel or thread of the guild.',
  toolset: 'content',
  risk: 'write',
  permissions: ['ReadMessageHistory'],
  input: z.object({ ...messageRef(), to_channel_id: textChannel() }),
  output: sentOutput,
  needs: ({ channel_id: from, to_channel_id: channel }) => [
    needToRead(from),
    { permissions: ['SendMessages'], channel },
    lockedNeed(channel),
  ],
  plan: (_ctx, { channel_id: from, message_id: message, to_channel_id: to }) => ({
    summary: `Forward ${labelOf(message)} from #${from.name} to #${to.name}`,
    changes: [{ target: `#${to.name}`, field: 'forwarded', after: excerptOf(message) }],
  }),
  async run(ctx, { message_id: message, to_channel_id: to }) {
    const source = { ...idsOf(message), guild_id: ctx.guild.id }
    const body = { message_reference: { type: FORWARD_REFERENCE, ...source } }
    const sent = await withSlowmode(ctx, to, 'message', () =>
      ctx.discord.post('/channels/{channel_id}/messages', { channel_id: to.id, body }),
    )
    return showSent(sent, ctx.guild.id)
  },
  undo: (_input, _data, sent) => undoSend(sent),
})

export const crosspostMessage: Tool = tool({
  name: 'crosspost_message',
  title: 'Publish an announcement',
  description: 'Publishes a message of an announcement channel to the servers that follow it.',
  toolset: 'content',
  risk: 'write',
  idempotent: true,
  permissions: ['SendMessages', 'ReadMessageHistory'],
  input: z.object({ ...messageRef(), channel_id: ref.channel({ types: ['announcement'] }) }),
  output: sentOutput,
  needs: (input, guild) => nonOwnerNeeds(input.message_id.author.id, input.channel_id, guild),
  plan: (_ctx, { channel_id: channel, message_id: message }) => ({
    summary: `Publish ${labelOf(message)} to the followers of #${channel.name}`,
    changes: [{ target: labelOf(message), field: 'published', after: excerptOf(message) }],
  }),
  async run(ctx, { message_id: message }) {
    if (!((message.flags ?? 0) & MESSAGE_FLAGS.crossposted)) {
      await ctx.discord.post(`${MESSAGE}/crosspost`, idsOf(message))
    }
    return showSent(message, ctx.guild.id)
  },
})
