// An exported file is lines of JSON: a header, a line for each row, and a trailer. This is a stored
// format, which docs/data.md describes.
import type { StoredRow } from '../../store/tables.ts'

export const FORMAT = 'guildhand-data'
export const FORMAT_VERSION = 1

export interface Header {
  format: typeof FORMAT
  version: number
  /** The release that wrote the file. */
  guildhand: string
  /** The ID of the bot's Discord application. */
  application: string
  exportedAt: string
}

export interface Trailer {
  end: true
  stores: number
  rows: number
  /** Of all the lines before this one, in UTF-8, each followed by a line feed. */
  sha256: string
}

const SPACE_KINDS = new Map([
  ['', 'key'],
  ['actions', 'logged action'],
  ['failed-jobs', 'failed job'],
  ['snapshots', 'snapshot record'],
])

/** What a person would call the row. */
export function kindOf({ table, row }: StoredRow): string {
  if (table === 'jobs') return 'job'
  return (table === 'entries' && SPACE_KINDS.get(String(row.space))) || 'internal record'
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

/** Counts rows by their kind. */
export class Tally {
  total = 0
  readonly #kinds = new Map<string, number>()

  add(row: StoredRow): void {
    const kind = kindOf(row)
    this.#kinds.set(kind, this.of(kind) + 1)
    this.total++
  }

  of(kind: string): number {
    return this.#kinds.get(kind) ?? 0
  }

  toString(): string {
    return [...this.#kinds].map(([kind, count]) => counted(count, kind)).join(', ') || 'nothing'
  }
}
