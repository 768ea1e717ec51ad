// `guildhand/messages`. It is apart from `guildhand` so that only its users load it.

import type { APIMessage } from 'discord-api-types/v10'
import { filesOf, type ShownFile } from './files.ts'
import { textOf } from './text.ts'
import { viewMessage } from './view.ts'

/**
 * What a person would see of a message: also its embeds, components, poll, stickers and what it
 * forwards, none of which is in `content`. `text` is as its author wrote it, so escape it to post it.
 *
 * @example
 * const { text, files } = readMessage(target)
 * return `${text.length} characters, and ${files.length} files`
 */
export function readMessage(message: APIMessage): { text: string; files: ShownFile[] } {
  return { text: textOf(viewMessage(message)), files: filesOf(message) }
}
