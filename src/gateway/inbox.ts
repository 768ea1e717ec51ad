import type { Logger } from '../runtime/log.ts'
import { byteLength } from '../text/byte-length.ts'
import type { GatewayPayload } from './connection.ts'

const MAX_EVENTS = 500
const MAX_BYTES = 16_000_000
/** A row may hold 2 MB: https://developers.cloudflare.com/durable-objects/platform/limits/ */
const MAX_ROW_BYTES = 1_900_000
const MAX_RUN_MS = 5 * 60_000
/** An event still unfinished after this many runs is dropped, as it may be causing the crashes. */
const MAX_RUNS = 5

type InboxRow = { id: number; delivery: string; payload: string; runs: number }

interface InboxCallbacks {
  log: Logger
  deliver(payload: GatewayPayload, deliveryId: string): Promise<void>
  onGiveUp(payload: GatewayPayload, how: { delivery: string; runs: number }): void
  /** This is called when a full inbox has drained to half its limits. */
  onDrain(): void
}

/** Stores each event until its listeners finish, so that it is delivered again after a restart. */
export class Inbox {
  size = 0
  /** Once true, this stays true until the backlog has halved. */
  isFull = false
  readonly #sql: SqlStorage
  readonly #callbacks: InboxCallbacks
  #bytes = 0

  /** Delivers again the events that were unfinished when the Durable Object last stopped. */
  constructor(sql: SqlStorage, callbacks: InboxCallbacks) {
    this.#sql = sql
    this.#callbacks = callbacks
    sql.exec('UPDATE inbox SET runs = runs + 1')
    const rows = sql.exec<InboxRow>('SELECT * FROM inbox ORDER BY id').toArray()
    for (const { id, delivery, payload, runs } of rows) {
      if (runs <= MAX_RUNS) {
        this.#start(JSON.parse(payload), delivery, byteLength(payload), id)
        continue
      }
      callbacks.onGiveUp(JSON.parse(payload), { delivery, runs: MAX_RUNS })
      sql.exec('DELETE FROM inbox WHERE id = ?', id)
    }
  }

  add(payload: GatewayPayload, delivery: string): void {
    const json = JSON.stringify(payload)
    const bytes = byteLength(json)
    if (bytes > MAX_ROW_BYTES) {
      const { log } = this.#callbacks
      log.warn('an event is too large to keep through a restart', { event: payload.t })
      this.#start(payload, delivery, bytes)
      return
    }
    const insert = 'INSERT INTO inbox VALUES (NULL, ?, ?, 1) RETURNING id'
    this.#start(payload, delivery, bytes, this.#sql.exec<InboxRow>(insert, delivery, json).one().id)
  }

  #start(payload: GatewayPayload, delivery: string, bytes: number, row?: number): void {
    this.size++
    this.#bytes += bytes
    this.isFull ||= this.size >= MAX_EVENTS || this.#bytes >= MAX_BYTES
    this.#run(payload, delivery)
      .finally(() => this.#finish(bytes, row))
      .catch((error) => this.#callbacks.log.error('could not finish an event', { delivery, error }))
  }

  #run(payload: GatewayPayload, delivery: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#callbacks.log.error('stopped waiting for a listener', { event: payload.t })
        resolve()
      }, MAX_RUN_MS)
      this.#callbacks
        .deliver(payload, delivery)
        .then(resolve, reject)
        .finally(() => clearTimeout(timer))
    })
  }

  #finish(bytes: number, row: number | undefined): void {
    this.size--
    this.#bytes -= bytes
    if (this.isFull && this.size <= MAX_EVENTS / 2 && this.#bytes <= MAX_BYTES / 2) {
      this.isFull = false
      this.#callbacks.onDrain()
    }
    if (row !== undefined) this.#sql.exec('DELETE FROM inbox WHERE id = ?', row)
  }
}
