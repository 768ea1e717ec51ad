import { truncate } from '../discord/markdown.ts'
import type { Env } from '../runtime/env.ts'
import { describeError, GuildhandError, hasCode } from '../runtime/errors.ts'
import { createLogger, type Logger, newReference } from '../runtime/log.ts'
import { redact } from '../runtime/redact.ts'
import { decode } from './codec.ts'
import { describeRun, type FailedJobs } from './failed-jobs.ts'
import { RETRIED } from './job-results.ts'
import type { JobRow, JobTable } from './job-table.ts'
import type { DueJob, JobFailure, JobShortfall } from './job-types.ts'
import { DAY_MS } from './limits.ts'

const MINUTE_MS = 60_000
const MAX_RUNNING = 25
/** The free plan allows one alarm 50 fetches, so further jobs are left to the next alarm. */
const MAX_STARTS_PER_ALARM = 25
const MAX_ATTEMPTS = 10
const ATTEMPT_LIMIT_MS = 5 * MINUTE_MS
const FIRST_DELAY_MS = 2000
const MAX_DELAY_MS = 60 * MINUTE_MS
const MAX_CAUSE_LENGTH = 1000
const MISSING_HANDLER_GRACE_MS = 7 * DAY_MS
/**
 * An alarm may run 15 minutes: https://developers.cloudflare.com/durable-objects/platform/limits/
 */
const MAX_ALARM_MS = 5 * MINUTE_MS

const delayAfter = (attempts: number): number =>
  Math.min(FIRST_DELAY_MS * 4 ** (attempts - 1), MAX_DELAY_MS)

async function withTimeout<Result>(work: Promise<Result>): Promise<Result> {
  const { promise: timedOut, reject } = Promise.withResolvers<never>()
  const timer = setTimeout(() => {
    const message = `The job ran for over ${ATTEMPT_LIMIT_MS / MINUTE_MS} minutes. Split it up.`
    reject(new GuildhandError('JOB_TIMED_OUT', message))
  }, ATTEMPT_LIMIT_MS)
  return Promise.race([work, timedOut]).finally(() => clearTimeout(timer))
}

function failureOf(error: unknown, env: Env): JobFailure {
  const cause = truncate(redact(describeError(error), env), MAX_CAUSE_LENGTH)
  return { failedAt: Date.now(), cause, reference: newReference() }
}

/** The payload stays out of the log, because it may hold what a person wrote. */
function logFields({ job, id, guild_id, user_id }: JobRow): object {
  return { job, id, guild: guild_id ?? undefined, user: user_id ?? undefined }
}

type RunDueJob = (due: DueJob) => Promise<JobShortfall | undefined>

/** Runs one owner's due jobs concurrently. One that fails is retried, and in the end set aside. */
export class JobRunner {
  readonly #table: JobTable
  readonly #failed: FailedJobs
  readonly #run: RunDueJob
  readonly #env: Env
  readonly #log: Logger
  readonly #running = new Set<string>()
  /** Runs that did their work when storage could not record it. They must not do it again. */
  readonly #succeeded = new Set<string>()
  #storageError: unknown
  #startsLeft = 0
  #wake: (() => void) | undefined

  constructor(table: JobTable, failed: FailedJobs, run: RunDueJob, env: Env) {
    this.#table = table
    this.#failed = failed
    this.#run = run
    this.#env = env
    this.#log = createLogger(env)
  }

  /** When an alarm is next needed. */
  nextAlarm(): number {
    if (this.#running.size > 0) return Date.now()
    return this.#table.first([])?.next_try ?? Infinity
  }

  /** Makes a running `drain` look for due jobs again. */
  wake(): void {
    this.#wake?.()
  }

  /**
   * Runs due jobs until none is running or this alarm reaches its limits. An object runs one alarm
   * at a time, so jobs that fall due while a slow one keeps the alarm open are also started here.
   * It throws if storage fails, since a run that cannot be postponed would be due again at once.
   */
  async drain(): Promise<void> {
    const deadline = Date.now() + MAX_ALARM_MS
    this.#startsLeft = MAX_STARTS_PER_ALARM
    this.#storageError = undefined
    while (Date.now() < deadline) {
      if (this.#storageError) throw this.#storageError
      const nextDue = this.#startDue()
      if (this.#running.size === 0 || this.#startsLeft === 0) return
      const { promise, resolve } = Promise.withResolvers<void>()
      const timer = setTimeout(() => resolve(), Math.min(nextDue, deadline) - Date.now())
      this.#wake = resolve
      await promise
      clearTimeout(timer)
    }
  }

  /** Starts every due job that there is room for, and returns when the next one is due. */
  #startDue(): number {
    while (this.#running.size < MAX_RUNNING && this.#startsLeft > 0) {
      const row = this.#table.first(this.#running)
      if (!row || row.next_try > Date.now()) return row?.next_try ?? Infinity
      this.#startsLeft--
      const { id, attempts } = row
      if (this.#succeeded.has(id)) this.#finish(row)
      else if (attempts >= MAX_ATTEMPTS) this.#abandon(row, 'Its last attempt was cut off.')
      else this.#start(row)
    }
    return Infinity
  }

  #start(due: JobRow): void {
    const row = { ...due, attempts: due.attempts + 1 }
    // The attempt is counted first, so a job that crashes the object also backs off and ends.
    this.#table.postpone(row.id, delayAfter(row.attempts), row.attempts)
    this.#running.add(row.id)
    this.#attempt(row)
      .catch((error) => {
        this.#storageError = error
        this.#log.error('job could not be settled', { ...logFields(row), error })
      })
      .finally(() => {
        this.#running.delete(row.id)
        this.wake()
      })
  }

  async #attempt(row: JobRow): Promise<void> {
    const { id, job } = row
    let shortfall: JobShortfall | undefined
    try {
      const owners = { guildId: row.guild_id ?? undefined, userId: row.user_id ?? undefined }
      const results = this.#table.resultsOf(id, () =>
        this.#log.warn('job has too many results to keep, so a retry repeats some', { job, id }),
      )
      const wasRetried = results.get(RETRIED) !== undefined
      const payload = decode(row.payload)
      shortfall = await withTimeout(this.#run({ id, job, payload, results, wasRetried, ...owners }))
    } catch (error) {
      return hasCode(error, 'UNKNOWN_JOB')
        ? this.#awaitHandler(row, error)
        : this.#retry(row, error)
    }
    if (typeof shortfall === 'object') return this.#abandon(row, shortfall.failure)
    // A job that recurs often never has time for ten attempts, and would otherwise fail unseen.
    const earlier = shortfall && this.#table.lastFailure(id)
    if (earlier) return this.#setAside({ ...row, attempts: row.attempts - 1 }, earlier)
    this.#finish(row)
  }

  #finish(row: JobRow): void {
    this.#succeeded.add(row.id)
    this.#table.remove(row)
    this.#succeeded.delete(row.id)
  }

  #retry(row: JobRow, error: unknown): void {
    if (row.attempts >= MAX_ATTEMPTS) this.#abandon(row, error)
    else this.#postpone(row, delayAfter(row.attempts), 'job failed and will be retried', error)
  }

  /** The next deploy may bring the handler back, so this uses up no attempt. */
  #awaitHandler(counted: JobRow, error: unknown): void {
    const row = { ...counted, attempts: counted.attempts - 1 }
    const overdue = Date.now() - row.at
    const delay = Math.min(Math.max(overdue, FIRST_DELAY_MS), MAX_DELAY_MS)
    if (overdue > MISSING_HANDLER_GRACE_MS) this.#abandon(row, error)
    else this.#postpone(row, delay, 'job has no handler and is kept', error)
  }

  #postpone(row: JobRow, delay: number, message: string, error: unknown): void {
    const failure = failureOf(error, this.#env)
    const { reference } = failure
    this.#log.warn(message, { ...logFields(row), attempt: row.attempts, reference, error })
    this.#table.postpone(row.id, delay, row.attempts)
    this.#table.noteFailure(row.id, failure)
  }

  #abandon(row: JobRow, error: unknown): void {
    this.#setAside(row, failureOf(error, this.#env), error)
  }

  #setAside(row: JobRow, failure: JobFailure, error: unknown = failure.cause): void {
    this.#table.giveUp(row.id, () => this.#failed.keep(describeRun(row, failure)))
    const { reference } = failure
    const fix = `See guildhand status, then run: guildhand status --retry ${reference}`
    this.#log.error('job abandoned', { ...logFields(row), reference, error, fix })
  }
}
