import { readEach } from '../../discord/transport.ts'
import type { Env } from '../../runtime/env.ts'
import { refuse } from '../errors.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import type { UndoPart } from '../plan/planned-call.ts'
import { actionLog, findAction, type LoggedAction } from '../record/action-log.ts'
import { checkOwnOrAuditor } from '../record/visibility.ts'
import { loadGuild } from '../resolve/guild-view.ts'
import { unrecordedDiscord } from '../resolve/lookups.ts'
import { type IdMap, rebuiltId, withIds } from './replaced-ids.ts'
import { checkUnchanged, withoutEditTimes } from './unchanged.ts'

function checkNotTaken(action: LoggedAction, undoId: string): void {
  if (!action.undoneBy || action.undoneIn === undoId) return
  refuse('CONFLICT', `"${action.summary}" was already undone by ${action.undoneBy}.`)
}

/**
 * Just before the first step of an action's undo, checks again that nobody has changed its target.
 * Gives the ID of what that step rebuilds, if it rebuilds anything.
 */
export async function checkStillUndoable(
  pipeline: PipelineContext,
  guildId: string,
  part: UndoPart,
  undoId: string,
  ids: IdMap,
): Promise<string | undefined> {
  if (part.index > 0) return undefined
  const { env, access } = pipeline
  const logged = await findAction(env, part.guildId, part.actionId)
  if (!logged) refuse('NOT_FOUND', 'The action to undo is no longer in the log.')
  checkNotTaken(logged, undoId)
  const action = withIds(logged, ids)
  const guild = await loadGuild(env, access, guildId)
  checkOwnOrAuditor(pipeline, guild, action.caller)
  const now = {
    guild,
    ids,
    discord: unrecordedDiscord(env),
    readEach: (paths: string[]) => readEach(env, paths),
  }
  await checkUnchanged(pipeline, now, withoutEditTimes(action, part.reverted))
  return rebuiltId(action)
}

function updateAction(
  env: Env,
  part: UndoPart,
  change: (action: LoggedAction) => LoggedAction,
): Promise<unknown> {
  const log = actionLog(env, part.guildId, part.actionId)
  return log.update<LoggedAction>(part.actionId, (action) => action && change(action))
}

/** Marks the action as undone. Of several undos at once, only one gets past this. */
export async function claimUndo(
  { env, access }: PipelineContext,
  part: UndoPart,
  undoId: string,
): Promise<void> {
  await updateAction(env, part, (action) => {
    checkNotTaken(action, undoId)
    return { ...action, undoneBy: access.caller.name, undoneIn: undoId }
  })
}

/** For an undo that stopped at this step: lets the next one go on from there. */
export async function releaseUndo(env: Env, part: UndoPart, undoId: string): Promise<void> {
  await updateAction(env, part, (action) =>
    action.undoneIn === undoId
      ? { ...action, undoneBy: undefined, undoneIn: undefined, undoProgress: part.index }
      : action,
  )
}
