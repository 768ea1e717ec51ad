import type { APIMessage, RESTGetAPIGuildMessagesSearchQuery } from 'discord-api-types/v10'
import * as z from 'zod'
import { filesOf } from '../../discord/reader/files.ts'
import { forwardedBy, partsOf, threadOrigin } from '../../discord/reader/parts.ts'
import { wordsOf } from '../../discord/reader/view.ts'
import { ref } from '../../tools/resolve/refs.ts'

// Discord's index applies these filters across a guild. One channel is searched through its
// history, where the checks in this file apply them.
// https://discord.com/developers/docs/resources/message#search-guild-messages

type Check = (message: APIMessage) => boolean

const embedsOf = (message: APIMessage) => partsOf(message).flatMap(({ embeds = [] }) => embeds)
const uploadsOf = (message: APIMessage) => filesOf(message).filter((one) => one.source !== 'link')

/** Takes a host, or a whole link. */
const hostOf = (text: string) =>
  URL.parse(text.includes('://') ? text : `https://${text}`)?.hostname ?? ''

function hostsIn(message: APIMessage): string[] {
  // The addresses of uploads are not links that anyone wrote.
  const uploads = uploadsOf(message).map(({ url }) => url)
  const links = wordsOf(message).match(/https?:\/\/[^\s<>()[\]|*"]+/gi) ?? []
  return links
    .filter((link) => !uploads.includes(link) || message.content.includes(link))
    .map((link) => hostOf(link.replace(/[.,;:!?]+$/, '')))
}

const hasUpload = (message: APIMessage, kind: string) =>
  uploadsOf(message).some(({ content_type }) => content_type?.startsWith(`${kind}/`))

const HAS = {
  image: (message) =>
    hasUpload(message, 'image') ||
    embedsOf(message).some(({ type, image }) => type === 'image' || image),
  video: (message) => hasUpload(message, 'video') || embedsOf(message).some(({ video }) => video),
  sound: (message) => hasUpload(message, 'audio'),
  file: (message) => uploadsOf(message).length > 0,
  sticker: (message) => partsOf(message).some(({ sticker_items }) => sticker_items?.length),
  embed: (message) => embedsOf(message).length > 0,
  link: (message) => hostsIn(message).length > 0,
  poll: (message) => partsOf(message).some(({ poll }) => poll),
  snapshot: (message) => forwardedBy(message).length > 0,
} satisfies Record<string, Check>

/** An app's answer to a command also has a `webhook_id`, which is the app's own ID. */
const isByWebhook: Check = ({ webhook_id, application_id }) =>
  webhook_id !== undefined && webhook_id !== application_id

const AUTHOR_TYPES = {
  user: ({ author }) => !author.bot,
  bot: (message) => Boolean(message.author.bot) && !isByWebhook(message),
  webhook: isByWebhook,
} satisfies Record<string, Check>

/** The embed type behind each name that the search takes. */
const EMBED_TYPES = {
  image: 'image',
  video: 'video',
  gif: 'gifv',
  sound: 'audio',
  article: 'article',
}

const namesOf = <Name extends string>(table: Record<Name, unknown>) => Object.keys(table) as Name[]

function negatable<Name extends string>(checks: Record<Name, Check>) {
  const names = namesOf(checks)
  return z.enum([...names, ...names.map((name) => `-${name}` as const)])
}

function passes(checks: Record<string, Check>, name: string, message: APIMessage): boolean {
  return checks[name.replace(/^-/, '')]?.(message) !== name.startsWith('-')
}

export const filterInput = z.object({
  has: z
    .array(negatable(HAS))
    .optional()
    .describe('All must hold. A minus negates; snapshot is a forward'),
  author_type: negatable(AUTHOR_TYPES).optional(),
  mentions: ref.user().optional().describe('A user'),
  mentions_role_id: ref.role().optional(),
  mention_everyone: z.boolean().optional(),
  replied_to_user_id: ref.user().optional(),
  replied_to_message_id: ref.id().optional(),
  pinned: z.boolean().optional(),
  embed_type: z.enum(namesOf(EMBED_TYPES)).optional(),
  embed_provider: z.string().trim().max(256).optional().describe('Such as Tenor'),
  link_hostname: z
    .string()
    .trim()
    .transform(hostOf)
    .refine((host) => host !== '', 'must be a host, such as example.com')
    .optional(),
  attachment_filename: z.string().trim().max(1024).optional(),
  attachment_extension: z
    .string()
    .trim()
    .max(256)
    .transform((text) => text.replace(/^\*?\./, '').toLowerCase())
    .optional(),
})

type Filters = z.output<typeof filterInput>

export function filterQuery(filters: Filters): RESTGetAPIGuildMessagesSearchQuery {
  const listOf = (value: string | undefined) => (value ? [value] : undefined)
  return {
    has: filters.has?.length ? [...new Set(filters.has)] : undefined,
    author_type: listOf(filters.author_type),
    mentions: listOf(filters.mentions?.id),
    mentions_role_id: listOf(filters.mentions_role_id?.id),
    mention_everyone: filters.mention_everyone,
    replied_to_user_id: listOf(filters.replied_to_user_id?.id),
    replied_to_message_id: listOf(filters.replied_to_message_id),
    pinned: filters.pinned,
    embed_type: listOf(filters.embed_type),
    embed_provider: listOf(filters.embed_provider),
    link_hostname: listOf(filters.link_hostname),
    attachment_filename: listOf(filters.attachment_filename),
    attachment_extension: listOf(filters.attachment_extension),
  } as RESTGetAPIGuildMessagesSearchQuery
}

export function hasAll(message: APIMessage, wanted: string[]): boolean {
  return wanted.every((name) => passes(HAS, name, message))
}

/** A filter that was left out lets every message through. */
function given<Value>(value: Value | undefined, check: (value: Value) => boolean): boolean {
  return value === undefined || check(value)
}

export function passesFilters(message: APIMessage, filters: Filters): boolean {
  const original = threadOrigin(message) ? undefined : message.referenced_message
  // This is null, and not left out, when a reply's original was deleted.
  const repliedTo = original === undefined ? undefined : message.message_reference?.message_id
  const fileNames = () => uploadsOf(message).map(({ name }) => name.toLowerCase())
  return (
    hasAll(message, filters.has ?? []) &&
    given(filters.author_type, (type) => passes(AUTHOR_TYPES, type, message)) &&
    given(filters.mentions, ({ id }) => message.mentions.some((user) => user.id === id)) &&
    given(filters.mentions_role_id, ({ id }) => message.mention_roles.includes(id)) &&
    given(filters.mention_everyone, (wanted) => message.mention_everyone === wanted) &&
    given(filters.replied_to_user_id, ({ id }) => original?.author.id === id) &&
    given(filters.replied_to_message_id, (id) => repliedTo === id) &&
    given(filters.pinned, (wanted) => message.pinned === wanted) &&
    given(filters.embed_type, (name) =>
      embedsOf(message).some(({ type }) => type === EMBED_TYPES[name]),
    ) &&
    given(filters.embed_provider, (name) =>
      embedsOf(message).some(({ provider }) => provider?.name === name),
    ) &&
    given(filters.link_hostname, (wanted) =>
      hostsIn(message).some((host) => host === wanted || host.endsWith(`.${wanted}`)),
    ) &&
    given(filters.attachment_filename, (part) =>
      fileNames().some((name) => name.includes(part.toLowerCase())),
    ) &&
    given(filters.attachment_extension, (end) =>
      fileNames().some((name) => name.endsWith(`.${end}`)),
    )
  )
}
