import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { renewBudget } from '../approve/budget.ts'
import type { AuthorizedCall } from '../check.ts'
import { permittedEntry } from '../parse/find-tool.ts'
import type { PipelineContext, ToolResult } from '../pipeline-context.ts'
import { type PlannedCall, upgradePlan } from '../plan/planned-call.ts'
import { newActionId } from '../record/action-log.ts'
import { recordStart } from '../record/record-action.ts'
import { awaitChangeSet, startChangeSet } from './change-set-client.ts'
import { recheck } from './recheck.ts'
import { checkAgain, runStep } from './run-step.ts'

interface WriteOptions {
  /** The call as it was just authorized and planned. Without it, both are checked again now. */
  call?: AuthorizedCall
  approvedBy?: string
  /** A change set that has been started with this ID is not started again. */
  actionId?: string
}

/** Whether a change set may need more time or more subrequests than one request has. */
export async function runsDurably(
  pipeline: PipelineContext,
  planned: PlannedCall,
): Promise<boolean> {
  if (upgradePlan(planned).steps) return true
  const entry = pipeline.catalog.get(planned.tool)
  return entry !== undefined && (await pipeline.load(entry)).bulk === true
}

async function checkAfterWait(
  pipeline: PipelineContext,
  planned: PlannedCall,
): Promise<AuthorizedCall> {
  try {
    return await checkAgain(pipeline, planned)
  } catch (error) {
    if (!(pipeline.journal.replaying && error instanceof GuildhandError)) throw error
    // In a replay the call has begun before, so it may itself be why its target is gone.
    const message = `${planned.tool} had begun, and cannot go on (${describeError(error)}) Check what it did before trying again.`
    throw new GuildhandError('OUTCOME_UNKNOWN', message)
  }
}

/** A change set of one quick step runs in the request that made it, which saves a Durable Object. */
async function runInline(
  pipeline: PipelineContext,
  planned: PlannedCall,
  options: WriteOptions,
): Promise<ToolResult> {
  const { approvedBy, actionId } = options
  const { guildId } = planned
  const call = options.call ?? (await checkAfterWait(pipeline, planned))
  const { journal } = pipeline
  // An approved call is replayed if a crash follows its log entry, and must not be logged twice.
  const keptId =
    actionId ?? (approvedBy && journal.canWait && journal.note('action', newActionId()))
  const started = await journal.group({ kind: 'intent', target: planned.tool }, async () => {
    const current = options.call ? planned : await recheck(pipeline, call, planned)
    const id = keptId || newActionId()
    await recordStart(pipeline, current, { id, guildId, call, approvedBy, outcome: 'unknown' })
    if (approvedBy) await renewBudget(pipeline, planned)
    // The journal has the plan's data already, so it gets only data that is new.
    return current === planned ? id : { id, data: current.data }
  })
  const { id, data } = typeof started === 'string' ? { id: started, data: planned.data } : started
  return (await runStep(pipeline, call, { id, guildId, data })).result
}

/** The run and record stages of a change set. Nothing runs until it is in the log. */
export async function runWrite(
  pipeline: PipelineContext,
  planned: PlannedCall,
  options: WriteOptions = {},
): Promise<ToolResult> {
  if (!(await runsDurably(pipeline, planned))) return runInline(pipeline, planned, options)
  permittedEntry(pipeline, planned.tool)
  const { env, access, journal } = pipeline
  const { approvedBy, actionId } = options
  const id =
    actionId ??
    (await journal.record({ kind: 'intent', target: planned.tool }, async () => newActionId()))
  await journal.group({ kind: 'start', target: planned.tool }, async () => {
    if (approvedBy) await renewBudget(pipeline, planned)
    await startChangeSet(env, { id, access, approvedBy, planned: upgradePlan(planned) })
  })
  return awaitChangeSet(pipeline, id, planned)
}
