// The shapes in this file are what `guildhand status --json` prints. Programs read them.
import type { Block } from '../../discord/api/blocks.ts'
import type { ConversationReport } from '../../interactions/conversation/report.ts'
import type { FailedJob } from '../../store/failed-jobs.ts'
import type { Findings, Report } from './collect.ts'

export interface JobStatus {
  reference: string
  id: string
  job: string
  guild_id?: string
  user_id?: string
  payload?: unknown
  cause: string
  attempts: number
  due_at: string
  failed_at: string
  next_try_at?: string
}

export interface ConversationStatus {
  id: string
  name?: string
  state: ConversationReport['state']
  guild_id?: string
  channel_id?: string
  user_id?: string
  until?: string
}

export interface BatchStatus {
  action_id: string
  tool: string
  summary: string
  caller: string
  guild_id?: string
  done: number
  total: number
  waiting_until?: string
}

export interface Status {
  version: 1
  ok: boolean
  guildhand: string
  time: string
  problems: string[]
  storage: 'ok' | 'daily_limit' | 'failing'
  blocks: { kind: Block['kind']; route?: string; until: string }[]
  failed_jobs: JobStatus[]
  retrying_jobs: JobStatus[]
  conversations: ConversationStatus[]
  batches: BatchStatus[]
  /** Why the lists above may lack something, beyond what is never listed. */
  incomplete: string[]
}

const timeOf = (ms: number): string => new Date(ms).toISOString()
/** JSON turns a time that never comes into null. */
const optionalTime = (ms?: number | null) => (typeof ms === 'number' ? timeOf(ms) : undefined)

export function ofKind<Kind extends Report['kind']>(
  reports: Report[],
  kind: Kind,
): Extract<Report, { kind: Kind }>[] {
  return reports.filter((report): report is Extract<Report, { kind: Kind }> => report.kind === kind)
}

function jobsOf(jobs: (FailedJob & { nextTry?: number })[]): JobStatus[] {
  return jobs
    .sort((a, b) => b.failedAt - a.failedAt)
    .map((job) => ({
      reference: job.reference,
      id: job.id,
      job: job.job,
      guild_id: job.guildId,
      user_id: job.userId,
      payload: job.payload === undefined ? undefined : JSON.parse(job.payload),
      cause: job.cause,
      attempts: job.attempts,
      due_at: timeOf(job.at),
      failed_at: timeOf(job.failedAt),
      next_try_at: optionalTime(job.nextTry),
    }))
}

export function summarize({ overview, reports }: Findings): Status {
  const stores = ofKind(reports, 'store')
  const failed = jobsOf(stores.flatMap((store) => store.failed))
  const unread = [...new Set(ofKind(reports, 'unread').map(({ cause }) => cause))]
  const isCut = stores.some((store) => store.hasMoreRetrying)
  const isStopped = overview.blocks.some(({ kind }) => kind !== 'route')
  const faults = failed.length + unread.length + overview.problems.length
  const soonestFirst = (a: { dueAt: number }, b: { dueAt: number }) => a.dueAt - b.dueAt
  return {
    version: 1,
    ok: faults === 0 && !isStopped && !overview.storage,
    guildhand: overview.version,
    time: timeOf(overview.now),
    problems: overview.problems,
    storage: overview.storage ?? 'ok',
    blocks: overview.blocks.map((block) => ({ ...block, until: timeOf(block.until) })),
    failed_jobs: failed,
    retrying_jobs: jobsOf(stores.flatMap((store) => store.retrying)),
    conversations: ofKind(reports, 'conversation')
      .sort(soonestFirst)
      .map(({ id, name, state, guildId, channelId, userId, until }) => ({
        id,
        name,
        state,
        guild_id: guildId,
        channel_id: channelId,
        user_id: userId,
        until: optionalTime(until),
      })),
    batches: ofKind(reports, 'batch')
      .sort(soonestFirst)
      .map(({ id, tool, summary, caller, guildId, progress, until }) => ({
        action_id: id,
        tool,
        summary,
        caller,
        guild_id: guildId,
        ...progress,
        waiting_until: optionalTime(until),
      })),
    incomplete: [...unread, ...(isCut ? ['More jobs are being retried than are listed.'] : [])],
  }
}
