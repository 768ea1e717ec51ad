import type { APIGuildForumTag } from 'discord-api-types/v10'
import * as z from 'zod'
import { refuse } from '../../tools/errors.ts'
import type { Channel } from '../../tools/guild.ts'
import { BY_NAME, namedAs } from '../../tools/resolve/names.ts'

export const tagOutput = z.object({
  id: z.string(),
  name: z.string(),
  emoji: z.string().optional().describe("The emoji, or a custom one's ID"),
  moderated: z.boolean(),
})

export function showTag(tag: APIGuildForumTag): z.input<typeof tagOutput> {
  const { id, name, moderated } = tag
  return { id, name, emoji: tag.emoji_id ?? tag.emoji_name ?? undefined, moderated }
}

export function findTag(forum: Channel | undefined, text: string): APIGuildForumTag {
  const tags = forum?.available_tags ?? []
  const byId = tags.filter(({ id }) => id === text.trim())
  const [found, ...others] = byId.length > 0 ? byId : namedAs(text, tags, BY_NAME)
  const known = tags.map(({ id, name }) => `${name} (${id})`).join(', ') || 'none'
  if (!found) refuse('NOT_FOUND', `There is no tag "${text}" here. The tags are: ${known}.`)
  if (others.length) refuse('AMBIGUOUS', `Several tags are called "${text}". Give an ID: ${known}.`)
  return found
}
