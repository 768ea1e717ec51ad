import { MessageType } from 'discord-api-types/v10'
import { z } from 'zod'
import { list, snowflake, text } from '../../schemas/validation.ts'
import type { SimMessage } from '../../types.ts'

const HAS = /^-?(link|embed|file|image|video|sound|sticker|poll|snapshot)$/
const SEARCHED_EMBED_TYPES: Record<string, string> = { gifv: 'gif', audio: 'sound' }

/** @see https://discord.com/developers/docs/resources/message#search-guild-messages */
export const filterSchema = z.object({
  has: list(z.string().regex(HAS), 1, 18).optional(),
  author_type: list(z.string().regex(/^-?(user|bot|webhook)$/), 1, 6).optional(),
  mentions: list(snowflake, 1, 100).optional(),
  mentions_role_id: list(snowflake, 1, 100).optional(),
  replied_to_user_id: list(snowflake, 1, 100).optional(),
  replied_to_message_id: list(snowflake, 1, 100).optional(),
  embed_type: list(z.enum(['image', 'video', 'gif', 'sound', 'article']), 1, 5).optional(),
  embed_provider: list(text(1, 256), 1, 100).optional(),
  link_hostname: list(text(1, 256), 1, 100).optional(),
  attachment_filename: list(text(1, 1024), 1, 100).optional(),
  attachment_extension: list(text(1, 256), 1, 100).optional(),
  mention_everyone: z.stringbool().optional(),
  pinned: z.stringbool().optional(),
})

type Filters = z.output<typeof filterSchema>
type ListFilter = Exclude<keyof Filters, 'mention_everyone' | 'pinned'>

/** The values under which an index would file a message, for each filter. */
function indexEntry(message: SimMessage): Record<ListFilter, unknown[]> {
  const { author, attachments, embeds, webhook_id } = message
  const hosts = [...message.content.matchAll(/https?:\/\/([\w.-]*\w)/g)].map(([, host]) => host)
  const media = attachments.map(({ content_type }) => content_type?.split('/')[0])
  const has = {
    link: hosts.length,
    embed: embeds.length,
    file: attachments.length,
    image: media.includes('image') || embeds.some(({ image }) => image),
    video: media.includes('video') || embeds.some(({ video }) => video),
    sound: media.includes('audio'),
    sticker: message.sticker_items?.length,
    poll: message.poll,
    snapshot: message.message_snapshots?.length,
  }
  const isWebhook = webhook_id && webhook_id !== message.application_id
  const isReply = message.type === MessageType.Reply
  return {
    has: Object.entries(has).flatMap(([name, value]) => (value ? name : [])),
    author_type: [isWebhook ? 'webhook' : author.bot ? 'bot' : 'user'],
    mentions: message.mentions.map(({ id }) => id),
    mentions_role_id: message.mention_roles,
    replied_to_user_id: isReply ? [message.referenced_message?.author.id] : [],
    replied_to_message_id: isReply ? [message.message_reference?.message_id] : [],
    embed_type: embeds.map(({ type = '' }) => SEARCHED_EMBED_TYPES[type] ?? type),
    embed_provider: embeds.map(({ provider }) => provider?.name),
    link_hostname: hosts,
    attachment_filename: attachments.map(({ filename }) => filename),
    attachment_extension: attachments.map(({ filename }) => filename.split('.').at(-1)),
  }
}

/** Discord does not say how several values combine. Here any one will do, and no negated one may hold. */
export function matchesFilters(message: SimMessage, filters: Filters): boolean {
  const { pinned = message.pinned, mention_everyone = message.mention_everyone } = filters
  if (pinned !== message.pinned || mention_everyone !== message.mention_everyone) return false
  return Object.entries(indexEntry(message)).every(([name, values]) => {
    const given: string[] = filters[name as ListFilter] ?? []
    const negated = ['has', 'author_type'].includes(name)
      ? given.filter((one) => one[0] === '-')
      : []
    const wanted = given.filter((one) => !negated.includes(one))
    if (negated.some((one) => values.includes(one.slice(1)))) return false
    return wanted.length === 0 || wanted.some((one) => values.includes(one))
  })
}
