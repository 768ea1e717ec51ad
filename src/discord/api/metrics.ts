import type { Answer } from './exchange.ts'

/** Counters since the object was first made. They count attempts, so a retry counts again. */
export interface ApiMetrics {
  /** By call, such as `GET /users/@me`, then by status; 0 stands for no answer. */
  calls: Record<string, Record<string, number>>
  rateLimited: number
  /** The 401s, 403s and 429s that count towards Discord's ban at 10,000 in ten minutes. */
  invalidRequests: number
  /** Cumulative, as in Prometheus: each bucket counts the calls that took at most `le` ms. */
  latency: { buckets: { le: number; count: number }[]; count: number; sumMs: number }
}

const LATENCY_BOUNDS_MS = [25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000]
const INVALID_STATUSES = [401, 403, 429]
const MAX_LABELS = 500
/**
 * Saves are rationed instead of delayed, since a pending timer keeps the object in memory. One row
 * this often is 17,280 a day, of the free plan's 100,000.
 */
const SAVE_INTERVAL_MS = 5000
/** So many calls in a row are each saved, so a quiet bot loses no count when it is evicted. */
const SAVE_BURST = 20

function noMetrics(): ApiMetrics {
  const buckets = LATENCY_BOUNDS_MS.map((le) => ({ le, count: 0 }))
  return { calls: {}, rateLimited: 0, invalidRequests: 0, latency: { buckets, count: 0, sumMs: 0 } }
}

export class Metrics {
  readonly #sql: SqlStorage
  readonly #counters: ApiMetrics
  #unsaved = false
  /** When the saves made so far will have been paid off, at one an interval. */
  #paidOffAt = 0

  constructor(sql: SqlStorage) {
    this.#sql = sql
    const [row] = sql.exec<{ json: string }>('SELECT json FROM metrics').toArray()
    this.#counters = row ? JSON.parse(row.json) : noMetrics()
  }

  record(call: string, { status, headers }: Answer, ms: number): void {
    const { calls, latency } = this.#counters
    const label = call in calls || Object.keys(calls).length < MAX_LABELS ? call : 'other'
    calls[label] = { ...calls[label], [status]: (calls[label]?.[status] ?? 0) + 1 }
    if (status === 429) this.#counters.rateLimited++
    if (INVALID_STATUSES.includes(status) && headers.get('x-ratelimit-scope') !== 'shared') {
      this.#counters.invalidRequests++
    }
    latency.count++
    latency.sumMs += ms
    for (const bucket of latency.buckets) if (ms <= bucket.le) bucket.count++
    this.#unsaved = true
    if (this.#paidOffAt - Date.now() < SAVE_BURST * SAVE_INTERVAL_MS) this.#save()
  }

  /** Saves first, so that a counter that has been read never goes down. */
  read(): ApiMetrics {
    this.#save()
    return this.#counters
  }

  #save(): void {
    if (!this.#unsaved) return
    this.#unsaved = false
    this.#paidOffAt = Math.max(this.#paidOffAt, Date.now()) + SAVE_INTERVAL_MS
    this.#sql.exec('INSERT OR REPLACE INTO metrics VALUES (1, ?)', JSON.stringify(this.#counters))
  }
}
