import type { Database } from './database.ts'
import { DAY_MS } from './limits.ts'
import { belongsToJob, type Row, type StoredRow, TABLES, type TableName } from './tables.ts'

const PAGE_LENGTH = 256 * 1024
/**
 * Notes each job that a file has brought, under the file's hash and the row's key, so that a job
 * which has run since is not brought again. This is a stored format.
 */
const IMPORTED_JOBS_SPACE = 'imported-jobs'
const IMPORT_MEMORY_MS = 30 * DAY_MS

/** A table, and the key of the last row that was read from it. */
export interface RowCursor {
  table: TableName
  key: Row[string][]
}

export interface RowPage {
  /** Lines of JSON, each a `StoredRow`. */
  text: string
  after?: RowCursor
}

/** `check` writes nothing. The others say what becomes of a row that differs from the file's. */
export type ImportMode = 'check' | 'keep' | 'overwrite'
export type RowOutcome = 'new' | 'same' | 'different' | 'expired'

const placeholders = (values: unknown[]): string => values.map(() => '?').join()

function hasExpired(table: TableName, { expires, day }: Row): boolean {
  if (table === 'receipts') return (Number(day) + 2) * DAY_MS <= Date.now()
  return typeof expires === 'number' && expires <= Date.now()
}

/** Reads and writes a store's rows as they are, for `guildhand data`. */
export class Rows {
  readonly #database: Database

  constructor(database: Database) {
    this.#database = database
  }

  read({ store, after }: { store: string; after?: RowCursor }): RowPage {
    const tables = Object.keys(TABLES) as TableName[]
    let text = ''
    for (const table of tables.slice(after ? tables.indexOf(after.table) : 0)) {
      const { key, columns } = TABLES[table]
      const last = after?.table === table ? after.key : []
      const where = last.length > 0 ? `WHERE (${key}) > (${placeholders(last)})` : ''
      const query = `SELECT ${Object.keys(columns)} FROM ${table} ${where} ORDER BY ${key}`
      for (const row of this.#database.scan<Row>(query, ...last)) {
        if (hasExpired(table, row) || row.space === IMPORTED_JOBS_SPACE) continue
        text += `${JSON.stringify({ store, table, row } satisfies StoredRow)}\n`
        if (text.length >= PAGE_LENGTH) {
          return { text, after: { table, key: key.map((name) => row[name] ?? null) } }
        }
      }
    }
    return { text }
  }

  /** Says how each row compared with what was here. `file` is the hash of the rows' file. */
  write({ rows, mode, file }: { rows: StoredRow[]; mode: ImportMode; file: string }): RowOutcome[] {
    return rows.map(({ table, row }) => {
      const key = [file, ...TABLES[table].key.map((name) => row[name])].join(' ')
      const expires = Date.now() + IMPORT_MEMORY_MS
      const note = belongsToJob({ table, row }) && {
        space: IMPORTED_JOBS_SPACE,
        key,
        expires,
        value: '1',
      }
      if (note && this.#find('entries', note)) return 'same'
      const outcome = this.#compare(table, row)
      const isKept = outcome === 'different' && mode === 'keep'
      if (mode === 'check' || outcome === 'expired' || isKept) return outcome
      if (outcome !== 'same') this.#put(table, row)
      if (note) this.#put('entries', note)
      return outcome
    })
  }

  #compare(table: TableName, row: Row): RowOutcome {
    if (hasExpired(table, row)) return 'expired'
    const here = this.#find(table, row)
    if (!here) return 'new'
    return Object.keys(row).every((name) => row[name] === here[name]) ? 'same' : 'different'
  }

  #find(table: TableName, like: Row): Row | undefined {
    const { key } = TABLES[table]
    const query = `SELECT * FROM ${table} WHERE (${key}) = (${placeholders(key)})`
    const [row] = this.#database.query<Row>(query, ...key.map((name) => like[name] ?? null))
    return row && !hasExpired(table, row) ? row : undefined
  }

  #put(table: TableName, row: Row): void {
    const names = Object.keys(TABLES[table].columns)
    const query = `INSERT OR REPLACE INTO ${table} (${names}) VALUES (${placeholders(names)})`
    this.#database.insert(query, ...names.map((name) => row[name] ?? null))
  }
}
