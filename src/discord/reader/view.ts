import type { APIMessage, APIUser } from 'discord-api-types/v10'
import { joinWords } from './components.ts'
import { type ContentsView, emojiText, nonEmpty, viewContents } from './contents.ts'
import { kindOf, noticeOf } from './message-kinds.ts'
import { forwardedBy, partsOf, threadOrigin } from './parts.ts'

// Tools return these shapes, so a field may be added but never changed.
// test/discord/message-fields.ts says what becomes of each field that Discord sends.

interface UserView {
  id: string
  username: string
  display_name?: string
  bot?: boolean
}

/** Who wrote a message, and all that they put in it. */
export interface PostView extends ContentsView {
  id: string
  channel_id: string
  author: UserView
  timestamp: string
  forwarded?: ContentsView
  invitation?: string
}

export interface MessageView extends PostView {
  system?: string
  notice?: string
  mentions?: Record<string, string>
  mention_names?: Record<string, string>
  reply_to?: { id: string; author?: string; excerpt?: string }
  started_from?: PostView
  reactions?: { emoji: string; count: number }[]
  thread?: { id: string; name: string }
  used_by?: string
  command?: string
  webhook_id?: string
  edited_at?: string
  pinned?: boolean
  marks?: string[]
}

const EXCERPT_LENGTH = 80

/**
 * The flags that a person can tell from the message.
 * https://discord.com/developers/docs/resources/message#message-object-message-flags
 */
const MARKS = {
  published: 1 << 0,
  'from a followed channel': 1 << 1,
  'embeds hidden': 1 << 2,
  'original deleted': 1 << 3,
  urgent: 1 << 4,
  private: 1 << 6,
  'still thinking': 1 << 7,
  silent: 1 << 12,
  'voice message': 1 << 13,
}
const EXPLAIN_EMPTINESS =
  MARKS['embeds hidden'] | MARKS['original deleted'] | MARKS['still thinking']

/** https://discord.com/developers/docs/resources/message#message-object-message-activity-types */
export const INVITATIONS: Record<number, string> = {
  1: 'An invitation to join',
  2: 'An invitation to watch',
  3: 'An invitation to listen to',
  5: 'A request to join',
  6: 'A request to stream',
}

function invitationIn({ activity, application, shared_client_theme: theme }: APIMessage) {
  if (theme) return 'An invitation to try a theme for Discord'
  if (!activity) return undefined
  // An invitation to listen names no application.
  const app = application?.name ?? (activity.party_id?.startsWith('spotify:') && 'Spotify')
  return joinWords(INVITATIONS[activity.type] ?? 'An invitation to', app || 'an activity')
}

/** These describe a part of the message, and are not words that anyone sees in it. */
const UNSEEN_KEYS = ['kind', 'content_type']

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return value ? [value] : []
  return Object.entries(value && typeof value === 'object' ? value : {})
    .filter(([key]) => !UNSEEN_KEYS.includes(key))
    .flatMap(([, inner]) => stringsIn(inner))
}

/** Every piece of text in a message, a line each and with no labels. Mentions stay as IDs. */
export function wordsOf(message: APIMessage): string {
  const contents = partsOf(message).map(viewContents)
  return stringsIn([contents, invitationIn(message), noticeOf(message)]).join('\n')
}

export function excerptOf(message: APIMessage): string {
  const characters = [...wordsOf(message).replace(/\s+/g, ' ')]
  const ellipsis = characters.length > EXCERPT_LENGTH ? '…' : ''
  return characters.slice(0, EXCERPT_LENGTH).join('') + ellipsis
}

/** Nobody can send an empty message, so one that nothing else explains has had its content hidden. */
export function isContentHidden(message: APIMessage): boolean {
  const origin = threadOrigin(message)
  if (origin) return isContentHidden(origin)
  if (!['Default', 'Reply'].includes(kindOf(message).name)) return false
  if ((message.flags ?? 0) & EXPLAIN_EMPTINESS) return false
  const hasLayout = partsOf(message).some((part) => part.embeds?.length || part.components?.length)
  return !hasLayout && wordsOf(message) === ''
}

export function viewUser({ id, username, global_name, bot }: APIUser): UserView {
  return { id, username, display_name: global_name ?? undefined, bot: bot || undefined }
}

function viewReply(message: APIMessage): MessageView['reply_to'] {
  const id = message.message_reference?.message_id
  const original = message.referenced_message
  if (!id || !(original || kindOf(message).name === 'Reply')) return undefined
  return original ? { id, author: original.author.username, excerpt: excerptOf(original) } : { id }
}

function viewPost(message: APIMessage): PostView {
  const { id, channel_id, author, timestamp } = message
  const [forwarded] = forwardedBy(message)
  return {
    id,
    channel_id,
    author: viewUser(author),
    timestamp,
    ...viewContents(message),
    forwarded: forwarded && viewContents(forwarded),
    invitation: invitationIn(message),
  }
}

function byId(entries: [id: string, name: string][]): Record<string, string> | undefined {
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

/** The names that Discord sent along for the users, roles and channels that a message mentions. */
function namesIn(message: APIMessage): Pick<MessageView, 'mentions' | 'mention_names'> {
  const { users, roles, channels } = message.resolved ?? {}
  const people = [
    ...partsOf(message).flatMap(({ mentions }) => mentions ?? []),
    ...Object.values(users ?? {}),
  ]
  const others = [
    ...(message.mention_channels ?? []),
    ...Object.values(roles ?? {}),
    ...Object.values(channels ?? {}),
  ]
  return {
    mentions: byId(people.map(({ id, username }) => [id, username])),
    mention_names: byId(others.map(({ id, name }) => [id, name ?? id])),
  }
}

/** All that a person would see of a message. */
export function viewMessage(message: APIMessage): MessageView {
  const { thread, webhook_id, interaction, flags = 0 } = message
  const notice = noticeOf(message)
  const origin = threadOrigin(message)
  return {
    ...viewPost(message),
    system: notice && kindOf(message).name,
    notice,
    ...namesIn(message),
    reply_to: viewReply(message),
    started_from: origin && viewPost(origin),
    reactions: nonEmpty(
      message.reactions?.map(({ emoji, count }) => ({ emoji: emojiText(emoji), count })),
    ),
    thread: thread && { id: thread.id, name: thread.name ?? '' },
    used_by: (message.interaction_metadata?.user ?? interaction?.user)?.username,
    command: interaction?.name,
    webhook_id,
    edited_at: message.edited_timestamp ?? undefined,
    pinned: message.pinned || undefined,
    marks: nonEmpty(Object.entries(MARKS).flatMap(([mark, bit]) => (flags & bit ? mark : []))),
  }
}
