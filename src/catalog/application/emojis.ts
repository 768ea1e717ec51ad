import * as z from 'zod'
import { refuse } from '../../tools/errors.ts'
import { type Tool, type ToolContext, tool } from '../../tools/tool.ts'
import { ignoreMissing } from '../_deletes.ts'
import { diffFields } from '../_edits.ts'
import { fetchDataUri } from '../_fetch-url.ts'
import { findByIdOrName, idOrName } from '../_item-ref.ts'
import {
  EMOJI_IMAGE,
  emojiName,
  emojiOutput,
  MAX_EMOJI_BYTES,
  showEmoji,
} from '../expressions/_emoji.ts'
import { APPLICATION_TOOL, applicationId } from './_scope.ts'

const EMOJIS = '/applications/{application_id}/emojis'
const EMOJI = '/applications/{application_id}/emojis/{emoji_id}'
const NOUN = 'application emoji'
// https://docs.discord.com/developers/resources/emoji#emoji-object-applicationowned-emoji
const MAX_EMOJIS = 2000

type Emoji = z.input<typeof emojiOutput>

const output = z.object({ emoji: emojiOutput })

async function fetchEmojis(ctx: ToolContext): Promise<Emoji[]> {
  const { items } = await ctx.discord.get(EMOJIS, { application_id: applicationId(ctx) })
  return items.map(showEmoji)
}

function checkNameIsFree(others: Emoji[], name: string): void {
  if (others.some((other) => other.name === name)) {
    refuse('CONFLICT', `The application has an emoji called ${name} already. Choose another name.`)
  }
}

function expectEmoji(application_id: string, { id, name }: Emoji) {
  return [{ path: `/applications/${application_id}/emojis/${id}`, fields: { name } }]
}

export const listApplicationEmojis: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'list_application_emojis',
  title: 'List application emojis',
  description: "The bot's own emojis, which it can use in any guild. Put one's text in a message.",
  risk: 'read',
  input: z.object({}),
  output: z.object({ emojis: z.array(emojiOutput) }),
  list: { field: 'emojis' },
  run: async (ctx) => ({ emojis: await fetchEmojis(ctx) }),
})

export const createApplicationEmoji: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'create_application_emoji',
  title: 'Create an application emoji',
  description: "Adds an emoji that only the bot can use. It takes none of a guild's slots.",
  risk: 'write',
  input: z.object({ name: emojiName, image_url: z.string().describe(EMOJI_IMAGE) }),
  output,
  async plan(ctx, { name }) {
    const emojis = await fetchEmojis(ctx)
    checkNameIsFree(emojis, name)
    if (emojis.length >= MAX_EMOJIS) {
      refuse('CONFLICT', `An application has at most ${MAX_EMOJIS} emojis. Delete one first.`)
    }
    const target = `the ${NOUN} ${name}`
    return {
      summary: `Create ${target}`,
      changes: diffFields(target, {}, { name }),
      data: { application_id: applicationId(ctx) },
    }
  },
  async run({ discord }, { name, image_url }, { application_id }) {
    const body = { name, image: await fetchDataUri(image_url, MAX_EMOJI_BYTES) }
    return { emoji: showEmoji(await discord.post(EMOJIS, { application_id, body })) }
  },
  undo: (_input, { application_id }, { emoji }) => ({
    steps: [{ tool: 'delete_application_emoji', input: { emoji_id: emoji.id } }],
    unchanged: expectEmoji(application_id, emoji),
  }),
})

export const editApplicationEmoji: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'edit_application_emoji',
  title: 'Rename an application emoji',
  description: "Renames one of the bot's own emojis, given by ID or name.",
  risk: 'write',
  idempotent: true,
  input: z.object({ emoji_id: idOrName, name: emojiName }),
  output,
  async plan(ctx, { emoji_id, name }) {
    const emojis = await fetchEmojis(ctx)
    const before = findByIdOrName(emojis, emoji_id, NOUN)
    if (name !== before.name) checkNameIsFree(emojis, name)
    const target = `the ${NOUN} ${before.name}`
    return {
      summary: `Rename ${target}`,
      changes: diffFields(target, before, { name }),
      data: { application_id: applicationId(ctx), before },
    }
  },
  async run({ discord }, { name }, { application_id, before }) {
    const request = { application_id, emoji_id: before.id, body: { name } }
    return { emoji: showEmoji(await discord.patch(EMOJI, request)) }
  },
  undo: (_input, { application_id, before }, { emoji }) => ({
    steps: [{ tool: 'edit_application_emoji', input: { emoji_id: emoji.id, name: before.name } }],
    unchanged: expectEmoji(application_id, emoji),
  }),
})

export const deleteApplicationEmoji: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'delete_application_emoji',
  title: 'Delete an application emoji',
  description: "Deletes one of the bot's own emojis, given by ID or name.",
  risk: 'destructive',
  idempotent: true,
  input: z.object({ emoji_id: idOrName }),
  output: z.object({ id: z.string(), name: z.string() }),
  async plan(ctx, { emoji_id }) {
    const emoji = findByIdOrName(await fetchEmojis(ctx), emoji_id, NOUN)
    const target = `the ${NOUN} ${emoji.name}`
    return {
      summary: `Delete ${target}`,
      changes: [{ target, before: emoji, after: null }],
      lost: ["the emoji's file and ID"],
      data: { id: emoji.id, name: emoji.name },
    }
  },
  async run(ctx, _input, deleted) {
    const target = { application_id: applicationId(ctx), emoji_id: deleted.id }
    await ignoreMissing(ctx.discord.delete(EMOJI, target))
    return deleted
  },
})
