import type { APIEmoji } from 'discord-api-types/v10'
import * as z from 'zod'
import type { Tool } from '../../tools/tool.ts'
import { fetchDataUri } from '../_fetch-url.ts'
import { EMOJI_IMAGE, emojiName, emojiOutput, MAX_EMOJI_BYTES, showEmoji } from './_emoji.ts'
import { createTool, deleteTool, type ExpressionKind, editTool, listTool } from './_factories.ts'

const emojis: ExpressionKind<APIEmoji> = {
  noun: 'emoji',
  withArticle: 'an emoji',
  toolset: 'emojis',
  route: '/guilds/{guild_id}/emojis',
  fields: z.object({ name: emojiName }),
  source: { name: 'image_url', description: EMOJI_IMAGE },
  output: emojiOutput,
  show: showEmoji,
  upload: async (url, fields) => ({
    body: { ...fields, image: await fetchDataUri(url, MAX_EMOJI_BYTES) },
  }),
}

export const listEmojis: Tool = listTool(emojis)
export const createEmoji: Tool = createTool(emojis)
export const editEmoji: Tool = editTool(emojis)
export const deleteEmoji: Tool = deleteTool(emojis)
