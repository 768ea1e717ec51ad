import { GuildhandError } from '../runtime/errors.ts'
import { decode, encode } from './codec.ts'
import type { Database } from './database.ts'
import type { IdempotencyRecords } from './idempotency-records.ts'
import { forgetResults, LAST_FAILURE, readResult, resultsOf, writeResult } from './job-results.ts'
import type { JobFailure, JobResults } from './job-types.ts'
import { MAX_JOBS, takePage } from './limits.ts'
import type { Owners } from './store-types.ts'

export type JobRow = {
  id: string
  job: string
  at: number
  next_try: number
  attempts: number
  guild_id: string | null
  user_id: string | null
  payload: string
}

type ListedJob = Pick<JobRow, 'id' | 'at' | 'payload'>

/** The paging cursor. The time has a fixed width, so that text order is time order. */
const POSITION = "printf('%016d', at) || id"

/** The scheduled runs of one owner. */
export class JobTable {
  readonly #database: Database
  readonly #idempotency: IdempotencyRecords

  constructor(database: Database, idempotency: IdempotencyRecords) {
    this.#database = database
    this.#idempotency = idempotency
  }

  schedule(
    request: Owners & Pick<JobRow, 'job' | 'at' | 'payload'> & { callId: string },
  ): Pick<JobRow, 'id' | 'at'> {
    const { callId, job, at, payload, guildId = null, userId = null } = request
    return this.#idempotency.once(callId, () => {
      const [existing] = this.#database.query<{ count: number }>(
        'SELECT count(*) AS count FROM jobs',
      )
      if (existing && existing.count >= MAX_JOBS) {
        throw new GuildhandError(
          'TOO_MANY_JOBS',
          `This scope already has ${MAX_JOBS} scheduled jobs, which is the limit. ` +
            'Cancel some, or schedule in another scope.',
        )
      }
      const id = crypto.randomUUID()
      const query = 'INSERT INTO jobs VALUES (?, ?, ?, ?, 0, ?, ?, ?)'
      this.#database.insert(query, id, job, at, at, guildId, userId, payload)
      return { id, at }
    })
  }

  /** Adds one of Guildhand's own runs, unless it is there. The limit on jobs does not stop it. */
  addBuiltIn(run: Pick<JobRow, 'id' | 'job' | 'at' | 'payload'> & { guildId?: string }): void {
    const query = 'INSERT OR IGNORE INTO jobs VALUES (?, ?, ?, ?, 0, ?, NULL, ?)'
    this.#database.insert(query, run.id, run.job, run.at, run.at, run.guildId ?? null, run.payload)
  }

  list({ job, limit, cursor }: { job: string; limit: number; cursor: string }): {
    jobs: ListedJob[]
    cursor: string | undefined
  } {
    const rows = this.#database.scan<ListedJob & { position: string }>(
      `SELECT id, at, payload, ${POSITION} AS position FROM jobs
       WHERE job = ? AND position >= ? ORDER BY position LIMIT ?`,
      ...[job, cursor, limit + 1],
    )
    const { page, next } = takePage(rows, limit, (row) => row.payload)
    return { jobs: page, cursor: next?.position }
  }

  /** What a run keeps between its attempts, until `remove` deletes it. */
  resultsOf(id: string, onFull: () => void): JobResults {
    return resultsOf(this.#database, id, onFull)
  }

  remove({ id }: { id: string }): boolean {
    const wasThere = this.#delete(id)
    if (wasThere) forgetResults(this.#database, id)
    return wasThere
  }

  /** Ends a run, and has `keep` store it elsewhere, unless it was cancelled meanwhile. */
  giveUp(id: string, keep: () => void): void {
    this.#database.transaction(() => this.#delete(id) && keep())
  }

  #delete(id: string): boolean {
    return this.#database.query('DELETE FROM jobs WHERE id = ? RETURNING 1', id).length > 0
  }

  lastFailure(id: string): JobFailure | undefined {
    const text = readResult(this.#database, id, LAST_FAILURE)
    return text === undefined ? undefined : decode(text)
  }

  /** A cause that repeats is not written again, which saves a row for each attempt. */
  noteFailure(id: string, failure: JobFailure): void {
    if (this.lastFailure(id)?.cause === failure.cause) return
    writeResult(this.#database, id, LAST_FAILURE, encode(failure))
  }

  /** The runs that have been tried and have not ended, soonest first. */
  tried(limit: number): JobRow[] {
    const query = 'SELECT * FROM jobs WHERE next_try != at ORDER BY next_try LIMIT ?'
    return this.#database.query<JobRow>(query, limit)
  }

  /** The run to try next, due or not, leaving out those that are under way. */
  first(running: Iterable<string>): JobRow | undefined {
    return this.#database.query<JobRow>(
      `SELECT * FROM jobs WHERE id NOT IN (SELECT value FROM json_each(?))
       ORDER BY next_try LIMIT 1`,
      JSON.stringify([...running]),
    )[0]
  }

  postpone(id: string, delay: number, attempts: number): void {
    const query = 'UPDATE jobs SET next_try = ?, attempts = ? WHERE id = ?'
    this.#database.query(query, Date.now() + Math.ceil(delay), attempts, id)
  }
}
