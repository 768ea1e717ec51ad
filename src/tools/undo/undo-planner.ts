import type { GuildhandError } from '../../runtime/errors.ts'
import { isRecord } from '../../runtime/unknown-record.ts'
import { isExpectedFailure, refuse } from '../errors.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import type { ChangeSetPlanner } from '../plan/change-set-planner.ts'
import type { StepRequest } from '../plan/project-call.ts'
import type { LoggedAction } from '../record/action-log.ts'
import { maySee } from '../record/visibility.ts'
import { type IdMap, rebuiltId, withIds } from './replaced-ids.ts'
import type { FoundAction } from './select.ts'
import { checkEditTimes, checkUnchanged, type EditTimes, watchedPaths } from './unchanged.ts'

interface NoUndo {
  /** Completes "That action …". */
  text: string
  /** It has left no trace, so nothing is lost. */
  isHarmless: boolean
}

/** Why there is nothing to run for this action, if so. */
function whyNoUndo(action: LoggedAction, isVisible: boolean): NoUndo | undefined {
  const { tool, outcome, undo, undoneBy, changes, lost } = action
  if (undoneBy) return { text: `was already undone by ${undoneBy}`, isHarmless: true }
  if (undo) return undefined
  if (outcome !== 'done' && outcome !== 'partial') {
    return {
      text: `cannot be undone: its outcome is "${outcome}". Check the guild itself`,
      isHarmless: outcome === 'failed',
    }
  }
  const gone =
    isVisible && lost?.length ? `. What it removed cannot come back: ${lost.join('; ')}` : ''
  return {
    text: `cannot be undone: ${tool} has no reverse${gone}`,
    isHarmless: changes?.length === 0,
  }
}

/** Adds the undos of logged actions to a change set, and keeps count of what will not come back. */
export class UndoPlanner {
  readonly lost: string[] = []
  /** Why some undos are left out, although they exist. */
  readonly refusals: GuildhandError[] = []
  /** Why other actions have no undo to run. */
  readonly noUndo: NoUndo[] = []
  readonly #reason: string
  readonly #pipeline: PipelineContext
  readonly #planner: ChangeSetPlanner
  readonly #ids: IdMap
  /** The paths that earlier undos change in ways that the projection cannot follow. */
  readonly #unprojected = new Set<string>()
  readonly #editTimes: EditTimes = new Map()

  /** The actions that this undo reverses, or that an earlier one has. */
  readonly #reversed = new Set<unknown>()

  constructor(pipeline: PipelineContext, planner: ChangeSetPlanner, ids: IdMap, reason: string) {
    this.#reason = reason
    this.#pipeline = pipeline
    this.#planner = planner
    this.#ids = ids
  }

  async add({ action: logged, guildId }: FoundAction): Promise<void> {
    const action = withIds(logged, this.#ids)
    const { projection } = this.#planner
    const guild = projection.view(this.#pipeline.access)
    const isVisible = await maySee(this.#pipeline, guild, action)
    const name = isVisible ? `"${action.summary}"` : `${action.tool}, where you cannot see,`
    const none = whyNoUndo(action, isVisible)
    if (action.undoneBy) this.#reversed.add(action.id)
    if (none) {
      this.noUndo.push(none)
      if (!none.isHarmless) this.lost.push(`${name} ${none.text}`)
      return
    }
    await this.#orLeave(`${name} stays`, async () => {
      if (!isVisible) refuse('NOT_ALLOWED', 'Someone who can see its channels can undo it.')
      await this.#addSteps(action, guildId)
      this.#reversed.add(action.id)
      this.#noteEditTime(action)
      this.lost.push(...(action.lost ?? []))
    })
  }

  #noteEditTime({ undo }: LoggedAction): void {
    if (undo?.editedBefore === undefined) return
    for (const { path } of undo.unchanged ?? []) this.#editTimes.set(path, undo.editedBefore)
  }

  /** If `work` is refused, this gives false, and the rest of the undo goes on without it. */
  async #orLeave(what: string, work: () => Promise<unknown>): Promise<boolean> {
    try {
      await this.#planner.allOrNothing(work)
      return true
    } catch (error) {
      if (!isExpectedFailure(error)) throw error
      // All that is left of a schedule that has run is its post, which this undo may cover too.
      if (isRecord(error.cause) && this.#reversed.has(error.cause.ranAsAction)) return true
      this.refusals.push(error)
      this.lost.push(`${what} (${typeof error.cause === 'string' ? error.cause : error.message})`)
      return false
    }
  }

  async #addSteps(action: LoggedAction, guildId: string | undefined): Promise<void> {
    const { projection } = this.#planner
    const first = action.undoProgress ?? 0
    const calls = action.undo?.steps ?? []
    const replaces = rebuiltId(action)
    const reverted = checkEditTimes(action, this.#editTimes)
    const addStep = async (index: number) => {
      const request = {
        ...(calls[index] as StepRequest),
        reason: this.#reason,
        replaces: index === 0 ? replaces : undefined,
      }
      const step = await this.#planner.add(request, {
        undoes: { actionId: action.id, guildId, index, ...(reverted.length > 0 && { reverted }) },
      })
      if (replaces) this.lost.push(...(step.plan.lost ?? []))
      if (step.effects) return
      for (const path of watchedPaths(action, projection.state.id)) this.#unprojected.add(path)
    }
    if (first === 0) await this.#checkNoConflict(action, () => addStep(0))
    let firstLeftOut: number | undefined
    for (let index = first; index < calls.length; index++) {
      // A rebuilt thing is worth having even if its holders or references cannot be restored.
      if (!replaces || index === first) await addStep(index)
      else if (!(await this.#orLeave(`a part of "${action.summary}" stays`, () => addStep(index))))
        firstLeftOut ??= index
    }
    Object.assign(this.#planner.steps.at(-1)?.undoes ?? {}, { firstLeftOut })
  }

  async #checkNoConflict(action: LoggedAction, addFirstStep: () => Promise<void>): Promise<void> {
    const { projection } = this.#planner
    const guild = projection.view(this.#pipeline.access)
    const readEach = (paths: string[]) => projection.readEach(paths)
    try {
      const now = { guild, readEach, discord: projection.discord, ids: this.#ids }
      await checkUnchanged(this.#pipeline, now, action, this.#unprojected)
    } catch (error) {
      // That reads as the bot, so a member hears what it found only if the step is open to them.
      if (guild.actor) await addFirstStep()
      throw error
    }
  }
}
