import type { APIMessage, APIReaction } from 'discord-api-types/v10'
import * as z from 'zod'
import { emojiText } from '../../discord/reader/contents.ts'
import { refuse } from '../../tools/errors.ts'
import type { Guild } from '../../tools/guild.ts'

const CUSTOM = /^<?(?:a:|:)?(\w+):(\d{15,20})>?$/
const NAME_OR_ID = /^:?([\w+-]+):?$/

export const emojiInput: z.ZodString = z.string().trim().min(1).max(100)

/** Converts an emoji to the form in Discord's routes: the character itself, or `name:id`. */
export function emojiKey(text: string, guild: Guild): string {
  const [, name, id] = CUSTOM.exec(text) ?? []
  if (id) return `${name}:${id}`
  const wanted = NAME_OR_ID.exec(text)?.[1]?.toLowerCase()
  if (!wanted) return text
  const [found, ...others] = guild.data.emojis
    .filter((emoji) => emoji.id === wanted || emoji.name?.toLowerCase() === wanted)
    .map(emojiText)
  if (!found) {
    refuse(
      'NOT_FOUND',
      `The guild has no emoji called ${text}. Give a standard emoji itself, such as 👍, not its name.`,
    )
  }
  if (others.length) {
    refuse('AMBIGUOUS', `${text} could be ${[found, ...others].join(' or ')}. Give one of those.`)
  }
  return found
}

export function isExternal(key: string, guild: Guild): boolean {
  const id = CUSTOM.exec(key)?.[2]
  return id !== undefined && !guild.data.emojis.some((emoji) => emoji.id === id)
}

/** An emoji such as ❤ may come with or without the variation selector U+FE0F. */
const stripVariation = (text: string | null) => text?.replaceAll('\uFE0F', '')

export function findReaction(key: string, message: APIMessage): APIReaction | undefined {
  const id = CUSTOM.exec(key)?.[2]
  return message.reactions?.find(({ emoji }) =>
    id ? emoji.id === id : stripVariation(emoji.name) === stripVariation(key),
  )
}
