import { isDailyLimit } from '../../runtime/daily-limit.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { Logger } from '../../runtime/log.ts'
import { migrate } from '../../runtime/migrations.ts'

const SCHEMA = [
  `CREATE TABLE blocks (key TEXT PRIMARY KEY, ends INTEGER NOT NULL) WITHOUT ROWID;
   CREATE TABLE metrics (id INTEGER PRIMARY KEY, json TEXT NOT NULL)`,
]

/**
 * The SQLite of the `DiscordApi` object. It holds only bookkeeping, so when it fails, as it does
 * when the free plan's writes run out, calls to Discord go on and give their true results.
 */
export class ApiStorage {
  readonly #storage: DurableObjectStorage
  readonly #log: Logger
  #isMigrated = false
  #failure: unknown

  constructor(storage: DurableObjectStorage, log: Logger) {
    this.#storage = storage
    this.#log = log
  }

  /** Why the latest statement failed, if it did. */
  get failure(): 'daily_limit' | 'failing' | undefined {
    if (this.#failure === undefined) return undefined
    return isDailyLimit(this.#failure) ? 'daily_limit' : 'failing'
  }

  /** Gives the rows, or undefined if storage failed. */
  run<Row extends Record<string, SqlStorageValue>>(
    query: string,
    ...values: SqlStorageValue[]
  ): Row[] | undefined {
    try {
      if (!this.#isMigrated) migrate(this.#storage, SCHEMA)
      this.#isMigrated = true
      const rows = this.#storage.sql.exec<Row>(query, ...values).toArray()
      this.#failure = undefined
      return rows
    } catch (error) {
      // Data from a newer release is refused, and not worked around.
      if (error instanceof GuildhandError) throw error
      if (!this.#failure) this.#log.error('metrics and blocks cannot be stored', { error })
      this.#failure = error
      return undefined
    }
  }
}
