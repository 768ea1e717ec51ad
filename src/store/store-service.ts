import { errorToData, type RpcResult } from '../discord/errors.ts'
import { explainDailyLimit, isDailyLimit } from '../runtime/daily-limit.ts'
import type { Env } from '../runtime/env.ts'
import { createLogger, type Logger } from '../runtime/log.ts'
import { Database } from './database.ts'
import { Entries } from './entries.ts'
import type { FailedJobs } from './failed-jobs.ts'
import { IdempotencyRecords } from './idempotency-records.ts'
import { JobRunner } from './job-runner.ts'
import { JobTable } from './job-table.ts'
import type { RunJob } from './job-types.ts'
import { DAY_MS } from './limits.ts'
import { jobsInside } from './own-store.ts'
import { Rows } from './rows.ts'
import { StoreListing } from './store-list.ts'
import { StoreStatus } from './store-status.ts'

/** How soon an alarm that met the free plan's daily limit tries again, if it may set another. */
const LIMIT_RETRY_MS = 15 * 60_000

/** What a client may ask of the object. */
export interface StoreOperations extends Omit<Entries, 'sweep' | 'nextSweep'> {
  schedule: JobTable['schedule']
  /** Writes both or neither, so that no entry waits for a job that does not exist. */
  scheduleBuiltIn(request: {
    job: Parameters<JobTable['addBuiltIn']>[0]
    entry?: Parameters<Entries['set']>[0]
  }): void
  listJobs: JobTable['list']
  cancel: JobTable['remove']
  hasData(request: object): boolean
  readRows: Rows['read']
  writeRows: Rows['write']
  keepFailed: FailedJobs['keep']
  retryFailed: FailedJobs['retry']
  dropFailed: FailedJobs['drop']
  inspect(request: object): string
  erase(request: object): void
}

export type StoreOperation = keyof StoreOperations

/** The operations that may need an alarm, and the earliest that it is needed, given `ttl`. */
const SOONEST_DUE: Partial<Record<StoreOperation, (ttl: number) => number>> = {
  set: (ttl) => ttl,
  // These leave an idempotency record, which lasts at least a day.
  increment: (ttl) => Math.min(ttl, DAY_MS),
  swap: (ttl) => Math.min(ttl, DAY_MS),
  writeRows: () => Number.NEGATIVE_INFINITY,
  schedule: () => Number.NEGATIVE_INFINITY,
  scheduleBuiltIn: () => Number.NEGATIVE_INFINITY,
  keepFailed: () => Number.NEGATIVE_INFINITY,
  retryFailed: () => Number.NEGATIVE_INFINITY,
}

/** These write at most once and so cannot fail halfway, which saves a transaction. */
const SINGLE_WRITE: StoreOperation[] = ['get', 'list', 'snapshot', 'set', 'amend', 'delete']

/** Implements a `Store` Durable Object: one owner's tables, and the alarm that they share. */
export class StoreService {
  readonly #storage: DurableObjectStorage
  readonly #database: Database
  readonly #expiring: (Entries | IdempotencyRecords)[]
  readonly #listing: StoreListing
  readonly #runner: JobRunner
  readonly #status: StoreStatus
  readonly #log: Logger
  readonly #operations: Omit<StoreOperations, 'erase' | 'inspect'>

  constructor(state: DurableObjectState, env: Env, runJob: RunJob) {
    const { id, storage } = state
    this.#storage = storage
    this.#database = new Database(storage)
    const idempotency = new IdempotencyRecords(this.#database)
    const entries = new Entries(this.#database, idempotency)
    const jobs = new JobTable(this.#database, idempotency)
    const rows = new Rows(this.#database)
    this.#listing = new StoreListing(state, env)
    this.#expiring = [entries, idempotency]
    this.#log = createLogger(env)
    this.#status = new StoreStatus(state, env, this.#database, jobs)
    const { failed } = this.#status
    const inside = jobsInside({ id, call: this.call.bind(this) })
    this.#runner = new JobRunner(jobs, failed, (due) => inside(() => runJob(env, due)), env)
    this.#operations = {
      get: (request) => entries.get(request),
      set: (request) => entries.set(request),
      amend: (request) => entries.amend(request),
      delete: (request) => entries.delete(request),
      list: (request) => entries.list(request),
      increment: (request) => entries.increment(request),
      snapshot: (request) => entries.snapshot(request),
      swap: (request) => entries.swap(request),
      schedule: (request) => jobs.schedule(request),
      scheduleBuiltIn({ job, entry }) {
        if (entry && entries.get(entry) !== entry.value) entries.set(entry)
        jobs.addBuiltIn(job)
      },
      hasData: () => !this.#database.isEmpty,
      readRows: (request) => rows.read(request),
      writeRows: (request) => rows.write(request),
      listJobs: (request) => jobs.list(request),
      cancel(request) {
        failed.drop(request)
        return jobs.remove(request)
      },
      keepFailed: (request) => failed.keep(request),
      retryFailed: (request) => failed.retry(request),
      dropFailed: (request) => failed.drop(request),
    }
  }

  async call(operation: StoreOperation, request: unknown, name?: string): Promise<RpcResult> {
    try {
      if (operation === 'inspect') return { result: await this.#status.inspect() }
      if (operation === 'erase') return { result: await this.#erase() }
      const work = () => this.#operations[operation](request as never)
      const result = SINGLE_WRITE.includes(operation) ? work() : this.#database.transaction(work)
      if (this.#database.exists) this.#listing.add(name)
      const dueIn = SOONEST_DUE[operation]?.((request as { ttl?: number }).ttl ?? Infinity)
      if (dueIn !== undefined) {
        // The write has been made, so it must not be reported as failed.
        await this.#scheduleAlarm(Date.now() + dueIn).catch((error) =>
          this.#log.error("a store's alarm could not be set", { error }),
        )
      }
      if (dueIn === Number.NEGATIVE_INFINITY) this.#runner.wake()
      return { result }
    } catch (error) {
      return { error: errorToData(explainDailyLimit(error)) }
    }
  }

  async alarm(): Promise<void> {
    try {
      await this.#doDueWork()
    } catch (error) {
      if (!isDailyLimit(error)) throw error
      this.#log.error('jobs must wait until storage can be written', { error })
      // If this is refused too, the work index wakes the store after midnight.
      await this.#storage.setAlarm(Date.now() + LIMIT_RETRY_MS)
    }
  }

  async #doDueWork(): Promise<void> {
    for (const table of this.#expiring) table.sweep()
    await this.#runner.drain()
    if (this.#database.isEmpty) await this.#erase()
    else await this.#scheduleAlarm()
  }

  #erase(): Promise<void> {
    this.#listing.remove()
    this.#status.forgetFailed()
    return this.#database.erase()
  }

  /** Setting an alarm counts as a row written, so one that fires early enough is left alone. */
  async #scheduleAlarm(soonest = Number.NEGATIVE_INFINITY): Promise<void> {
    const alarm = await this.#storage.getAlarm()
    if (alarm !== null && alarm <= soonest) return
    this.#status.update()
    const sweeps = this.#expiring.map((table) => table.nextSweep())
    const due = Math.max(Math.min(this.#runner.nextAlarm(), ...sweeps), Date.now())
    if (due < (alarm ?? Infinity)) await this.#storage.setAlarm(due)
  }
}
