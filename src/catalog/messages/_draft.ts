import type { APIMessageTopLevelComponent } from 'discord-api-types/v10'
import * as z from 'zod'
import type { FileUpload } from '../../discord/client.ts'
import { checkMessage } from '../../discord/limits/index.ts'
import { MESSAGE_FLAGS } from '../../discord/message-flags.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { refuse } from '../../tools/errors.ts'
import type { Channel, Guild, Need } from '../../tools/guild.ts'
import type { Change } from '../../tools/tool.ts'
import { diffFields } from '../_edits.ts'
import { fetchFile } from '../_fetch-url.ts'
import { color } from '../_inputs.ts'
import { allComponents, componentsInput, mediaOf, needsV2Flag } from './_components.ts'
import { lockedNeed } from './_targets.ts'

/** The limit for all of a message's files together, since the Worker holds them in memory. */
const MAX_UPLOAD_BYTES = 10 * 1024 * 1024

const text = z.string().optional()
const embedImage = z.strictObject({ url: z.string().min(1) }).optional()

const embed = z.strictObject({
  title: text,
  description: text,
  url: text,
  color: color().optional(),
  timestamp: text,
  author: z.strictObject({ name: z.string().min(1), url: text, icon_url: text }).optional(),
  footer: z.strictObject({ text: z.string().min(1), icon_url: text }).optional(),
  image: embedImage,
  thumbnail: embedImage,
  fields: z
    .array(z.strictObject({ name: z.string(), value: z.string(), inline: z.boolean().optional() }))
    .optional(),
})

const file = z
  .strictObject({ name: text, url: text, text, base64: text })
  .refine(
    (one) => [one.url, one.text, one.base64].filter(Boolean).length === 1,
    'needs exactly one of url, text and base64',
  )
  .refine((one) => one.name || one.url, 'needs a name, such as notes.txt')

/** The parameters that make up a message. */
export const draft = z.object({
  content: text,
  embeds: z.array(embed).optional(),
  components: componentsInput.optional(),
  files: z.array(file).max(10).optional().describe('Each has url, text or base64'),
  ping: z
    .array(z.enum(['users', 'roles', 'everyone']))
    .optional()
    .describe('Mentions that notify. Default: none'),
})

export type MessageDraft = z.output<typeof draft>

export function draftBody({ content, embeds, components, ping = [] }: MessageDraft) {
  return {
    content,
    embeds,
    components: components as APIMessageTopLevelComponent[] | undefined,
    flags: needsV2Flag(components) ? MESSAGE_FLAGS.componentsV2 : undefined,
    allowed_mentions: { parse: [...new Set(ping)] },
  }
}

function decodeBase64(base64: string): Uint8Array {
  try {
    return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
  } catch {
    refuse('INVALID_INPUT', "A file's base64 is not valid base64. Give plain text as text.")
  }
}

export async function loadFiles({ files = [] }: MessageDraft): Promise<FileUpload[] | undefined> {
  const uploads: FileUpload[] = []
  let maxBytes = MAX_UPLOAD_BYTES
  for (const { name = '', url, text = '', base64 } of files) {
    const fetched = url ? await fetchFile(url, { maxBytes }) : undefined
    const data = fetched?.data ?? (base64 ? decodeBase64(base64) : new TextEncoder().encode(text))
    uploads.push({ name: name || (fetched?.name ?? ''), data, contentType: fetched?.contentType })
    maxBytes -= data.length
  }
  return uploads.length ? uploads : undefined
}

/** With Components V2, Discord takes a file that no component shows, and then hides it. */
function checkFilesAreShown({ components, files = [] }: MessageDraft): void {
  const shown = mediaOf(components).files
  const hidden = files.findIndex(({ name = '' }) => !shown.includes(name))
  if (hidden < 0 || !needsV2Flag(components)) return
  refuse(
    'INVALID_INPUT',
    `Nobody would see files[${hidden}]. Give it a name, and add a component such as {"type":13,"file":{"url":"attachment://NAME"}}.`,
  )
}

/** Checks a draft against Discord's limits, without fetching its files, and lists its changes. */
export function draftChanges(
  target: string,
  given: MessageDraft,
  before?: UnknownRecord,
): Change[] {
  const files = given.files?.map(({ name }) => ({ name: name || 'file', data: 'unread' }))
  try {
    checkMessage(draftBody(given), { files, editing: before !== undefined })
  } catch (error) {
    if (error instanceof GuildhandError) refuse('INVALID_INPUT', error.message)
    throw error
  }
  checkFilesAreShown(given)
  const { content, embeds, components, ping } = given
  const after = { content, embeds, components, files: files?.map(({ name }) => name), ping }
  return diffFields(target, before ?? {}, after)
}

function needsMentionEveryone(given: MessageDraft, guild: Guild): boolean {
  const { ping = [] } = given
  const text = [given, ...allComponents(given.components)].map(({ content }) => content).join('\n')
  const hasUnmentionable = guild.roles.some(
    (role) => !role.mentionable && text.includes(`<@&${role.id}>`),
  )
  return ping.includes('everyone') || (ping.includes('roles') && hasUnmentionable)
}

/** What a draft needs in a channel, beyond Send Messages. */
export function draftNeeds(given: MessageDraft, channel: Channel, guild: Guild): Need[] {
  const needs: (Need | false | undefined)[] = [
    Boolean(given.embeds?.length) && { permissions: ['EmbedLinks'], channel },
    mediaOf(given.components).hasLinked && { permissions: ['EmbedLinks'], channel, of: 'caller' },
    Boolean(given.files?.length) && { permissions: ['AttachFiles'], channel },
    needsMentionEveryone(given, guild) && { permissions: ['MentionEveryone'], channel },
    lockedNeed(channel),
  ]
  return needs.filter((need) => typeof need === 'object')
}
