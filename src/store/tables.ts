// What an exported file holds of a store. This file runs in the Worker, and in the CLI on Node 20.

export type ColumnType = 'text' | 'integer' | 'text?' | 'integer?'
export type Row = Record<string, string | number | null>

export interface Table {
  /** The columns that tell one row from another. */
  key: string[]
  columns: Record<string, ColumnType>
}

/**
 * These names are those of the schema in database.ts, and also those in exported files, so they
 * are a stored format. A change here needs a new version of the file, which reads the old.
 */
export const TABLES = {
  entries: {
    key: ['space', 'key'],
    columns: { space: 'text', key: 'text', expires: 'integer?', value: 'text' },
  },
  receipts: { key: ['day', 'id'], columns: { day: 'integer', id: 'text', result: 'text' } },
  jobs: {
    key: ['id'],
    columns: {
      id: 'text',
      job: 'text',
      at: 'integer',
      next_try: 'integer',
      attempts: 'integer',
      guild_id: 'text?',
      user_id: 'text?',
      payload: 'text',
    },
  },
} satisfies Record<string, Table> as Record<TableName, Table>

export type TableName = 'entries' | 'receipts' | 'jobs'

/** One line of an exported file. */
export interface StoredRow {
  /** `app`, `guild:<id>` or `user:<id>`. */
  store: string
  table: TableName
  row: Row
}

const JOB_SPACES: unknown[] = ['schedules', 'job-results', 'failed-jobs']

/** A job, or a record that is deleted with one. */
export function belongsToJob({ table, row }: Omit<StoredRow, 'store'>): boolean {
  return table === 'jobs' || JOB_SPACES.includes(row.space)
}

export const isStoreName = (name: unknown): name is string =>
  typeof name === 'string' && /^(app|(guild|user):\d{1,20})$/.test(name)

function fits(value: unknown, type: ColumnType): boolean {
  if (value === null) return type.endsWith('?')
  // SQLite keeps a fraction in an INTEGER column, and a time may have one.
  return type.startsWith('text') ? typeof value === 'string' : Number.isFinite(value)
}

export function isStoredRow(line: unknown): line is StoredRow {
  const { store, table = '', row } = (line ?? {}) as Partial<StoredRow>
  if (!isStoreName(store) || !Object.hasOwn(TABLES, table) || !row) return false
  const columns = Object.entries(TABLES[table as TableName].columns)
  return (
    Object.keys(row).length === columns.length &&
    columns.every(([name, type]) => fits(row[name], type))
  )
}
