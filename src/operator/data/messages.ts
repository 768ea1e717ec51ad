// What `guildhand data` and the Worker say to each other. This file runs in both, and on Node 20.
import type { ImportMode, RowCursor, RowOutcome } from '../../store/rows.ts'
import type { StoredRow } from '../../store/tables.ts'

/** What worker.ts calls this use of a `Session` object. */
export const DATA_HOST = 'data'
/** Each store is a subrequest, and may take a moment to wake. */
export const STORES_PER_REQUEST = 50

/** Every request is safe to repeat. */
export interface DataRequests {
  application(request: object): { id: string }
  /** One page of the list of stores. */
  stores(request: { cursor?: string }): { names: string[]; cursor?: string | undefined }
  /** One page of the bot's guilds. There are more for as long as `after` is set. */
  guilds(request: { after?: string }): { guilds: GuildToSearch[]; after?: string | undefined }
  /** Looks for the stores of a guild's next members, up to `most` of them. */
  search(request: { guild: string; most: number }): SearchedMembers
  /** Reads from the first store on, as far as one page goes. `after` is a place in the first. */
  read(request: { stores: string[]; after?: RowCursor | undefined }): ReadPage
  write(request: { rows: StoredRow[]; mode: ImportMode; file: string }): RowOutcome[]
}

export interface GuildToSearch {
  id: string
  name: string
  /** An earlier export has looked at all its members. */
  isSearched: boolean
}

export interface SearchedMembers {
  members: number
  found: string[]
  isDone: boolean
}

export interface ReadPage {
  /** Lines of JSON, each a `StoredRow`. */
  text: string
  /** How many of the stores have been read to their end. */
  finished: number
  /** Where to go on in the next one. */
  after?: RowCursor | undefined
}
