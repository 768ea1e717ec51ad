import * as z from 'zod'
import { viewMessage } from '../../discord/reader/view.ts'
import { refuse } from '../../tools/errors.ts'
import type { Channel } from '../../tools/guild.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { diffFields } from '../_edits.ts'
import { FORUMS, isOneOf, THREADS } from '../channels/_types.ts'
import { draft, draftBody, draftNeeds, loadFiles } from '../messages/_draft.ts'
import { historyPage, readPage } from '../messages/_history.ts'
import { messageOutput, messagesOutput, sentOutput, showSent } from '../messages/_output.ts'
import { sendDraft, sendLongDraft, undoSend } from '../messages/_send.ts'
import { withSlowmode } from '../messages/_slowmode.ts'
import {
  partsOf,
  postedIds,
  sendRest,
  splitChanges,
  splitInput,
  splitNeed,
  splitOutput,
} from '../messages/_split.ts'
import { findTag, showTag, tagOutput } from './_tags.ts'
import { showThread, threadOutput, threadSettings, undoCreateThread } from './_threads.ts'

const REQUIRE_TAG = 1 << 4

const post = draft
  .omit({ embeds: true, components: true })
  .extend({ content: z.string(), ...splitInput.shape })

const requiresTag = ({ flags = 0 }: Channel) => (flags & REQUIRE_TAG) !== 0

export const getForumChannels: Tool = tool({
  name: 'get_forum_channels',
  title: 'List forums',
  description: "The guild's forums, with their tags.",
  toolset: 'forums',
  risk: 'read',
  permissions: [],
  input: z.object({}),
  output: z.object({
    forums: z.array(
      z.object({
        id: z.string(),
        name: z.string(),
        topic: z.string().optional(),
        requires_tag: z.boolean(),
        tags: z.array(tagOutput),
      }),
    ),
  }),
  list: { field: 'forums' },
  run: (ctx) => ({
    forums: ctx.guild.channels
      .filter((channel) => isOneOf(FORUMS, channel))
      .map((forum) => ({
        id: forum.id,
        name: forum.name,
        topic: forum.topic ?? undefined,
        requires_tag: requiresTag(forum),
        tags: forum.available_tags?.map(showTag) ?? [],
      })),
  }),
})

export const createForumPost: Tool = tool({
  name: 'create_forum_post',
  title: 'Create a forum post',
  description: 'Starts a post in a forum.',
  toolset: 'forums',
  risk: 'write',
  audited: true,
  permissions: ['SendMessages'],
  input: z.object({
    forum_channel_id: ref.channel({ types: FORUMS }),
    title: threadSettings.shape.name,
    ...post.shape,
    tags: z.array(z.string()).max(5).optional().describe('Names or IDs'),
  }),
  output: z.object({ thread: threadOutput, url: z.string(), ...splitOutput.shape }),
  needs: ({ forum_channel_id: channel, tags = [], ...given }, guild) => [
    ...draftNeeds(given, channel, guild),
    partsOf(given).length > 1 && { permissions: ['SendMessagesInThreads'], channel },
    splitNeed(given, channel, channel.default_thread_rate_limit_per_user),
    tags.some((tag) => findTag(channel, tag).moderated) && {
      permissions: ['ManageThreads'],
      channel,
    },
  ],
  plan(_ctx, { forum_channel_id: forum, title, tags = [], ...given }) {
    if (tags.length === 0 && requiresTag(forum)) {
      const known = forum.available_tags?.map(({ name }) => name).join(', ')
      refuse('INVALID_INPUT', `#${forum.name} requires a tag. Give tags from: ${known}.`)
    }
    const applied = [...new Set(tags.map((tag) => findTag(forum, tag)))]
    const names = applied.map(({ name }) => name)
    return {
      summary: `Post "${title}" in #${forum.name}`,
      changes: [...splitChanges(title, given), ...diffFields(title, { tags: [] }, { tags: names })],
      data: { applied_tags: applied.map(({ id }) => id) },
    }
  },
  async run(ctx, { forum_channel_id: forum, title, ...given }, { applied_tags }) {
    const [content, ...rest] = partsOf(given)
    // The files stay with the opening message, where the forum shows them as the post's preview.
    const thread = await withSlowmode(ctx, forum, 'thread', async () =>
      ctx.discord.post('/channels/{channel_id}/threads', {
        channel_id: forum.id,
        body: { name: title, applied_tags, message: draftBody({ ...given, content }) },
        files: await loadFiles(given),
      }),
    )
    const { url } = showSent({ id: thread.id, channel_id: thread.id }, ctx.guild.id)
    const replies = rest.map((part) => ({ content: part, ping: given.ping }))
    const parts = await sendRest(ctx, thread.id, replies, (part) => sendDraft(ctx, thread.id, part))
    const shown = showThread(thread, ctx.guild)
    const added = postedIds({ id: thread.id, ...parts }).length - 1
    if (added > 0) shown.message_count = (shown.message_count ?? 0) + added
    return { thread: shown, url, ...parts }
  },
  undo: (_input, _data, { thread }) => undoCreateThread(thread),
})

export const replyToForumPost: Tool = tool({
  name: 'reply_to_forum_post',
  title: 'Reply to a forum post',
  description: 'Adds a message to a forum post.',
  toolset: 'forums',
  risk: 'write',
  permissions: ['SendMessages'],
  input: z.object({ thread_id: ref.channel({ types: THREADS }), ...post.shape }),
  output: sentOutput.extend(splitOutput.shape),
  needs: ({ thread_id: thread, ...given }, guild) => [
    ...draftNeeds(given, thread, guild),
    splitNeed(given, thread, thread.rate_limit_per_user),
  ],
  plan: (_ctx, { thread_id: thread, ...given }) => ({
    summary: `Reply to "${thread.name}"`,
    changes: splitChanges(thread.name, given),
  }),
  run: (ctx, { thread_id: thread, ...given }) => sendLongDraft(ctx, thread, given),
  undo: (_input, _data, sent) => undoSend(sent),
})

export const getForumPost: Tool = tool({
  name: 'get_forum_post',
  title: 'Read a forum post',
  description: 'A forum post: its opening message, and its replies newest first.',
  toolset: 'forums',
  risk: 'read',
  permissions: ['ReadMessageHistory'],
  input: z.object({
    thread_id: ref.channel({ types: THREADS }),
    ...historyPage.pick({ limit: true, before: true }).shape,
  }),
  output: z.object({
    thread: threadOutput,
    opening: messageOutput.optional(),
    ...messagesOutput.shape,
  }),
  list: { field: 'messages', param: 'before' },
  async run(ctx, { thread_id: thread, ...paging }) {
    const { messages, ...page } = await readPage(ctx, thread.id, paging)
    // The opening message shares the post's ID, and may have been deleted.
    const isOpening = ({ id }: { id: string }) => id === thread.id
    let opening = messages.find(isOpening)
    if (!opening && page.next_cursor) {
      const target = { channel_id: thread.id, query: { after: '0', limit: 1 } }
      const oldest = await ctx.discord.get('/channels/{channel_id}/messages', target)
      opening = oldest.map(viewMessage).find(isOpening)
    }
    const replies = messages.filter((message) => !isOpening(message))
    return { thread: showThread(thread, ctx.guild), opening, messages: replies, ...page }
  },
})
