import { truncate } from '../../discord/markdown.ts'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError, hasCode } from '../../runtime/errors.ts'
import { decode, encode } from '../../store/codec.ts'
import type { JobShortfall } from '../../store/job-types.ts'
import { nextRun } from '../../text/cron.ts'
import { formatDuration } from '../../text/duration.ts'
import type { Access } from '../authorize/access.ts'
import { isRevoked } from '../authorize/sign-in-generation.ts'
import { checkCall } from '../check.ts'
import { refuse } from '../errors.ts'
import { sortArguments } from '../parse/arguments.ts'
import { permittedEntry } from '../parse/find-tool.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import { planCall } from '../plan/plan-call.ts'
import { findAction, type LoggedAction, newActionId } from '../record/action-log.ts'
import { toolErrorText } from '../run/error-text.ts'
import { runWrite } from '../run/run-write.ts'
import { currentId, type IdMap, replacedIds, withIds } from '../undo/replaced-ids.ts'
import { addNextJob, type DueCall, type LastRun, type Schedule, scheduleStore } from './records.ts'

/** After these, nothing has been done and a later attempt may work. */
const TEMPORARY_CODES = ['DISCORD_UNAVAILABLE', 'RATE_LIMITED', 'STORE_UNAVAILABLE', 'DAILY_LIMIT']
const MAX_ERROR_LENGTH = 500
const INTERRUPTED = 'OUTCOME_UNKNOWN: The bot restarted while this ran, so it was not repeated.'

type Ending = Omit<LastRun, 'at'>

/** Starts the run, and moves the schedule on to its next time, past any that were missed. */
function begin(schedule: Schedule | undefined, { revision, dueAt }: DueCall): Schedule | undefined {
  if (schedule?.revision !== revision || schedule.nextAt !== dueAt) return schedule
  const { cron, timezone } = schedule
  const nextAt =
    cron === undefined ? undefined : nextRun(cron, timezone, Math.max(Date.now(), dueAt))
  return { ...schedule, nextAt, current: { dueAt, actionId: newActionId() } }
}

/** Opens a run that has ended, for the operator's retry. The schedule's next time stays. */
function reopen(schedule: Schedule | undefined, due: DueCall): Schedule | undefined {
  if (schedule?.revision !== due.revision || schedule.current?.dueAt === due.dueAt) return schedule
  if (schedule.nextAt === due.dueAt) return begin(schedule, due)
  if (schedule.current) {
    throw new GuildhandError('STILL_RUNNING', `A later run of ${schedule.id} has not ended yet.`)
  }
  return { ...schedule, current: { dueAt: due.dueAt, actionId: newActionId() } }
}

/** A run that surely fell short is kept for the operator. One that may have been made is not. */
function shortfallOf({ tool }: Schedule, ending: Ending): JobShortfall | undefined {
  const { outcome, actionId, error = `See the action ${actionId}.` } = ending
  if (outcome === 'done' || outcome === 'unknown') return undefined
  return { failure: new Error(`${tool} (${outcome}): ${error}`) }
}

function isTooLate({ cron, timezone, skipAfterMs }: Schedule, dueAt: number): boolean {
  const now = Date.now()
  if (skipAfterMs === undefined || now - dueAt <= skipAfterMs) return false
  // A long outage may have ended just after another of the schedule's times.
  return cron === undefined || nextRun(cron, timezone, now - skipAfterMs) > now
}

function endingOf({ id, outcome, error }: LoggedAction): Ending {
  if (outcome === 'running') {
    throw new GuildhandError('STILL_RUNNING', `The action ${id} has not ended yet.`)
  }
  return {
    outcome,
    actionId: id,
    error: error ?? (outcome === 'unknown' ? INTERRUPTED : undefined),
  }
}

async function checkSignIn(env: Env, { access: { caller }, generation }: Schedule): Promise<void> {
  if (generation === undefined || caller.kind !== 'member') return
  if (!(await isRevoked(env, { userId: caller.userId, generation }))) return
  refuse('NOT_ALLOWED', `${caller.name}'s sign-in was revoked. Cancel this, and schedule it again.`)
}

/** A post's mentions follow a rebuilt role or channel too. */
function withCurrentIds(input: Schedule['input'], ids: IdMap): Schedule['input'] {
  const text = encode(withIds(input, ids))
  return decode(text.replace(/(?<=<@&|<#)\d{15,20}(?=>)/g, (id) => currentId(ids, id)))
}

/** The stages of any write, except that nobody is asked. */
async function makeCall(
  pipeline: PipelineContext,
  guildId: string,
  schedule: Schedule,
  actionId: string,
): Promise<Ending> {
  await checkSignIn(pipeline.env, schedule)
  const tool = await pipeline.load(permittedEntry(pipeline, schedule.tool))
  const input = withCurrentIds(schedule.input, await replacedIds(pipeline.env, guildId))
  const call = await checkCall(pipeline, tool, sortArguments(tool, input), true)
  const planned = await planCall(pipeline, call)
  const plan = { ...planned.plan, summary: `${planned.plan.summary} (scheduled)` }
  const result = await runWrite(pipeline, { ...planned, plan }, { call, actionId })
  const isPartial = 'data' in result && result.data.status === 'partial'
  return { outcome: isPartial ? 'partial' : 'done', actionId }
}

/** One attempt at one run of a scheduled call. It throws when the job should be tried again. */
export async function runDueCall(
  env: Env,
  guildId: string,
  due: DueCall & { wasRetried: boolean },
  pipelineFor: (access: Access) => Promise<PipelineContext>,
): Promise<JobShortfall | undefined> {
  const store = scheduleStore(env, guildId)
  const isThisRun = (one: Schedule | undefined): one is Schedule =>
    one?.revision === due.revision && one.current?.dueAt === due.dueAt
  const record = async (ending: Ending, current?: Schedule['current']): Promise<void> => {
    const last = { ...ending, at: Date.now() }
    await store.update<Schedule>(due.id, (now) =>
      isThisRun(now) ? { ...now, current, last } : now,
    )
  }

  const start = due.wasRetried ? reopen : begin
  const schedule = await store.update<Schedule>(due.id, (now) => start(now, due))
  if (!isThisRun(schedule) || !schedule.current) return
  await addNextJob(env, guildId, schedule)
  const end = async (ending: Ending) => {
    await record(ending)
    return shortfallOf(schedule, ending)
  }

  // Nothing runs until it is in the log, so the log tells whether an earlier attempt got that far.
  const { actionId } = schedule.current
  const begun = await findAction(env, guildId, actionId)
  if (begun) return end(endingOf(begun))
  if (!due.wasRetried && isTooLate(schedule, due.dueAt)) {
    const error = `The bot or Discord was down, and it would have been ${formatDuration(Date.now() - due.dueAt)} late.`
    return end({ outcome: 'skipped', error })
  }

  const pipeline = await pipelineFor(schedule.access)
  let ending: Ending
  try {
    ending = await makeCall(pipeline, guildId, schedule, actionId)
  } catch (cause) {
    const { log } = pipeline.services(guildId, true)
    const error = truncate(toolErrorText(cause, env, log), MAX_ERROR_LENGTH)
    const logged = await findAction(env, guildId, actionId)
    ending = { ...(logged ? endingOf(logged) : { outcome: 'failed' }), error }
    if (ending.outcome === 'failed' && hasCode(cause, ...TEMPORARY_CODES)) {
      await record(ending, { dueAt: due.dueAt, actionId: newActionId() })
      throw cause
    }
    log.warn('a scheduled call failed', { tool: schedule.tool, schedule: due.id, error })
  }
  return end(ending)
}
