import * as z from 'zod'
import { isContentHidden, viewMessage } from '../../discord/reader/view.ts'
import { redact } from '../../runtime/redact.ts'
import { byteLength } from '../../text/byte-length.ts'
import { countFitting } from '../../text/count-fitting.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import { callerKey } from '../../tools/caller.ts'
import { refuse } from '../../tools/errors.ts'
import { withContent } from '../../tools/run/extra-content.ts'
import { type Tool, type ToolContext, tool } from '../../tools/tool.ts'
import { EXPORT_LIFETIME_MS, saveExport } from './_exports.ts'
import { scanHistory } from './_history.ts'
import { NO_CONTENT_INTENT } from './_output.ts'
import { dateOrId, textChannel } from './_targets.ts'
import { TRANSCRIPT_FORMATS } from './_transcript.ts'

const MAX_MESSAGES = 5000
const MAX_BYTES = 4_000_000

const exportInput = z.object({
  channel_id: textChannel(),
  after: dateOrId().optional(),
  before: dateOrId().optional(),
  format: z.enum(['text', 'json', 'csv']).default('text'),
})

const exportOutput = z.object({
  uri: z.string().describe('An MCP resource, for anyone who can read the channel'),
  name: z.string(),
  mime_type: z.string(),
  bytes: z.number(),
  message_count: z.number(),
  oldest_at: z.string().optional(),
  newest_at: z.string().optional(),
  expires_at: z.string(),
  next_before: z.string().optional().describe('Present when older messages were left out'),
  note: z.string().optional(),
})

async function exportChannel(
  ctx: ToolContext,
  { channel_id: channel, after, before, format: formatName }: z.output<typeof exportInput>,
): Promise<z.input<typeof exportOutput>> {
  // One more than fits tells a full export from one that was cut.
  const range = { after, before, limit: MAX_MESSAGES + 1, depth: MAX_MESSAGES + 1 }
  const { found, stoppedAt } = await scanHistory(ctx, channel.id, range)
  // One message that only looks withheld must not make a whole channel impossible to export.
  const withheld = found.filter(isContentHidden).length
  if (withheld > found.length / 2) refuse('MISSING_INTENT', NO_CONTENT_INTENT)
  const format = TRANSCRIPT_FORMATS[formatName]
  const entries = found.slice(0, MAX_MESSAGES).map((one) => format.entry(viewMessage(one)))
  const count = countFitting(entries, MAX_BYTES, byteLength)
  const oldest = found[count - 1]
  const isCut = count < found.length || stoppedAt !== undefined

  const at = Date.now()
  const exported_at = new Date(at).toISOString()
  const heading = { channel: channel.name, channel_id: channel.id, exported_at }
  const text = redact(format.document(entries.slice(0, count).reverse(), heading), ctx.env)
  const { mimeType, extension } = format
  const about = { caller: callerKey(ctx.caller), channelId: channel.id, mimeType, at }
  const id = await saveExport(ctx.env, ctx.guild.id, text, about)
  const fileName = channel.name.replace(/[^\p{L}\p{N}_]+/gu, '-')
  const notes = [
    isCut && 'Older messages did not fit. Export them with before set to next_before.',
    withheld > 0 && `${withheld} of the messages came empty. ${NO_CONTENT_INTENT}`,
  ]
  return {
    uri: `discord://guild/${ctx.guild.id}/export/${id}`,
    name: `${fileName}-${exported_at.slice(0, 10)}.${extension}`,
    mime_type: mimeType,
    bytes: byteLength(text),
    message_count: count,
    oldest_at: oldest?.timestamp,
    newest_at: found[0]?.timestamp,
    expires_at: new Date(at + EXPORT_LIFETIME_MS).toISOString(),
    next_before: isCut ? oldest?.id : undefined,
    note: notes.filter(Boolean).join(' ') || undefined,
  }
}

export const exportMessages: Tool = tool({
  name: 'export_messages',
  title: 'Export messages',
  description:
    `Makes a transcript of up to ${MAX_MESSAGES} of a channel's or thread's messages, and gives ` +
    'a resource link to it, which lasts a day. The messages are not in the result.',
  toolset: 'content',
  risk: 'read',
  permissions: ['ReadMessageHistory'],
  input: exportInput,
  output: exportOutput,
  needs: (input) => [needToRead(input.channel_id)],
  async run(ctx, input) {
    if (input.after && input.before && BigInt(input.after) >= BigInt(input.before)) {
      refuse('INVALID_INPUT', 'after must be earlier than before. Swap them.')
    }
    // As one step, so that the journal keeps the result and not every page of messages.
    const result = await ctx.step('export', () => exportChannel(ctx, input))
    const { uri, name, mime_type: mimeType } = result
    return withContent(ctx, result, { type: 'resource_link', uri, name, mimeType })
  },
})
