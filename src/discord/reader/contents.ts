import type {
  APIAttachment,
  APIEmbed,
  APIMessage,
  APIPartialEmoji,
  APIPoll,
} from 'discord-api-types/v10'
import { componentLines, joinWords } from './components.ts'

// Tools return these shapes, so a field may be added but never changed.

interface EmbedView {
  kind?: string
  provider?: string
  author?: string
  author_url?: string
  title?: string
  url?: string
  description?: string
  fields?: { name: string; value: string }[]
  media?: string[]
  media_descriptions?: string[]
  components?: string[]
  footer?: string
  timestamp?: string
}

interface AttachmentView {
  name: string
  url: string
  size: number
  description?: string
  title?: string
  content_type?: string
  seconds?: number
  spoiler?: boolean
  clip?: { app?: string; participants?: string[]; created_at?: string }
}

interface PollView {
  question: string
  answers: { id: number; text: string; votes?: number }[]
  multiple: boolean
  ends_at?: string
  final: boolean
}

export interface ContentsView {
  content: string
  embeds?: EmbedView[]
  components?: string[]
  attachments?: AttachmentView[]
  stickers?: string[]
  poll?: PollView
}

/** What a message shares with the snapshot in a forward. Discord may leave out any of it. */
export type MessageContents = Partial<
  Pick<
    APIMessage,
    | 'content'
    | 'embeds'
    | 'components'
    | 'attachments'
    | 'sticker_items'
    | 'stickers'
    | 'poll'
    | 'mentions'
  >
>

export interface EmbedMedia {
  url?: string
  proxy_url?: string
  content_type?: string | null
  description?: string
}

/** https://discord.com/developers/docs/resources/message#attachment-object-attachment-flags */
const ATTACHMENT_FLAGS = { clip: 1 << 0, spoiler: 1 << 3 }

export function nonEmpty<Item>(items: Item[] | undefined): Item[] | undefined {
  return items?.length ? items : undefined
}

/** Discord may send null for a field that it documents as left out, which a tool's schema refuses. */
function withoutNulls<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)) as Fields
}

/** An emoji in the form that tools take. */
export function emojiText({ id, name }: Partial<APIPartialEmoji>): string {
  return id ? `${name ?? '_'}:${id}` : (name ?? '')
}

/** An embed's pictures, video and sound. */
export function mediaOf({ image, thumbnail, video, audio }: APIEmbed): EmbedMedia[] {
  return [image, thumbnail, video, audio].flatMap((one) => one ?? [])
}

function viewEmbed(embed: APIEmbed): EmbedView {
  const { type, title, url, description, timestamp } = embed
  return {
    kind: type === 'rich' ? undefined : type,
    provider: embed.provider?.name,
    author: embed.author?.name,
    author_url: embed.author?.url,
    title,
    url,
    description,
    fields: nonEmpty(embed.fields?.map(({ name, value }) => ({ name, value }))),
    media: nonEmpty(mediaOf(embed).flatMap((one) => one.url ?? [])),
    media_descriptions: nonEmpty(mediaOf(embed).flatMap((one) => one.description ?? [])),
    components: nonEmpty(componentLines(embed.components)),
    footer: embed.footer?.text,
    timestamp,
  }
}

function viewAttachment(file: APIAttachment): AttachmentView {
  const { filename: name, url, size, description, title, content_type, flags = 0 } = file
  const clip = {
    app: file.application?.name,
    participants: nonEmpty(file.clip_participants?.map(({ username }) => username)),
    created_at: file.clip_created_at,
  }
  return {
    name,
    url,
    size,
    description,
    title,
    content_type,
    seconds: file.duration_secs && Math.round(file.duration_secs * 10) / 10,
    spoiler: Boolean(flags & ATTACHMENT_FLAGS.spoiler) || name.startsWith('SPOILER_') || undefined,
    clip: flags & ATTACHMENT_FLAGS.clip || Object.values(clip).some(Boolean) ? clip : undefined,
  }
}

function viewPoll({ results, ...poll }: APIPoll): PollView {
  const answers = poll.answers.map(({ answer_id: id, poll_media }) => ({
    id,
    text: joinWords(poll_media.emoji?.name, poll_media.text),
    // Without results the count is unknown, which is not zero.
    votes: results && (results.answer_counts.find((one) => one.id === id)?.count ?? 0),
  }))
  return {
    question: poll.question.text ?? '',
    answers,
    multiple: poll.allow_multiselect,
    ends_at: poll.expiry ?? undefined,
    final: results?.is_finalized ?? false,
  }
}

export function viewContents(message: MessageContents): ContentsView {
  const stickers = message.sticker_items ?? message.stickers
  return {
    content: message.content ?? '',
    embeds: nonEmpty(message.embeds?.map(withoutNulls).map(viewEmbed)),
    components: nonEmpty(componentLines(message.components)),
    attachments: nonEmpty(message.attachments?.map(withoutNulls).map(viewAttachment)),
    stickers: nonEmpty(stickers?.map(({ name }) => name)),
    poll: message.poll ? viewPoll(message.poll) : undefined,
  }
}
