import type { ErrorData } from '../../discord/errors.ts'
import type { SessionReport } from '../../replay/inspect-session.ts'
import type { Access } from '../authorize/access.ts'
import type { ToolResult } from '../pipeline-context.ts'
import type { PlannedCall } from '../plan/planned-call.ts'

// What passes between a request and the Durable Object that runs its change set. The two may be of
// different releases, and the object stores some of these, so the fields keep their names.

/** What worker.ts calls this use of a `Session` object. */
export const CHANGE_SET_HOST = 'change-set'

export interface ChangeSetJob {
  /** The action's ID. */
  id: string
  access: Access
  approvedBy?: string
  planned: PlannedCall
}

/** Counts the steps of a batch or an undo, and the items of a bulk call. */
export interface Progress {
  done: number
  total: number
}

export type ChangeSetEnding = { result: ToolResult } | { error: ErrorData }

export interface ChangeSetStatus {
  progress: Progress
  /** Discord's rate limits have held it up for long. */
  isThrottled: boolean
  ending?: ChangeSetEnding
}

export interface ChangeSetReport extends SessionReport {
  kind: 'batch'
  /** The action's ID. */
  id: string
  tool: string
  summary: string
  caller: string
  guildId: string | undefined
  progress: Progress
  /** When the rate limit that it is waiting out ends. */
  until: number | undefined
}

export type ChangeSetMessage =
  | { kind: 'start'; job: ChangeSetJob }
  /** Is answered when the run ends, after `ms`, or when `progress.done` is no longer `seen`. */
  | { kind: 'wait'; ms: number; seen?: number }
  | { kind: 'cancel'; by: string }
