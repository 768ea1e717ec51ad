import type { APIMessage } from 'discord-api-types/v10'
import type * as z from 'zod'
import type { FileUpload } from '../../discord/client.ts'
import type { Channel } from '../../tools/guild.ts'
import type { ToolContext, Undo } from '../../tools/tool.ts'
import { draftBody, loadFiles, type MessageDraft } from './_draft.ts'
import { type sentOutput, showSent } from './_output.ts'
import { withSlowmode } from './_slowmode.ts'
import { type LongDraft, partsOf, postedIds, type SplitResult, sendRest } from './_split.ts'
import { pathOf } from './_targets.ts'

/** `uploads` are the draft's files, if they have been loaded already. */
export async function sendDraft(
  ctx: ToolContext,
  channel_id: string,
  given: MessageDraft & { reply?: string },
  uploads?: FileUpload[],
): Promise<APIMessage> {
  const body = draftBody(given)
  const asReply = given.reply && {
    message_reference: { message_id: given.reply },
    allowed_mentions: {
      ...body.allowed_mentions,
      replied_user: given.ping?.includes('users') ?? false,
    },
  }
  return ctx.discord.post('/channels/{channel_id}/messages', {
    channel_id,
    body: { ...body, ...asReply },
    files: uploads ?? (await loadFiles(given)),
  })
}

/** Sends a draft to a guild's channel. If it is split, all but its text follows the last part. */
export async function sendLongDraft(
  ctx: ToolContext,
  channel: Channel,
  given: LongDraft & { reply?: string },
): Promise<z.input<typeof sentOutput> & SplitResult> {
  const { embeds, components, ping, reply } = given
  let uploads: FileUpload[] | undefined
  const parts = partsOf(given).map((content, index, { length }) => ({
    ...{ content, ping, isLast: index === length - 1 },
    reply: index === 0 ? reply : undefined,
  }))
  const [first, ...rest] = parts as [(typeof parts)[number], ...typeof parts]
  const send = (part: typeof first) =>
    part.isLast
      ? sendDraft(ctx, channel.id, { ...part, embeds, components }, uploads)
      : sendDraft(ctx, channel.id, part)
  const sent = await withSlowmode(ctx, channel, 'message', async () => {
    // A file that cannot be fetched must stop the call before any part is posted.
    uploads = await loadFiles(given)
    return send(first)
  })
  return { ...showSent(sent, ctx.guild.id), ...(await sendRest(ctx, sent.id, rest, send)) }
}

interface SentMessage {
  id: string
  channel_id: string
}

/** A send is undone only if the message has no edit, pin, reaction or thread that would be lost. */
export function expectUntouched(sent: SentMessage): Undo['unchanged'] {
  const fields = { edited_timestamp: null, pinned: false, reactions: null, thread: null }
  return [{ path: pathOf(sent), fields }]
}

export function undoSend(sent: SentMessage & SplitResult): Undo<never> {
  const { channel_id } = sent
  const ids = postedIds(sent).toReversed()
  return {
    steps: ids.map((id) => ({ tool: 'delete_message', input: { channel_id, message_id: id } })),
    unchanged: ids.flatMap((id) => expectUntouched({ channel_id, id }) ?? []),
  }
}
