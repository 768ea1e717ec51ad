import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { excerptOf, isContentHidden, viewMessage } from '../../discord/reader/view.ts'
import type { Change } from '../../tools/tool.ts'
import { contentsOutput } from './_contents.ts'

export const NO_CONTENT_INTENT: string =
  'Discord withholds what others wrote, since the bot lacks the Message Content intent. ' +
  'Switch it on under Bot > Privileged Gateway Intents in the Developer Portal.'

export const userOutput = z.object({
  id: z.string(),
  username: z.string(),
  display_name: z.string().optional(),
  bot: z.boolean().optional(),
})

const headingShape = {
  id: z.string(),
  channel_id: z.string(),
  author: userOutput,
  timestamp: z.string(),
}

const postShape = { forwarded: contentsOutput.optional(), invitation: z.string().optional() }

export const messageOutput = z.object({
  ...headingShape,
  system: z.string().optional().describe('The kind of notice, if Discord wrote it'),
  notice: z.string().optional().describe('What that notice says'),
  ...contentsOutput.shape,
  mentions: z.record(z.string(), z.string()).optional().describe('Usernames by ID'),
  mention_names: z.record(z.string(), z.string()).optional().describe('Roles and channels by ID'),
  reply_to: z
    .object({ id: z.string(), author: z.string().optional(), excerpt: z.string().optional() })
    .optional(),
  ...postShape,
  started_from: z
    .object({ ...headingShape, ...contentsOutput.shape, ...postShape })
    .optional()
    .describe('The message that this thread began from'),
  reactions: z.array(z.object({ emoji: z.string(), count: z.number() })).optional(),
  thread: z.object({ id: z.string(), name: z.string() }).optional(),
  used_by: z.string().optional().describe('Whose command it answers'),
  command: z.string().optional(),
  webhook_id: z.string().optional(),
  edited_at: z.string().optional(),
  pinned: z.boolean().optional(),
  marks: z.array(z.string()).optional().describe('Such as silent, or voice message'),
})

export const messagesOutput = z.object({
  messages: z.array(messageOutput),
  note: z.string().optional(),
})

/** The result of a send or an edit. It leaves out the content, which the caller wrote. */
export const sentOutput = z.object({ id: z.string(), channel_id: z.string(), url: z.string() })

export function showSent(
  { id, channel_id }: { id: string; channel_id: string },
  guildId = '@me',
): z.input<typeof sentOutput> {
  return { id, channel_id, url: `https://discord.com/channels/${guildId}/${channel_id}/${id}` }
}

/** Names a message in a plan. */
export function labelOf(message: APIMessage): string {
  return `${message.author.username}'s ${message.pinned ? 'pinned ' : ''}message ${message.id}`
}

export function deletionChange(message: APIMessage): Change {
  return { target: labelOf(message), before: excerptOf(message), after: null }
}

export function intentNote(messages: APIMessage[]): string | undefined {
  return messages.some(isContentHidden) ? NO_CONTENT_INTENT : undefined
}

export function showMessages(messages: APIMessage[]): z.input<typeof messagesOutput> {
  return { messages: messages.map(viewMessage), note: intentNote(messages) }
}
