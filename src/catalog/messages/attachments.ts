import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { imageTypeOf } from '../../discord/image-types.ts'
import { filesOf, type ShownFile } from '../../discord/reader/files.ts'
import { isContentHidden } from '../../discord/reader/view.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { HttpError, readStream } from '../../runtime/http.ts'
import { checkSubrequests } from '../../runtime/subrequests.ts'
import { byteLength } from '../../text/byte-length.ts'
import { checkEncoding, decodeText } from '../../text/decode-text.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import { refuse } from '../../tools/errors.ts'
import { BY_NAME, namedAs, quoted } from '../../tools/resolve/names.ts'
import { takesContent, withContent } from '../../tools/run/extra-content.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { parsedString } from '../_inputs.ts'
import { labelOf, NO_CONTENT_INTENT } from './_output.ts'
import { messageRef } from './_targets.ts'

/** In base64 this is just under the 5 MB that models commonly take for one picture. */
const MAX_FILE_BYTES = 3_500_000
/** With the other fields, this much text fits in a result. */
const MAX_PAGE_BYTES = 44_000
const TIMEOUT_MS = 15_000
/** Discord goes by a file's name, and calls TypeScript `video/mp2t`, so other types are looked at. */
const UNREADABLE_TYPE = /^(audio\/|video\/(?!mp2t)|application\/(pdf|zip)\b)/i

function findAttachment(message: APIMessage, wanted: string | undefined): ShownFile {
  const all = filesOf(message).filter(({ source }) => source !== 'link')
  if (all.length === 0) {
    if (isContentHidden(message)) refuse('MISSING_INTENT', NO_CONTENT_INTENT)
    refuse('NOT_FOUND', `${labelOf(message)} has no attachment. get_message shows what it has.`)
  }
  const named = namedAs(wanted ?? '', all, BY_NAME)
  // Unless one is named, an ordinary attachment goes before the pictures of a card.
  const matching = all.filter((file, index) =>
    wanted
      ? named.includes(file) || [file.id, file.url, String(index + 1)].includes(wanted)
      : file.source === all[0]?.source,
  )
  if (matching.length === 1) return matching[0] as ShownFile
  const names = all.map(({ name }, index) => `${index + 1} (${quoted(name)})`).join(', ')
  const fix = `Give attachment as one of: ${names}.`
  if (matching.length === 0) refuse('NOT_FOUND', `The message has no such attachment. ${fix}`)
  refuse('AMBIGUOUS', `The message has several attachments. ${fix}`)
}

/** The link is a way on for an assistant that can fetch, and for a person. */
function unreadable(code: string, { name, url }: ShownFile, why: string): GuildhandError {
  return new GuildhandError(code, `${quoted(name)} ${why}. Open it from its link: ${url}`)
}

const tooLarge = (file: ShownFile) =>
  unreadable('TOO_LARGE', file, `is over ${MAX_FILE_BYTES / 1e6} MB, the most that this reads`)

const wrongType = (file: ShownFile) =>
  unreadable('UNSUPPORTED_FILE', file, 'is neither text nor a PNG, JPEG, GIF or WebP picture')

async function download(file: ShownFile): Promise<Uint8Array> {
  if (UNREADABLE_TYPE.test(file.content_type ?? '')) throw wrongType(file)
  if ((file.size ?? 0) > MAX_FILE_BYTES) throw tooLarge(file)
  let status: number | undefined
  try {
    // The URL is Discord's own, and is signed, so it is sent no token.
    const response = await fetch(file.url, { signal: AbortSignal.timeout(TIMEOUT_MS) })
    if (response.ok) return await readStream(response.body ?? new Blob([]).stream(), MAX_FILE_BYTES)
    status = response.status
    await response.body?.cancel()
  } catch (error) {
    checkSubrequests(error)
    if (error instanceof HttpError) throw tooLarge(file)
  }
  // https://github.com/discord/discord-api-docs/issues/4651
  if (status === 403) {
    const why = "was refused by Discord's CDN, which may block Cloudflare Workers such as this bot"
    throw unreadable('CDN_REFUSED', file, why)
  }
  if (status === 404) refuse('NOT_FOUND', `Discord no longer has ${quoted(file.name)}.`)
  const why = `did not come from Discord's CDN (${status ?? 'no answer'}), though it may later`
  throw unreadable('DISCORD_UNAVAILABLE', file, why)
}

/** As much of the text from `offset` on as fits in a result, ending at a line where it can. */
function pageOf(whole: string, offset: number): { text: string; next_offset?: number } {
  if (offset > whole.length) {
    refuse('INVALID_INPUT', `offset is past the text's end, at ${whole.length}. Leave it out.`)
  }
  let text = whole.slice(offset, offset + MAX_PAGE_BYTES)
  while (byteLength(JSON.stringify(text)) > MAX_PAGE_BYTES) text = text.slice(0, text.length * 0.9)
  if (offset + text.length === whole.length) return { text }
  const lineEnd = text.lastIndexOf('\n') + 1
  text = lineEnd > text.length / 2 ? text.slice(0, lineEnd) : text.replace(/[\uD800-\uDBFF]$/, '')
  return { text, next_offset: offset + text.length }
}

export const readAttachment: Tool = tool({
  name: 'read_attachment',
  title: 'Read an attachment',
  description:
    'Reads a file that is attached to a message: text as text, and a picture as image content. ' +
    `Up to ${MAX_FILE_BYTES / 1e6} MB.`,
  toolset: 'content',
  risk: 'read',
  permissions: ['ReadMessageHistory'],
  input: z.object({
    ...messageRef(),
    attachment: parsedString(
      String,
      'Its file name, or its number from 1, if there are several',
    ).optional(),
    offset: z.int().min(0).default(0).describe("An earlier result's next_offset"),
    encoding: parsedString(checkEncoding, 'Such as windows-1250, if the guess is wrong').optional(),
  }),
  output: z.object({
    name: z.string(),
    size: z.number(),
    url: z.string(),
    image_type: z.string().optional(),
    encoding: z.string().optional(),
    next_offset: z.number().optional().describe('Present when the text goes on'),
    note: z.string().optional(),
    text: z.string().optional(),
  }),
  needs: (input) => [needToRead(input.channel_id)],
  async run(ctx, { message_id: message, attachment, offset, encoding }) {
    const file = findAttachment(message, attachment)
    const bytes = await download(file)
    const about = { name: file.name, size: file.size ?? bytes.length, url: file.url }
    const mimeType = imageTypeOf(bytes)
    if (mimeType) {
      const picture = { ...about, image_type: mimeType }
      if (!takesContent(ctx))
        return { ...picture, note: 'Only an MCP client is given the picture.' }
      const data = Buffer.from(bytes).toString('base64')
      return withContent(ctx, picture, { type: 'image', data, mimeType })
    }
    const decoded = decodeText(bytes, encoding)
    if (!decoded) throw wrongType(file)
    const guess = 'The encoding is a guess. If the text looks wrong, give another as encoding.'
    const note = decoded.isGuess ? guess : undefined
    return { ...about, encoding: decoded.encoding, note, ...pageOf(decoded.text, offset) }
  },
})
