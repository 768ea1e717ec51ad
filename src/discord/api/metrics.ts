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
/** One row this often is at most 17,280 a day, of the free plan's 100,000. */
const SAVE_DELAY_MS = 5000

function noMetrics(): ApiMetrics {
  const buckets = LATENCY_BOUNDS_MS.map((le) => ({ le, count: 0 }))
  return { calls: {}, rateLimited: 0, invalidRequests: 0, latency: { buckets, count: 0, sumMs: 0 } }
}

export class Metrics {
  readonly #sql: SqlStorage
  readonly #counters: ApiMetrics
  #saving: ReturnType<typeof setTimeout> | undefined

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
    this.#saving ??= setTimeout(() => this.#save(), SAVE_DELAY_MS)
  }

  /** Saves first, so that a counter that has been read never goes down. */
  read(): ApiMetrics {
    this.#save()
    return this.#counters
  }

  #save(): void {
    if (this.#saving === undefined) return
    clearTimeout(this.#saving)
    this.#saving = undefined
    this.#sql.exec('INSERT OR REPLACE INTO metrics VALUES (1, ?)', JSON.stringify(this.#counters))
  }
}
