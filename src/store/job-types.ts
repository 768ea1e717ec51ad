import type { Env } from '../runtime/env.ts'
import type { Paging, Scope } from './store-types.ts'

/** Begins the ID of each run that Guildhand schedules for itself. An author's runs have UUIDs. */
export const BUILT_IN_JOB_PREFIX = 'guildhand:'
/** Begins the ID of each run of a job that has a `cron`. */
export const RECURRING_JOB_PREFIX: string = `${BUILT_IN_JOB_PREFIX}cron:`

/** The job that wakes objects whose alarms may have been lost. Only the work index has it. */
export const CHECK_JOB: string = `${BUILT_IN_JOB_PREFIX}check`

/** What scheduling needs of a `job()` declaration. */
export interface JobHandle<Payload> {
  id: string
  run(ctx: never, payload: Payload): unknown
}

export interface JobScope {
  /** Whose store holds the job. Default: the guild's, else the user's, else the app's. */
  scope?: Scope
}

export interface ScheduledJob {
  id: string
  at: Date
}

export interface JobPage<Payload> {
  jobs: (ScheduledJob & { payload: Payload })[]
  /** Present when there is more. */
  cursor?: string
}

export interface Jobs {
  /** One page of a job's unfinished runs, soonest first. */
  list<Payload>(job: JobHandle<Payload>, options?: JobScope & Paging): Promise<JobPage<Payload>>
  /** True when the run was unfinished. An attempt that has begun is not interrupted. */
  cancel(id: string, options?: JobScope): Promise<boolean>
}

export interface Scheduling {
  /**
   * Runs a job later, up to a year ahead. `at` is a Date, epoch milliseconds, or a duration as text.
   *
   * @example
   * const { id } = await ctx.schedule(expire, '1h30m', { key: 'poll' })
   */
  schedule<Payload>(
    job: JobHandle<Payload>,
    at: Date | number | string,
    payload: NoInfer<Payload>,
    options?: JobScope,
  ): Promise<ScheduledJob>
  jobs: Jobs
}

/** Text that one run keeps between its attempts. It is deleted with the run. */
export interface JobResults {
  get(key: string): string | undefined
  set(key: string, text: string): void
  delete(key: string): void
}

/** A scheduled run whose time has come, with the guild and user that it was scheduled for. */
export interface DueJob {
  /** The same on every attempt. */
  id: string
  job: string
  payload: unknown
  results: JobResults
  guildId?: string
  userId?: string
  /** The operator has retried it, so it runs however late it is. */
  wasRetried: boolean
}

/** Why an attempt failed. This is a stored format. */
export interface JobFailure {
  failedAt: number
  cause: string
  /** Finds the error, with its stack, in the log. */
  reference: string
}

/**
 * An attempt that ends its run without having done the work. `superseded` says that a later run of
 * the same job has begun, and `failure` that trying again by itself would not help.
 */
export type JobShortfall = 'superseded' | { failure: Error }

/** Throws UNKNOWN_JOB when no file declares the job. */
export type RunJob = (env: Env, due: DueJob) => Promise<JobShortfall | undefined>
