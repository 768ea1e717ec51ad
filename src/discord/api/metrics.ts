import type { ApiStorage } from './api-storage.ts'
import { isInvalid } from './invalid-requests.ts'
import type { DiscordResponse } from './send-request.ts'

/** Counts, keyed first by route or tool and then by status or error code. */
export type Tally = Record<string, Record<string, number>>

/** Cumulative, as in Prometheus: each bucket counts the calls that took at most `le` ms. */
export interface Histogram {
  buckets: { le: number; count: number }[]
  count: number
  sumMs: number
}

/** Counters since the object was first made. They count attempts, so a retry counts again. */
export interface ApiMetrics {
  /** By call, such as `GET /users/@me`, then by status; 0 stands for no answer. */
  calls: Tally
  rateLimited: number
  /** The 401s, 403s and 429s that count towards Discord's ban at 10,000 in ten minutes. */
  invalidRequests: number
  latency: Histogram
  /** By tool, then by `ok` or an error's code. */
  tools: Tally
  toolLatency: Histogram
}

const LATENCY_BOUNDS_MS = [25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000]
const MAX_LABELS = 500
const MAX_OUTCOMES = 24
const MAX_LABEL_LENGTH = 160
/**
 * Saves are throttled rather than debounced, since a pending timer keeps the object in memory. One
 * row this often is 17,280 a day, of the free plan's 100,000.
 */
const SAVE_INTERVAL_MS = 5000
/** This many calls in a row are each saved, so a quiet bot loses no count when it is evicted. */
const SAVE_BURST = 20

function emptyHistogram(): Histogram {
  return { buckets: LATENCY_BOUNDS_MS.map((le) => ({ le, count: 0 })), count: 0, sumMs: 0 }
}

function emptyMetrics(): ApiMetrics {
  const rest = { calls: {}, rateLimited: 0, invalidRequests: 0, latency: emptyHistogram() }
  return { ...rest, tools: {}, toolLatency: emptyHistogram() }
}

/** The key to count `text` under: once there are `max`, every new one is `other`. */
function keyIn(counts: object, text: string, max: number): string {
  const key = text.slice(0, MAX_LABEL_LENGTH)
  if (Object.hasOwn(counts, key)) return key
  const isInherited = key in counts
  return isInherited || Object.keys(counts).length >= max ? 'other' : key
}

function count(tally: Tally, name: string, outcome: string): void {
  const label = keyIn(tally, name, MAX_LABELS)
  const outcomes = tally[label] ?? {}
  const key = keyIn(outcomes, outcome, MAX_OUTCOMES)
  tally[label] = { ...outcomes, [key]: (outcomes[key] ?? 0) + 1 }
}

function observe(histogram: Histogram, ms: number): void {
  histogram.count++
  histogram.sumMs += ms
  for (const bucket of histogram.buckets) if (ms <= bucket.le) bucket.count++
}

export class Metrics {
  readonly #storage: ApiStorage
  #counters = emptyMetrics()
  #isLoaded = false
  #unsaved = false
  /** Each save moves this one interval ahead. Saving pauses while it is a whole burst ahead. */
  #throttleTime = 0

  constructor(storage: ApiStorage) {
    this.#storage = storage
    this.#load()
  }

  /** What was counted while storage could not be read gives way to the stored totals. */
  #load(): boolean {
    if (this.#isLoaded) return true
    const rows = this.#storage.run<{ json: string }>('SELECT json FROM metrics')
    if (rows?.[0]) this.#counters = { ...emptyMetrics(), ...JSON.parse(rows[0].json) }
    this.#isLoaded = rows !== undefined
    return this.#isLoaded
  }

  record(call: string, response: DiscordResponse, ms: number): void {
    const { status } = response
    count(this.#counters.calls, call, String(status))
    if (status === 429) this.#counters.rateLimited++
    if (isInvalid(response)) this.#counters.invalidRequests++
    observe(this.#counters.latency, ms)
    this.#changed()
  }

  recordTool(name: string, outcome: string, ms: number): void {
    count(this.#counters.tools, name, outcome)
    observe(this.#counters.toolLatency, ms)
    this.#changed()
  }

  #changed(): void {
    this.#unsaved = true
    if (this.#throttleTime - Date.now() < SAVE_BURST * SAVE_INTERVAL_MS) this.save()
  }

  /** Saves first, so that a counter that has been read never goes down. */
  read(): ApiMetrics {
    if (this.#unsaved || !this.#isLoaded) this.save()
    return this.#counters
  }

  save(): void {
    this.#throttleTime = Math.max(this.#throttleTime, Date.now()) + SAVE_INTERVAL_MS
    if (!this.#load()) return
    const query = 'INSERT OR REPLACE INTO metrics VALUES (1, ?)'
    this.#unsaved = !this.#storage.run(query, JSON.stringify(this.#counters))
  }
}
