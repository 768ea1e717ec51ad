import { decode, encode } from './codec.ts'
import type { Database } from './database.ts'
import { forgetResults, holdResults, releaseResults } from './job-results.ts'
import type { JobRow } from './job-table.ts'
import { BUILT_IN_JOB_PREFIX, type JobFailure } from './job-types.ts'
import { DAY_MS } from './limits.ts'

const MAX_KEPT = 100
const KEPT_MS = 30 * DAY_MS
/** They are rows of `entries`, each under its run's ID, so they expire and export like any other. */
const SPACE = 'failed-jobs'
const KEPT = `FROM entries WHERE space = '${SPACE}' AND expires > ?`

/** A run that was given up. This is a stored format. */
export interface FailedJob extends JobFailure {
  version: 1
  id: string
  job: string
  /** When it was due. */
  at: number
  attempts: number
  guildId?: string
  userId?: string
  /** As the codec wrote it. A run that has none cannot be retried. */
  payload?: string
}

export function describeRun(row: JobRow, failure: JobFailure): FailedJob {
  const { id, job, at, attempts, payload } = row
  const owners = { guildId: row.guild_id ?? undefined, userId: row.user_id ?? undefined }
  return { version: 1, id, job, at, attempts, payload, ...owners, ...failure }
}

/** The IDs of the runs of one recurring job or scheduled call differ only in their last part. */
const seriesOf = (id: string): string =>
  id.startsWith(BUILT_IN_JOB_PREFIX) ? id.slice(0, id.lastIndexOf(':')) : id

/** One owner's runs that were given up, kept for the operator to retry or drop. */
export class FailedJobs {
  readonly #database: Database
  readonly #onChange: () => void

  constructor(database: Database, onChange: () => void) {
    this.#database = database
    this.#onChange = onChange
  }

  /** Newest first. */
  list(): FailedJob[] {
    const query = `SELECT value ${KEPT} ORDER BY expires DESC`
    return this.#database
      .query<{ value: string }>(query, Date.now())
      .map((row) => decode(row.value))
  }

  summary(): { count: number; expires: number } {
    const query = `SELECT count(*) AS count, coalesce(max(expires), 0) AS expires ${KEPT}`
    const [row] = this.#database.query<{ count: number; expires: number }>(query, Date.now())
    return row ?? { count: 0, expires: 0 }
  }

  /** A series keeps only its newest failure, so that it cannot crowd out the others. */
  keep(failed: FailedJob): void {
    const query = `SELECT key ${KEPT} AND key != ? ORDER BY expires DESC`
    let room = MAX_KEPT - 1
    for (const { key } of this.#database.query<{ key: string }>(query, Date.now(), failed.id)) {
      if (seriesOf(key) === seriesOf(failed.id) || room-- <= 0) this.drop({ id: key })
    }
    const expires = Date.now() + KEPT_MS
    const insert = 'INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)'
    this.#database.insert(insert, SPACE, failed.id, expires, encode(failed))
    holdResults(this.#database, failed.id, expires)
    this.#onChange()
  }

  drop({ id }: { id: string }): boolean {
    if (!this.#find(id)) return false
    this.#delete(id)
    forgetResults(this.#database, id)
    return true
  }

  /** Makes the run due now, with a fresh count of attempts and the results of its steps. */
  retry({ id }: { id: string }): boolean {
    const failed = this.#find(id)
    if (failed?.payload === undefined) return false
    const { job, guildId = null, userId = null, payload } = failed
    const insert = 'INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?, 0, ?, ?, ?)'
    this.#database.insert(insert, id, job, Date.now(), Date.now(), guildId, userId, payload)
    this.#delete(id)
    releaseResults(this.#database, id)
    return true
  }

  #find(id: string): FailedJob | undefined {
    const query = `SELECT value ${KEPT} AND key = ?`
    const [row] = this.#database.query<{ value: string }>(query, Date.now(), id)
    return row && decode(row.value)
  }

  #delete(id: string): void {
    this.#database.query('DELETE FROM entries WHERE space = ? AND key = ?', SPACE, id)
    this.#onChange()
  }
}
