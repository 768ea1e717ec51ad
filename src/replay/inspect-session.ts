import type { Env } from '../runtime/env.ts'
import { restoreAlarm } from '../runtime/lost-alarm.ts'
import { Listing } from '../store/work-index.ts'

/** What `guildhand status` is told of a conversation or a change set, beside details of its own. */
export interface SessionReport {
  kind: 'conversation' | 'batch'
  /** When its alarm should fire. */
  dueAt: number
}

/** A use of the `Session` object that lists itself in the work index. */
export interface ListedHost {
  readonly listing: Listing
  /** Undefined once its work is over. */
  describe(): SessionReport | undefined
}

/** Answers `inspect` of the work index. An object that has no storage has no `host`. */
export async function inspectSession(
  state: DurableObjectState,
  env: Env,
  host: Partial<ListedHost> | undefined,
): Promise<string> {
  const report = host?.describe?.()
  const dueAt = report?.dueAt ?? Infinity
  await restoreAlarm(state.storage, dueAt)
  await (host?.listing ?? new Listing(env, state, 'SESSION')).setDue(dueAt)
  return JSON.stringify(report ?? null)
}
