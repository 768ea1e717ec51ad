import type { APIMessage, APIUser } from 'discord-api-types/v10'
import * as z from 'zod'
import { DiscordError } from '../../discord/errors.ts'
import { refuse } from '../../tools/errors.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, type ToolContext, tool } from '../../tools/tool.ts'
import { draftChanges } from './_draft.ts'
import { planEdit, undoEdit } from './_edit.ts'
import { historyPage, readPage } from './_history.ts'
import { deletionChange, messagesOutput, sentOutput, showSent } from './_output.ts'
import { expectUntouched, sendDraft } from './_send.ts'
import { idsOf, MESSAGE } from './_targets.ts'

const UNREACHABLE: Record<number, string> = {
  50007: 'has closed their DMs or blocked the bot',
  50278: 'shares no guild with the bot',
}

const ownMessageInput = z.object({ user_id: ref.user(), message_id: ref.id() })

async function openDm(ctx: ToolContext, user: APIUser): Promise<string> {
  return (await ctx.discord.post('/users/@me/channels', { body: { recipient_id: user.id } })).id
}

async function fetchBotMessage(
  ctx: ToolContext,
  { user_id: user, message_id }: z.output<typeof ownMessageInput>,
): Promise<APIMessage> {
  const target = { channel_id: await openDm(ctx, user), message_id }
  const message = await ctx.discord.get(MESSAGE, target)
  if (message.author.id === user.id) {
    refuse(
      'NOT_ALLOWED',
      `${user.username} wrote that message. In a DM the bot can change only its own.`,
    )
  }
  return message
}

export const sendPrivateMessage: Tool = tool({
  name: 'send_private_message',
  title: 'Send a direct message',
  description: 'Sends a user a DM from the bot.',
  toolset: 'dms',
  risk: 'write',
  operatorOnly: true,
  input: z.object({ user_id: ref.user(), content: z.string() }),
  output: sentOutput,
  plan: (_ctx, { user_id: user, content }) => ({
    summary: `Send a DM to ${user.username}`,
    changes: draftChanges(user.username, { content }),
  }),
  async run(ctx, { user_id: user, content }) {
    try {
      return showSent(await sendDraft(ctx, await openDm(ctx, user), { content }))
    } catch (error) {
      const cause = error instanceof DiscordError && UNREACHABLE[error.discordCode ?? 0]
      if (!cause) throw error
      refuse('NOT_ALLOWED', `${user.username} ${cause}. Reach them in a channel instead.`)
    }
  },
  undo: ({ user_id: user }, _data, sent) => ({
    steps: [{ tool: 'delete_private_message', input: { user_id: user.id, message_id: sent.id } }],
    unchanged: expectUntouched(sent),
  }),
})

export const readPrivateMessages: Tool = tool({
  name: 'read_private_messages',
  title: 'Read direct messages',
  description: "The bot's DMs with a user, newest first.",
  toolset: 'dms',
  risk: 'read',
  operatorOnly: true,
  input: z.object({
    user_id: ref.user(),
    ...historyPage.pick({ limit: true, before: true }).shape,
  }),
  output: messagesOutput,
  list: { field: 'messages', param: 'before' },
  run: async (ctx, { user_id: user, ...page }) => readPage(ctx, await openDm(ctx, user), page),
})

export const editPrivateMessage: Tool = tool({
  name: 'edit_private_message',
  title: 'Edit a direct message',
  description: 'Changes a DM that the bot sent.',
  toolset: 'dms',
  risk: 'write',
  idempotent: true,
  operatorOnly: true,
  input: ownMessageInput.extend({ content: z.string() }),
  output: sentOutput.extend({ edited_at: z.string().nullable() }),
  async plan(ctx, input) {
    const message = await fetchBotMessage(ctx, input)
    return {
      summary: `Edit a DM to ${input.user_id.username}`,
      changes: planEdit(message, { content: input.content }).changes,
      data: {
        target: idsOf(message),
        content: message.content,
        editedBefore: message.edited_timestamp,
      },
    }
  },
  async run(ctx, { content }, { target }) {
    const edited = await ctx.discord.patch(MESSAGE, { ...target, body: { content } })
    return { ...showSent(edited), edited_at: edited.edited_timestamp }
  },
  undo({ user_id: user, message_id }, { content, editedBefore }, edited) {
    const input = { user_id: user.id, message_id, content }
    return content
      ? undoEdit({ tool: 'edit_private_message', input }, edited, editedBefore)
      : undefined
  },
})

export const deletePrivateMessage: Tool = tool({
  name: 'delete_private_message',
  title: 'Delete a direct message',
  description: 'Deletes a DM that the bot sent.',
  toolset: 'dms',
  risk: 'destructive',
  idempotent: true,
  operatorOnly: true,
  input: ownMessageInput,
  output: z.object({ id: z.string() }),
  async plan(ctx, input) {
    const message = await fetchBotMessage(ctx, input)
    return {
      summary: `Delete a DM to ${input.user_id.username}`,
      changes: [deletionChange(message)],
      lost: ['the message'],
      data: idsOf(message),
    }
  },
  async run(ctx, _input, target) {
    await ctx.discord.delete(MESSAGE, target)
    return { id: target.message_id }
  },
})
