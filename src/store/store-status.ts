import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import { restoreAlarm } from '../runtime/lost-alarm.ts'
import type { Database } from './database.ts'
import { FailedJobs } from './failed-jobs.ts'
import { reportJobs } from './job-report.ts'
import type { JobTable } from './job-table.ts'
import { CHECK_JOB } from './job-types.ts'
import { Listing } from './work-index.ts'

/** One store's failed jobs, and its entries in the work index. */
export class StoreStatus {
  readonly failed: FailedJobs
  readonly #state: DurableObjectState
  readonly #jobs: JobTable
  readonly #listing: Listing

  constructor(state: DurableObjectState, env: Env, database: Database, jobs: JobTable) {
    this.#state = state
    this.#jobs = jobs
    this.#listing = new Listing(env, state, 'STORE')
    // The count is taken after the transaction that changes it, which may yet be rolled back.
    this.failed = new FailedJobs(database, () => {
      Promise.resolve()
        .then(() => this.#listing.setFailed(this.failed.summary()))
        .catch((error) => createLogger(env).warn('failed jobs were not counted', { error }))
    })
  }

  /** The index does not list itself. */
  #nextDue(): number {
    const next = this.#jobs.first([])
    return next && next.job !== CHECK_JOB ? next.next_try : Infinity
  }

  /** Lists what there is. A store whose jobs have all run stays listed until it is inspected. */
  update(): void {
    const dueAt = this.#nextDue()
    if (dueAt < Infinity) void this.#listing.setDue(dueAt)
    const failed = this.failed.summary()
    if (failed.count > 0) void this.#listing.setFailed(failed)
  }

  /** Call this before the store is erased. */
  forgetFailed(): void {
    if (this.failed.summary().count > 0) void this.#listing.setFailed({ count: 0, expires: 0 })
  }

  /** Answers `inspect` of the work index. */
  async inspect(): Promise<string> {
    const { id, storage } = this.#state
    await restoreAlarm(storage, this.#nextDue())
    void this.#listing.setFailed(this.failed.summary())
    await this.#listing.setDue(this.#nextDue())
    return JSON.stringify(reportJobs(String(id), this.#jobs, this.failed))
  }
}
