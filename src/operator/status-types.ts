// What the operations of `guildhand status` take and give.
import type { ApiCondition } from '../discord/api/api-service.ts'
import type { ListedObject } from '../store/work-index.ts'

/** Reading that many objects' answers stays well within the free plan's CPU time. */
export const MAX_INSPECTED = 10

export interface Overview extends ApiCondition {
  version: string
  /** The bot's own clock. */
  now: number
  /** The settings that are missing or malformed. */
  problems: string[]
  /** The parts of the index, each to be read with `list`. */
  indexes: string[]
}

export interface ListPage {
  objects: ListedObject[]
  cursor?: string
}

export interface JobAddress {
  /** The ID of the store's object. */
  store: string
  id: string
}
