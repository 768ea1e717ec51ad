import { errorToData, type RpcResult } from '../discord/errors.ts'
import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import { Database } from './database.ts'
import { Entries } from './entries.ts'
import { IdempotencyRecords } from './idempotency-records.ts'
import { JobRunner } from './job-runner.ts'
import { JobTable } from './job-table.ts'
import type { RunJob } from './job-types.ts'
import { DAY_MS } from './limits.ts'
import { jobsInside } from './own-store.ts'
import { Rows } from './rows.ts'
import { StoreListing } from './store-list.ts'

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
  readonly #operations: Omit<StoreOperations, 'erase'>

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
    const inside = jobsInside({ id, call: this.call.bind(this) })
    this.#runner = new JobRunner(jobs, (due) => inside(() => runJob(env, due)), createLogger(env))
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
        if (entry) entries.set(entry)
        jobs.addBuiltIn(job)
      },
      hasData: () => !this.#database.isEmpty,
      readRows: (request) => rows.read(request),
      writeRows: (request) => rows.write(request),
      listJobs: (request) => jobs.list(request),
      cancel: (request) => jobs.remove(request),
    }
  }

  async call(operation: StoreOperation, request: unknown, name?: string): Promise<RpcResult> {
    try {
      if (operation === 'erase') return { result: await this.#erase() }
      const work = () => this.#operations[operation](request as never)
      const result = SINGLE_WRITE.includes(operation) ? work() : this.#database.transaction(work)
      if (this.#database.exists) this.#listing.add(name)
      const dueIn = SOONEST_DUE[operation]?.((request as { ttl?: number }).ttl ?? Infinity)
      if (dueIn !== undefined) await this.#scheduleAlarm(Date.now() + dueIn)
      if (dueIn === Number.NEGATIVE_INFINITY) this.#runner.wake()
      return { result }
    } catch (error) {
      return { error: errorToData(error) }
    }
  }

  async alarm(): Promise<void> {
    for (const table of this.#expiring) table.sweep()
    await this.#runner.drain()
    if (this.#database.isEmpty) await this.#erase()
    else await this.#scheduleAlarm()
  }

  #erase(): Promise<void> {
    this.#listing.remove()
    return this.#database.erase()
  }

  /** Setting an alarm counts as a row written, so one that fires early enough is left alone. */
  async #scheduleAlarm(soonest = Number.NEGATIVE_INFINITY): Promise<void> {
    const alarm = await this.#storage.getAlarm()
    if (alarm !== null && alarm <= soonest) return
    const sweeps = this.#expiring.map((table) => table.nextSweep())
    const due = Math.max(Math.min(this.#runner.nextAlarm(), ...sweeps), Date.now())
    if (due < (alarm ?? Infinity)) await this.#storage.setAlarm(due)
  }
}
