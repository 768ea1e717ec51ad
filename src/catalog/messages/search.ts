import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { sleep } from '../../discord/api/retries.ts'
import { withNames } from '../../discord/reader/text.ts'
import { isContentHidden, viewMessage, wordsOf } from '../../discord/reader/view.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import { refuse } from '../../tools/errors.ts'
import type { Channel } from '../../tools/guild.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, type ToolContext, tool } from '../../tools/tool.ts'
import { explainMissingIntent } from '../_intents.ts'
import { FORUMS, isOneOf, TEXT_BASED } from '../channels/_types.ts'
import { filterInput, filterQuery, hasAll, passesFilters } from './_filters.ts'
import { PAGE_SIZE, type ScanResult, scanHistory } from './_history.ts'
import { messagesOutput, NO_CONTENT_INTENT } from './_output.ts'
import { dateOrId } from './_targets.ts'

const INDEX_PAGE_SIZE = 25
// Checking a channel can cost two Durable Object calls, and the free plan allows 1,000.
// https://developers.cloudflare.com/workers/platform/limits/#subrequests
const MAX_CHANNELS = 300
const STOPPED = `Stopped at max_pages, or after ${MAX_CHANNELS} channels and threads.`
const INDEX_ATTEMPTS = 3
const INDEX_WAIT_MS = { least: 250, most: 3000 }

const searchInput = z.object({
  channel_id: ref.channel({ types: [...TEXT_BASED, ...FORUMS] }).optional(),
  author_id: ref.user().optional(),
  author_name: z.string().trim().optional(),
  content: z.string().max(1024).optional(),
  after: dateOrId().optional(),
  before: dateOrId().optional(),
  limit: z.int().min(1).max(1000).default(100),
  max_pages: z.int().min(1).max(50).optional(),
  ...filterInput.shape,
})

type Filters = z.output<typeof searchInput>
type SearchResult = Omit<ScanResult, 'scanned'> & { note?: string }

const contains = (text: string | null, part: string) =>
  text?.toLowerCase().includes(part.toLowerCase()) ?? false

function isByAuthor({ author }: APIMessage, { author_id: user, author_name }: Filters): boolean {
  if (user && author.id !== user.id) return false
  const name = author_name?.replace(/^@/, '')
  return !name || contains(author.username, name) || contains(author.global_name, name)
}

/** A mention is found by its ID, and by the name that a person sees. */
function says(message: APIMessage, content: string): boolean {
  const words = wordsOf(message)
  if (contains(words, content)) return true
  return words.includes('<') && contains(withNames(words, viewMessage(message)), content)
}

/** Unlike Discord's search index, a channel's history is current and can match part of a word. */
async function searchHistory(
  ctx: ToolContext,
  channel: Channel,
  search: Filters,
): Promise<SearchResult> {
  const { before, after, limit, content, max_pages = 10 } = search
  let withheld = false
  const result = await scanHistory(ctx, channel.id, {
    before,
    after,
    limit,
    depth: max_pages * PAGE_SIZE,
    matches(message) {
      withheld ||= isContentHidden(message)
      const isWanted = isByAuthor(message, search) && passesFilters(message, search)
      return isWanted && (!content || says(message, content))
    },
  })
  return { ...result, note: withheld ? NO_CONTENT_INTENT : undefined }
}

async function indexPage(ctx: ToolContext, search: Filters, offset: number) {
  const query = {
    ...filterQuery(search),
    content: search.content,
    author_id: search.author_id && [search.author_id.id],
    min_id: search.after,
    max_id: search.before,
    include_nsfw: !ctx.guild.actor,
    limit: INDEX_PAGE_SIZE,
    offset,
  }
  for (let attempt = 1; ; attempt++) {
    const answer = await explainMissingIntent(
      ctx.discord.get('/guilds/{guild_id}/messages/search', { guild_id: ctx.guild.id, query }),
      `Discord refused to search the guild. ${NO_CONTENT_INTENT}`,
    )
    if ('messages' in answer) return answer
    if (attempt === INDEX_ATTEMPTS || ctx.signal.aborted) {
      refuse(
        'CONFLICT',
        'Discord is still indexing this guild. Try again in a minute, or give a channel_id.',
      )
    }
    const { least, most } = INDEX_WAIT_MS
    await sleep(Math.min(Math.max(answer.retry_after * 1000, least), most))
  }
}

/** Discord searches as the bot, so this rejects the channels that the caller cannot read. */
function channelFilter(
  { guild }: ToolContext,
  forum: Channel | undefined,
  readable: Map<string, boolean>,
) {
  return async (id: string): Promise<boolean> => {
    if (!guild.actor && !forum) return true
    if (!readable.has(id)) {
      const channel = await guild.channel(id)
      const inside = channel && (!forum || channel.parent_id === forum.id)
      readable.set(id, Boolean(inside && !guild.lacks(needToRead(channel))))
    }
    return readable.get(id) === true
  }
}

async function searchIndex(ctx: ToolContext, search: Filters): Promise<SearchResult> {
  const { limit, max_pages = Math.max(10, Math.ceil(limit / INDEX_PAGE_SIZE)) } = search
  // Discord does not say whether it wants all of several kinds or any, so these are checked here.
  const has = search.has && search.has.length > 1 ? search.has : []
  const readable = new Map<string, boolean>()
  const inScope = channelFilter(ctx, search.channel_id, readable)
  const found: APIMessage[] = []
  const seen = new Set<string>()
  let note: string | undefined
  let stoppedAt: string | undefined
  // A page may be short without being the last, so the total says when to stop.
  for (
    let page = 0;
    page < max_pages && readable.size < MAX_CHANNELS && !ctx.signal.aborted;
    page++
  ) {
    const answer = await indexPage(ctx, search, page * INDEX_PAGE_SIZE)
    if (answer.doing_deep_historical_index) note = 'Discord is still indexing older messages.'
    for (const message of answer.messages.flat()) {
      if (seen.has(message.id)) continue
      seen.add(message.id)
      const allowed = await inScope(message.channel_id)
      // A cursor would tell a member that something matched where they cannot read.
      if (allowed || !ctx.guild.actor) stoppedAt = message.id
      if (allowed && isByAuthor(message, search) && hasAll(message, has)) found.push(message)
      if (found.length === limit) return { found, stoppedAt, note }
    }
    if ((page + 1) * INDEX_PAGE_SIZE >= answer.total_results) return { found, note }
    ctx.progress(page + 1, max_pages, 'Searching')
  }
  return { found, stoppedAt, note: stoppedAt ? note : `${STOPPED} Narrow the search.` }
}

export const searchMessages: Tool = tool({
  name: 'search_messages',
  title: 'Search messages',
  description:
    "Finds messages, newest first: any text in one channel's history, or whole words across the guild.",
  toolset: 'messages',
  risk: 'read',
  permissions: [],
  input: searchInput,
  output: messagesOutput,
  list: { field: 'messages', param: 'before' },
  needs: ({ channel_id: channel }) => [channel && needToRead(channel)],
  async run(ctx, search) {
    const channel = search.channel_id
    const { found, stoppedAt, note } =
      channel && isOneOf(TEXT_BASED, channel)
        ? await searchHistory(ctx, channel, search)
        : await searchIndex(ctx, search)
    const cutShort = stoppedAt && found.length < search.limit
    const notes = [note, cutShort && `${STOPPED} Pass the cursor to search further back.`]
    return {
      messages: found.map(viewMessage),
      note: notes.filter(Boolean).join(' ') || undefined,
      next_cursor: stoppedAt,
    }
  },
})
