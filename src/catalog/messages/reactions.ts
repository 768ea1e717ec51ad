import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { emojiText } from '../../discord/reader/contents.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import type { Channel, Guild, Need } from '../../tools/guild.ts'
import type { Reader } from '../../tools/resolve/custom-ref.ts'
import { undefinedIfMissing } from '../../tools/resolve/lookups.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Plan, type Tool, tool, type Undo } from '../../tools/tool.ts'
import { bulkOutput, runBulk } from '../_bulk.ts'
import { emojiInput, emojiKey, findReaction, isExternal } from './_emoji.ts'
import { labelOf } from './_output.ts'
import { idsOf, MESSAGE, messageRef, nonOwnerNeeds } from './_targets.ts'
import { showUsers, usersOutput, usersPage } from './_user-list.ts'

const ALL = '/channels/{channel_id}/messages/{message_id}/reactions'
const BY_EMOJI = `${ALL}/{emoji_name}` as const
const OWN = `${BY_EMOJI}/@me` as const

interface ReactionTarget {
  channel_id: Channel
  message_id: APIMessage
}

function reactionNeeds(
  target: ReactionTarget,
  emojis: string[],
  guild: Guild,
): (Need | false | undefined)[] {
  const channel = target.channel_id
  const unused = emojis
    .map((emoji) => emojiKey(emoji, guild))
    .filter((key) => !findReaction(key, target.message_id))
  return [
    needToRead(channel),
    unused.length > 0 && { permissions: ['AddReactions'], channel },
    // Only the caller is checked: the bot may use its application's emojis, which look external.
    unused.some((key) => isExternal(key, guild)) && {
      of: 'caller',
      permissions: ['UseExternalEmojis'],
      channel,
    },
  ]
}

function planReactions(
  message: APIMessage,
  emojis: string[],
  guild: Guild,
): Plan<{ added: string[] }> {
  const keys = [...new Set(emojis.map((emoji) => emojiKey(emoji, guild)))]
  const added = keys.filter((key) => !findReaction(key, message)?.me)
  return {
    summary: `React with ${keys.join(' ')} to ${labelOf(message)}`,
    changes: added.map((after) => ({ target: labelOf(message), field: 'reaction', after })),
    data: { added },
  }
}

/** The bot's reactions that a call added or removed. */
interface BotReactions {
  ids: { channel_id: string; message_id: string }
  emojis: string[]
  me: boolean
}

function undoReactions(
  message: APIMessage,
  emojis: string[],
  me: boolean,
): Undo<BotReactions> | undefined {
  const ids = idsOf(message)
  const name = me ? 'remove_reaction' : 'add_reaction'
  const steps = emojis.map((emoji) => ({ tool: name, input: { ...ids, emoji } }))
  return steps.length ? { steps, left: { ids, emojis, me } } : undefined
}

async function changedSince({ discord }: Reader, { ids, emojis, me }: BotReactions) {
  const message = await undefinedIfMissing(discord.get(MESSAGE, ids))
  if (!message) return 'it is gone'
  const changed = emojis.filter((key) => (findReaction(key, message)?.me ?? false) !== me)
  return changed.length > 0 && `the bot's ${changed.join(' ')} was ${me ? 'removed' : 'put back'}`
}

export const addReaction: Tool = tool({
  name: 'add_reaction',
  title: 'Add a reaction',
  description: "Reacts to a message with an emoji, or a custom emoji's name.",
  toolset: 'messages',
  risk: 'write',
  idempotent: true,
  permissions: ['ReadMessageHistory'],
  input: z.object({ ...messageRef(), emoji: emojiInput }),
  output: z.object({ emoji: z.string() }),
  needs: (input, guild) => reactionNeeds(input, [input.emoji], guild),
  plan: (ctx, input) => planReactions(input.message_id, [input.emoji], ctx.guild),
  async run(ctx, input) {
    const emoji = emojiKey(input.emoji, ctx.guild)
    await ctx.discord.put(OWN, { ...idsOf(input.message_id), emoji_name: emoji })
    return { emoji }
  },
  undo: (input, { added }) => undoReactions(input.message_id, added, true),
  changedSince,
})

export const addMultipleReactions: Tool = tool({
  name: 'add_multiple_reactions',
  title: 'Add several reactions',
  description: 'Reacts to a message with each emoji, in order.',
  toolset: 'messages',
  risk: 'write',
  idempotent: true,
  permissions: ['ReadMessageHistory'],
  input: z.object({ ...messageRef(), emojis: z.array(emojiInput).min(1).max(20) }),
  output: z.object(bulkOutput.shape),
  needs: (input, guild) => reactionNeeds(input, input.emojis, guild),
  plan: (ctx, input) => planReactions(input.message_id, input.emojis, ctx.guild),
  run(ctx, { message_id: message, emojis }) {
    const keys = emojis.map((emoji) => emojiKey(emoji, ctx.guild))
    const react = (emoji_name: string) => ctx.discord.put(OWN, { ...idsOf(message), emoji_name })
    return runBulk(ctx, keys, (id) => ({ id }), react)
  },
  undo(input, { added }, { results }) {
    const done = added.filter((key) =>
      results.some(({ id, outcome }) => id === key && outcome === 'done'),
    )
    return undoReactions(input.message_id, done, true)
  },
  changedSince,
})

export const removeReaction: Tool = tool({
  name: 'remove_reaction',
  title: 'Remove a reaction',
  description: "Removes the bot's reaction, or that of user_id.",
  toolset: 'messages',
  risk: 'varies',
  idempotent: true,
  permissions: ['ReadMessageHistory'],
  input: z.object({ ...messageRef(), emoji: emojiInput, user_id: ref.user().optional() }),
  output: z.object({ emoji: z.string() }),
  needs: ({ channel_id: channel, user_id: user }, guild) => [
    needToRead(channel),
    ...nonOwnerNeeds((user ?? guild.bot.user).id, channel, guild),
  ],
  plan({ guild }, { message_id: message, emoji, user_id: user = guild.bot.user }) {
    const key = emojiKey(emoji, guild)
    const own = user.id === guild.bot.user.id
    return {
      summary: `Remove ${user.username}'s ${key} from ${labelOf(message)}`,
      changes: [{ target: labelOf(message), field: 'reaction', before: key, after: null }],
      // Nobody else can put a person's reaction back.
      destructive: !own,
      data: { restorable: own && findReaction(key, message)?.me ? [key] : [] },
    }
  },
  async run(ctx, { message_id: message, user_id: user, ...input }) {
    const emoji = emojiKey(input.emoji, ctx.guild)
    const target = { ...idsOf(message), emoji_name: emoji }
    if (!user || user.id === ctx.guild.bot.user.id) await ctx.discord.delete(OWN, target)
    else await ctx.discord.delete(`${BY_EMOJI}/{user_id}`, { ...target, user_id: user.id })
    return { emoji }
  },
  undo: (input, { restorable }) => undoReactions(input.message_id, restorable, false),
  changedSince,
})

export const listReactionUsers: Tool = tool({
  name: 'list_reaction_users',
  title: 'List who reacted',
  description: 'The users who reacted to a message with an emoji.',
  toolset: 'content',
  risk: 'read',
  permissions: ['ReadMessageHistory'],
  input: z.object({
    ...messageRef(),
    emoji: emojiInput,
    burst: z.boolean().optional().describe('List super reactions instead'),
    ...usersPage.shape,
  }),
  output: usersOutput,
  list: { field: 'users', param: 'after' },
  needs: (input) => [needToRead(input.channel_id)],
  async run(ctx, { message_id: message, emoji, burst = false, limit, after }) {
    const target = { ...idsOf(message), emoji_name: emojiKey(emoji, ctx.guild) }
    const query = { limit, after, type: Number(burst) }
    return showUsers(await ctx.discord.get(BY_EMOJI, { ...target, query }), limit)
  },
})

export const clearReactions: Tool = tool({
  name: 'clear_reactions',
  title: 'Clear reactions',
  description: "Removes everyone's reactions from a message, or those with one emoji.",
  toolset: 'content',
  risk: 'destructive',
  idempotent: true,
  permissions: ['ManageMessages', 'ReadMessageHistory'],
  input: z.object({ ...messageRef(), emoji: emojiInput.optional() }),
  output: z.object({ id: z.string() }),
  needs: (input) => [needToRead(input.channel_id)],
  plan({ guild }, { message_id: message, emoji }) {
    const cleared = emoji
      ? [findReaction(emojiKey(emoji, guild), message) ?? []].flat()
      : message.reactions
    return {
      summary: `Clear ${emoji ?? 'all'} reactions from ${labelOf(message)}`,
      changes: cleared?.map((one) => ({
        target: emojiText(one.emoji),
        before: one.count,
        after: 0,
      })),
      lost: ['who reacted'],
    }
  },
  async run(ctx, { message_id: message, emoji }) {
    const emoji_name = emoji && emojiKey(emoji, ctx.guild)
    if (emoji_name) await ctx.discord.delete(BY_EMOJI, { ...idsOf(message), emoji_name })
    else await ctx.discord.delete(ALL, idsOf(message))
    return { id: message.id }
  },
})
