import { formatDuration } from '../../text/duration.ts'
import { printable } from '../sandbox/terminal.ts'
import type { JobStatus, Status } from './summary.ts'

const MAX_SHOWN = 20
const MAX_LINE_LENGTH = 300

const BLOCKS = {
  cloudflare:
    "Cloudflare refuses the bot's address, which stops every call. The bot checks once a minute whether that has ended.",
  global: 'A global rate limit stops every call.',
  token: "Discord rejected the bot's token, which stops every call. Set DISCORD_TOKEN.",
}
const STORAGE = {
  daily_limit:
    "The day's allowance on Cloudflare's free plan is used up. Work that is due goes on after 00:00 UTC.",
  failing: "A write failed. The bot's log has the error.",
}
const NOT_SHOWN =
  'Not shown: MCP calls and approvals that wait for an answer, and what Guildhand 0.1.0 began or gave up.'

/** People's text stays on its own line, and cannot act on the terminal. */
export function safeLine(text: string): string {
  const characters = [...printable(text).replace(/[\t\n\u2028\u2029]+/g, ' ')]
  const isLong = characters.length > MAX_LINE_LENGTH
  return characters.slice(0, MAX_LINE_LENGTH).join('') + (isLong ? '…' : '')
}

const facts = (...all: (string | false | undefined)[]): string => all.filter(Boolean).join(', ')

function owners({ guild_id, user_id }: { guild_id?: string; user_id?: string }): string {
  return facts(guild_id && `guild ${guild_id}`, user_id && `user ${user_id}`)
}

function section(heading: string, items: string[][], ...after: string[]): string[] {
  if (items.length === 0) return []
  const shown = items.slice(0, MAX_SHOWN)
  const more = items.length - shown.length
  return [
    '',
    `${heading} (${items.length})`,
    ...shown.flatMap((lines) => lines.map((line, index) => (index ? '    ' : '  ') + line)),
    ...(more > 0 ? [`  And ${more} more. Add --json to see them all.`] : []),
    ...after.map((line) => `  ${line}`),
  ]
}

/** The lines of `guildhand status`. `bot` says which bot it is. */
export function statusLines(status: Status, bot: string): string[] {
  const distance = (time: string): string => {
    const ms = Math.abs(Date.parse(time) - Date.parse(status.time))
    const unit = ms < 60_000 ? 1000 : 60_000
    return formatDuration(Math.round(ms / unit) * unit)
  }
  const jobLines = (job: JobStatus): string[] => [
    `${job.reference}  ${facts(
      job.job,
      owners(job),
      `${job.attempts} ${job.attempts === 1 ? 'attempt' : 'attempts'}`,
      job.next_try_at ? `next in ${distance(job.next_try_at)}` : `${distance(job.failed_at)} ago`,
    )}`,
    `Cause: ${job.cause}`,
    ...(job.payload === undefined ? [] : [`Payload: ${JSON.stringify(job.payload)}`]),
  ]
  const blocks = status.blocks.map(({ kind, route, until }) => [
    kind === 'route' ? `Discord is rate limiting ${route}.` : BLOCKS[kind],
    `It ends within ${distance(until)}.`,
  ])
  const conversations = status.conversations.map((each) => [
    facts(
      each.name,
      owners(each),
      each.until ? `${each.state} for up to ${distance(each.until)} more` : each.state,
    ),
  ])
  const batches = status.batches.map((each) => [
    `${each.action_id}  ${facts(
      each.tool,
      owners(each),
      `${each.done} of ${each.total} done`,
      each.waiting_until && `rate limited for ${distance(each.waiting_until)}`,
    )}`,
    `${each.caller}: ${each.summary}`,
  ])
  const single = (lines: string[]) => lines.map((line) => [line])
  const sections = [
    ...section('Settings', single(status.problems)),
    ...section('Storage', single(status.storage === 'ok' ? [] : [STORAGE[status.storage]])),
    ...section('Blocks', blocks),
    ...section(
      'Failed jobs',
      status.failed_jobs.map(jobLines),
      'Run one again with --retry <reference>, or forget it with --drop <reference>.',
    ),
    ...section('Jobs that will be tried again', status.retrying_jobs.map(jobLines)),
    ...section('Running batches', batches),
    ...section('Waiting conversations', conversations),
    ...section('Could not be read', single(status.incomplete)),
  ]
  const quiet = ['', 'No failed jobs, blocks, running batches or waiting conversations.']
  return [
    `${status.ok ? 'In order' : 'Needs attention'}: ${bot}, on Guildhand ${status.guildhand}`,
    ...(sections.length > 0 ? sections : quiet),
    '',
    NOT_SHOWN,
  ].map(safeLine)
}
