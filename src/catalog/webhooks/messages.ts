import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { refuse } from '../../tools/errors.ts'
import type { Guild, Need } from '../../tools/guild.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, type ToolContext, tool } from '../../tools/tool.ts'
import { FORUMS, isOneOf, THREADS } from '../channels/_types.ts'
import {
  draft,
  draftBody,
  draftChanges,
  draftNeeds,
  loadFiles,
  type MessageDraft,
} from '../messages/_draft.ts'
import { editBody, editInput, planEdit, undoEdit } from '../messages/_edit.ts'
import { deletionChange, labelOf, sentOutput, showSent } from '../messages/_output.ts'
import { expectUntouched } from '../messages/_send.ts'
import { channelOf, useNeed, webhookName } from './_webhooks.ts'

const MESSAGE = '/webhooks/{webhook_id}/{webhook_token}/messages/{message_id}'

const destination = z.object({
  webhook_id: ref.webhook(),
  token: z.string().optional().describe('Looked up if left out'),
  thread_id: ref.channel({ types: THREADS }).optional(),
})
const sentMessage = destination.extend({ message_id: ref.id() })

type Destination = z.output<typeof destination>

function webhookRequest(input: Destination) {
  const { webhook_id: webhook, token = webhook.token, thread_id: thread } = input
  if (!token) {
    refuse(
      'NOT_ALLOWED',
      `Discord keeps the token of "${webhook.name}" from the bot. Make one with create_webhook.`,
    )
  }
  if (thread && thread.parent_id !== webhook.channel_id) {
    refuse(
      'INVALID_INPUT',
      `"${thread.name}" is not in the webhook's channel. Give a thread that is.`,
    )
  }
  return {
    webhook_id: webhook.id,
    webhook_token: token,
    auth: false,
    query: { thread_id: thread?.id },
  }
}

/** Without `with_components`, Discord drops those of a webhook that no application owns. */
function writeQuery({ thread_id: thread, components }: Destination & MessageDraft) {
  return { thread_id: thread?.id, with_components: components && true }
}

/** A webhook may post anything in its channel, so the caller's own permissions are checked. */
function postNeeds(input: Destination & MessageDraft, guild: Guild): Need[] {
  const channel = input.thread_id ?? channelOf(input.webhook_id, guild)
  const own = guild.actor ? draftNeeds(input, channel, guild) : []
  return [
    useNeed(input.webhook_id, guild),
    ...own.map((need) => ({ ...need, of: 'caller' as const })),
  ]
}

function fetchSent(ctx: ToolContext, input: z.output<typeof sentMessage>): Promise<APIMessage> {
  return ctx.discord.get(MESSAGE, { ...webhookRequest(input), message_id: input.message_id })
}

function stepIds({ webhook_id: webhook, thread_id: thread }: Destination, message_id: string) {
  return { webhook_id: webhook.id, thread_id: thread?.id, message_id }
}

export const sendWebhookMessage: Tool = tool({
  name: 'send_webhook_message',
  title: 'Send by a webhook',
  description: 'Sends a message through a webhook, under any name.',
  toolset: 'webhooks',
  risk: 'write',
  permissions: [],
  input: destination.extend({
    ...draft.shape,
    username: webhookName.optional(),
    avatar_url: z.string().optional(),
    thread_name: z.string().max(100).optional().describe('Starts a forum post'),
  }),
  output: sentOutput,
  needs: postNeeds,
  plan({ guild }, input) {
    const { webhook_id: webhook, thread_id: thread, thread_name, username } = input
    const channel = thread ?? channelOf(webhook, guild)
    webhookRequest(input)
    if (isOneOf(FORUMS, channel) !== Boolean(thread_name)) {
      refuse(
        'INVALID_INPUT',
        'In a forum give either thread_id or thread_name, and elsewhere no thread_name.',
      )
    }
    return {
      summary: `Send a message to #${channel.name} as "${username ?? webhook.name}"`,
      changes: draftChanges(`#${channel.name}`, input),
    }
  },
  async run(ctx, input) {
    const { username, avatar_url, thread_name } = input
    const sent = await ctx.discord.post('/webhooks/{webhook_id}/{webhook_token}', {
      ...webhookRequest(input),
      query: { ...writeQuery(input), wait: true },
      body: { ...draftBody(input), username, avatar_url, thread_name },
      files: await loadFiles(input),
    })
    return showSent(sent as APIMessage, ctx.guild.id)
  },
  undo(input, _data, sent) {
    if (input.thread_name || !input.webhook_id.token) return undefined
    return {
      steps: [{ tool: 'delete_webhook_message', input: stepIds(input, sent.id) }],
      unchanged: expectUntouched(sent),
    }
  },
})

export const editWebhookMessage: Tool = tool({
  name: 'edit_webhook_message',
  title: "Edit a webhook's message",
  description: 'Changes a message that a webhook sent. embeds or components replaces them all.',
  toolset: 'structure',
  risk: 'write',
  idempotent: true,
  permissions: [],
  input: sentMessage.extend(editInput.shape),
  output: sentOutput.extend({ edited_at: z.string().nullable() }),
  needs: postNeeds,
  plan: async (ctx, input) => planEdit(await fetchSent(ctx, input), input),
  async run(ctx, input, data) {
    const edited = await ctx.discord.patch(MESSAGE, {
      ...webhookRequest(input),
      message_id: input.message_id,
      query: writeQuery(input),
      body: editBody(input, data),
    })
    return { ...showSent(edited, ctx.guild.id), edited_at: edited.edited_timestamp }
  },
  undo(input, { back, editedBefore }, edited) {
    const step = { tool: 'edit_webhook_message', input: { ...stepIds(input, edited.id), ...back } }
    return back && input.webhook_id.token ? undoEdit(step, edited, editedBefore) : undefined
  },
})

export const deleteWebhookMessage: Tool = tool({
  name: 'delete_webhook_message',
  title: "Delete a webhook's message",
  description: 'Deletes a message that a webhook sent.',
  toolset: 'structure',
  risk: 'destructive',
  idempotent: true,
  permissions: [],
  input: sentMessage.omit({ token: true }),
  output: z.object({ id: z.string() }),
  needs: (input, guild) => [useNeed(input.webhook_id, guild)],
  async plan(ctx, input) {
    const message = await fetchSent(ctx, input)
    return {
      summary: `Delete ${labelOf(message)}`,
      changes: [deletionChange(message)],
      lost: ['the message'],
    }
  },
  async run(ctx, input) {
    await ctx.discord.delete(MESSAGE, { ...webhookRequest(input), message_id: input.message_id })
    return { id: input.message_id }
  },
})
