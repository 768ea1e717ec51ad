import type { APIEmoji } from 'discord-api-types/v10'
import * as z from 'zod'

// What a guild's emojis and the application's have in common.

export const MAX_EMOJI_BYTES: number = 256 * 1024
export const EMOJI_IMAGE = 'An image of up to 256 KiB'

export const emojiName: z.ZodString = z
  .string()
  .regex(/^\w{2,32}$/, 'must be 2 to 32 letters, digits or underscores')

export const emojiOutput = z.object({
  id: z.string(),
  name: z.string(),
  animated: z.boolean(),
  text: z.string(),
})

export function showEmoji({ id, name, animated = false }: APIEmoji): z.input<typeof emojiOutput> {
  const text = `<${animated ? 'a' : ''}:${name}:${id}>`
  return { id: String(id), name: String(name), animated, text }
}
