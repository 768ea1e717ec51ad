import type { APIAttachment, APIMessage } from 'discord-api-types/v10'
import { flatten } from './components.ts'
import { type EmbedMedia, type MessageContents, mediaOf } from './contents.ts'
import { partsOf } from './parts.ts'

/** A file that a message shows. */
export interface ShownFile {
  /**
   * `attachment`: an ordinary upload. `card`: an upload inside an embed or a component.
   * `link`: a picture or video from another site, which outlives the message.
   */
  source: 'attachment' | 'card' | 'link'
  /** The upload's ID, if Discord gives it. */
  id?: string
  name: string
  /** Always Discord's own address: for a link, that of its proxy. */
  url: string
  content_type?: string
  /** In bytes, if Discord gives it. */
  size?: number
}

type Media = EmbedMedia & { attachment_id?: string; name?: string | null; size?: number | null }

const UPLOAD_URL =
  /^https:\/\/(cdn\.discordapp\.com|media\.discordapp\.net)\/(ephemeral-)?attachments\//

/** The signature in a query changes, while the file stays the same. */
const withoutQuery = (url: string) => url.replace(/[?#].*/s, '')

function fromAttachment({ id, filename, url, content_type, size }: APIAttachment): ShownFile {
  return {
    source: 'attachment',
    id,
    name: filename,
    url,
    content_type: content_type ?? undefined,
    size,
  }
}

function fromMedia(media: Media): ShownFile[] {
  const isUpload = Boolean(media.attachment_id) || UPLOAD_URL.test(media.url ?? '')
  // A link's own address is its author's choice, so a bot must not be led to fetch it.
  const url = isUpload ? media.url : media.proxy_url
  if (!url) return []
  const file: ShownFile = {
    source: isUpload ? 'card' : 'link',
    id: media.attachment_id,
    name: media.name || withoutQuery(url).split('/').at(-1) || 'file',
    url,
    content_type: media.content_type ?? undefined,
    size: media.size ?? undefined,
  }
  return [file]
}

/**
 * Discord leaves an upload out of `attachments` once an embed or a component shows it.
 * https://github.com/discord/discord-api-docs/issues/8277
 */
function mediaIn({ components = [], embeds = [] }: MessageContents): Media[] {
  const all = flatten([...components, ...embeds.flatMap((embed) => embed.components ?? [])])
  return [
    ...all.flatMap(({ media, file, name, size }) => media ?? (file ? { ...file, name, size } : [])),
    ...embeds.flatMap(mediaOf),
  ]
}

/** Every file that a message shows, once each, with the ordinary attachments first. */
export function filesOf(message: APIMessage): ShownFile[] {
  const parts = partsOf(message)
  const files = [
    ...parts.flatMap(({ attachments = [] }) => attachments.map(fromAttachment)),
    ...parts.flatMap(mediaIn).flatMap(fromMedia),
  ]
  const addresses = files.map(({ url }) => withoutQuery(url))
  return files.filter(
    ({ source, url }, index) =>
      source === 'attachment' || addresses.indexOf(withoutQuery(url)) === index,
  )
}
