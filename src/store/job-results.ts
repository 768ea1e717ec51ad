import { byteLength } from '../text/byte-length.ts'
import type { Database } from './database.ts'
import type { JobResults } from './job-types.ts'

const MAX_RESULTS = 1000
const MAX_BYTES = 1024 * 1024

/** The results are rows of `entries`, each under its run's ID, a space and its own key. */
const SPACE = 'job-results'
const OF_RUN = `space = '${SPACE}' AND key >= ?1 || ' ' AND key < ?1 || '!'`

/** The runner's own notes are kept among the results. No key of a call begins with "!". */
export const LAST_FAILURE = '!failure'
export const RETRIED = '!retried'

export function forgetResults(database: Database, runId: string): void {
  database.query(`DELETE FROM entries WHERE ${OF_RUN}`, runId)
}

/** Keeps a failed run's results for as long as the run, so that a retry repeats no step. */
export function holdResults(database: Database, runId: string, expires: number): void {
  database.query(`UPDATE entries SET expires = ?2 WHERE ${OF_RUN}`, runId, expires)
}

/** Gives the results back to a run that is retried. A request that was cut off may be made again. */
export function releaseResults(database: Database, runId: string): void {
  database.query(`DELETE FROM entries WHERE ${OF_RUN} AND value = ''`, runId)
  database.query(`UPDATE entries SET expires = NULL WHERE ${OF_RUN}`, runId)
  writeResult(database, runId, RETRIED, 'true')
}

export function readResult(database: Database, runId: string, key: string): string | undefined {
  const query = 'SELECT value FROM entries WHERE space = ? AND key = ?'
  return database.query<{ value: string }>(query, SPACE, `${runId} ${key}`)[0]?.value
}

/** A run that was cancelled or erased during its attempt must leave nothing behind. */
export function writeResult(database: Database, runId: string, key: string, text: string): void {
  database.query(
    'INSERT OR REPLACE INTO entries SELECT ?, ?, NULL, ? FROM jobs WHERE id = ?',
    ...[SPACE, `${runId} ${key}`, text, runId],
  )
}

/** The kept results of one run, for one attempt. `onFull` is called once if it passes the limits. */
export function resultsOf(database: Database, runId: string, onFull: () => void): JobResults {
  let used: { count: number; bytes: number } | undefined
  let isFull = false

  function hasRoomFor(text: string): boolean {
    used ??= database.query<{ count: number; bytes: number }>(
      `SELECT count(*) AS count, total(length(CAST(value AS BLOB))) AS bytes
       FROM entries WHERE ${OF_RUN} AND key NOT IN (?2, ?3)`,
      ...[runId, `${runId} ${LAST_FAILURE}`, `${runId} ${RETRIED}`],
    )[0] ?? { count: 0, bytes: 0 }
    const next = { count: used.count + (text ? 1 : 0), bytes: used.bytes + byteLength(text) }
    if (next.count > MAX_RESULTS || next.bytes > MAX_BYTES) return false
    used = next
    return true
  }

  return {
    get: (key) => readResult(database, runId, key),
    set(key, text) {
      if (!hasRoomFor(text)) {
        if (!isFull) onFull()
        isFull = true
        return
      }
      writeResult(database, runId, key, text)
    },
    delete(key) {
      database.query('DELETE FROM entries WHERE space = ? AND key = ?', SPACE, `${runId} ${key}`)
    },
  }
}
