import { fillPath } from '../../discord/path.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { needToRead } from '../authorize/read-permissions.ts'
import type { Channel } from '../guild.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import type { LoggedAction } from '../record/action-log.ts'
import type { Reader } from '../resolve/custom-ref.ts'
import { type IdMap, withIds } from './replaced-ids.ts'

const TIMESTAMP = /^\d{4}-\d\d-\d\dT/

/** Discord says "nothing" in several ways, and does not always say it as it was told it. */
function isNothing(value: unknown): boolean {
  return (
    value === undefined ||
    value === null ||
    value === '' ||
    (Array.isArray(value) && value.length === 0)
  )
}

/** Whether `actual` has all that `expected` names. Lists may be in any order. */
export function matchesExpected(expected: unknown, actual: unknown): boolean {
  if (isNothing(expected) || isNothing(actual)) return isNothing(expected) && isNothing(actual)
  if (Array.isArray(expected)) {
    if (!Array.isArray(actual) || actual.length !== expected.length) return false
    return expected.every((item) => actual.some((other) => matchesExpected(item, other)))
  }
  if (typeof expected === 'object') {
    const fields = Object.entries(expected as UnknownRecord).filter(
      ([, value]) => value !== undefined,
    )
    return fields.every(([field, value]) =>
      matchesExpected(value, (actual as UnknownRecord)[field]),
    )
  }
  const isTime = typeof expected === 'string' && TIMESTAMP.test(expected)
  return isTime ? Date.parse(expected) === Date.parse(String(actual)) : expected === actual
}

/** `change` says what has happened since the action, such as `it is gone`. It is also the `cause`. */
function refuseUndo(summary: string, change: string): never {
  const message = `"${summary}" cannot be undone: ${change} since. Make the change that you want directly.`
  throw new GuildhandError('CONFLICT', message, { cause: `${change} since` })
}

/** The guild as it is, or as the earlier steps of an undo would leave it. */
export interface UndoReader extends Reader {
  readEach(paths: string[]): Promise<unknown[]>
  ids: IdMap
}

export function watchedPaths({ undo }: LoggedAction, guildId: string | undefined): string[] {
  return undo?.unchanged?.map(({ path }) => fillPath(path, { guild_id: guildId })) ?? []
}

/** By path, the `edited_timestamp` that a message had before the edits that an undo reverses. */
export type EditTimes = Map<string, string | null>

/** Gives the paths of the action's messages that are in `times`, if no other edit came between. */
export function checkEditTimes({ undo, summary }: LoggedAction, times: EditTimes): string[] {
  const reverted = (undo?.unchanged ?? []).filter(
    ({ path, fields }) => times.has(path) && fields && 'edited_timestamp' in fields,
  )
  for (const { path, fields } of reverted) {
    if (!matchesExpected(fields?.edited_timestamp, times.get(path)))
      refuseUndo(summary, 'it has been edited')
  }
  return reverted.map(({ path }) => path)
}

/** The action, no longer expecting the `edited_timestamp` of the messages at these paths. */
export function withoutEditTimes(action: LoggedAction, paths: string[] | undefined): LoggedAction {
  if (!action.undo || !paths) return action
  const unchanged = action.undo.unchanged?.map(({ path, fields }) => {
    if (!fields || !paths.includes(path)) return { path, fields }
    const { edited_timestamp: _, ...others } = fields
    return { path, fields: others }
  })
  return { ...action, undo: { ...action.undo, unchanged } }
}

/** Discord keeps a channel's `last_message_id` after that message is deleted. */
async function isEmptyAgain({ discord, guild }: Reader, channel: Channel): Promise<boolean> {
  if (channel.available_tags || guild.lacks({ ...needToRead(channel), of: 'bot' })) return false
  const request = { channel_id: channel.id, query: { limit: 100 } }
  return (await discord.get('/channels/{channel_id}/messages', request)).length === 0
}

async function checkFields(
  now: UndoReader,
  action: LoggedAction,
  skipped: Set<string>,
): Promise<void> {
  const paths = watchedPaths(action, now.guild.id)
  const found = withIds(await now.readEach(paths), now.ids) as (UnknownRecord | undefined)[]
  for (const [at, { fields }] of (action.undo?.unchanged ?? []).entries()) {
    const current = found[at]
    if (skipped.has(paths[at] as string) || (!fields && !current)) continue
    if (!current) refuseUndo(action.summary, 'it is gone')
    if (!fields) refuseUndo(action.summary, 'it is there again')
    const changed = Object.keys(fields).filter(
      (field) => !matchesExpected(fields[field], current[field]),
    )
    if (changed.join() === 'last_message_id' && (await isEmptyAgain(now, current as Channel)))
      continue
    if (changed.includes('last_message_id')) refuseUndo(action.summary, 'someone has posted in it')
    if (changed.length > 0) refuseUndo(action.summary, `its ${changed.join(', ')} changed`)
  }
}

/**
 * Refuses to undo an action whose target someone has changed since. `skipped` has the paths that
 * earlier steps will change in ways that cannot be projected. Those are checked when the step runs.
 */
export async function checkUnchanged(
  pipeline: PipelineContext,
  now: UndoReader,
  action: LoggedAction,
  skipped: Set<string> = new Set(),
): Promise<void> {
  await checkFields(now, action, skipped)
  const entry = pipeline.catalog.get(action.tool)
  const left = action.undo?.left
  if (!entry || left === undefined) return
  if (watchedPaths(action, now.guild.id).some((path) => skipped.has(path))) return
  const change = await (await pipeline.load(entry)).changedSince?.(now, left)
  if (change) refuseUndo(action.summary, change)
}
