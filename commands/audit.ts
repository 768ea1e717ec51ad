import { button, type Context, escapeMarkdown, type Message, row, slash, truncate } from 'guildhand'

interface Action {
  id: string
  at: string
  who: string
  summary: string
  outcome: 'done' | 'partial' | 'failed' | 'unknown'
  can_undo: boolean
  undone_by?: string
}

interface Page {
  actions: Action[]
  next_cursor?: string
}

interface Plan {
  summary: string
  changes: { target: string; field?: string; before?: unknown; after?: unknown }[]
  lost: string[]
}

/** A row holds five buttons, and each entry may need one. */
const PAGE_SIZE = 5
const MAX_CHANGES = 5
const OUTCOMES = { done: '', partial: 'partly done', failed: 'failed', unknown: 'outcome unknown' }

/** Names and messages come from users, who must not be able to add a line or a link. */
const plain = (text: string, max: number) =>
  escapeMarkdown(truncate(text.replace(/[\s\p{Cc}]+/gu, ' '), max))

function entryText({ at, who, summary, outcome, undone_by }: Action, index: number): string {
  const fate = undone_by ? `undone by ${plain(undone_by, 40)}` : OUTCOMES[outcome]
  const details = [`<t:${Math.floor(Date.parse(at) / 1000)}:R>`, plain(who, 100), fate]
  return `**${index + 1}.** ${plain(summary, 200)}\n-# ${details.filter(Boolean).join(' · ')}`
}

function changeText({ target, field, before, after }: Plan['changes'][number]): string {
  const subject = plain(field ? `${target}, ${field}` : target, 50)
  if (before === undefined && after === undefined) return `- ${subject}`
  const [from, to] = [before, after].map((value) => plain(JSON.stringify(value ?? 'none'), 30))
  return `- ${subject}: ${from} → ${to}`
}

function planText({ summary, changes, lost }: Plan): string {
  const lines = [`**${plain(summary, 150)}**`, ...changes.slice(0, MAX_CHANGES).map(changeText)]
  if (changes.length > MAX_CHANGES) lines.push(`- …and ${changes.length - MAX_CHANGES} more`)
  if (lost.length > 0) lines.push(`Cannot come back: ${plain(lost.join('; '), 220)}.`)
  return lines.join('\n')
}

/** The entries that are older than `before`, or without it the newest. */
async function page(ctx: Context, before?: string): Promise<Omit<Message, 'ephemeral'>> {
  const input = { limit: PAGE_SIZE, before }
  const { actions, next_cursor } = await ctx.tools.call<Page>('list_actions', input)
  const description = actions.map(entryText).join('\n') || 'The log has nothing here.'
  const undos = actions.flatMap(({ id, can_undo }, index) =>
    can_undo ? undo.create({ label: `Undo ${index + 1}` }, { id }) : [],
  )
  const turns = row(
    newer.create({ label: 'Newer', disabled: !before }, { last: before ?? '' }),
    older.create({ label: 'Older', disabled: !next_cursor }, { before: next_cursor ?? '' }),
  )
  return {
    embeds: [{ title: 'Changes made through this bot', description }],
    components: undos.length > 0 ? [row(...undos), turns] : [turns],
  }
}

/** Where the page that ends with `last` begins. The log is read only from its newest entry on. */
async function startOfPage(ctx: Context, last: string): Promise<string | undefined> {
  const ids: string[] = []
  let before: string | undefined
  do {
    const read = await ctx.tools.call<Page>('list_actions', { limit: 100, before })
    ids.push(...read.actions.map(({ id }) => id))
    before = read.next_cursor
  } while (before && !ids.includes(last))
  return ids[ids.indexOf(last) - PAGE_SIZE]
}

export const older = button({
  id: 'audit-older',
  payload: { before: 'string' },
  ephemeral: true,
  run: async (ctx, { before }): Promise<void> => ctx.edit(await page(ctx, before)),
})

export const newer = button({
  id: 'audit-newer',
  payload: { last: 'string' },
  ephemeral: true,
  run: async (ctx, { last }): Promise<void> =>
    ctx.edit(await page(ctx, await startOfPage(ctx, last))),
})

export const undo = button({
  id: 'audit-undo',
  payload: { id: 'string' },
  ephemeral: true,
  async run(ctx, { id: action_id }) {
    // A dry run throws what the real call would, so nobody is asked about what cannot be done.
    const dry = await ctx.tools.call<{ plan: Plan }>('undo_action', { action_id, dry_run: true })
    if (!(await ctx.confirm(`${planText(dry.plan)}\nGo ahead?`))) return 'Nothing was undone.'
    const { undone } = await ctx.tools.call<{ undone: string }>('undo_action', { action_id })
    return `Undone: ${plain(undone, 300)}`
  },
})

// The tools check the permissions of whoever presses a button, each time.
export default slash({
  name: 'audit',
  description: 'See what was changed through this bot, and undo it',
  contexts: ['guild'],
  default_member_permissions: ['ViewAuditLog'],
  ephemeral: true,
  run: (ctx) => page(ctx),
})
