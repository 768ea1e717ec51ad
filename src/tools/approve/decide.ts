import type { Env } from '../../runtime/env.ts'
import { describeError, hasCode } from '../../runtime/errors.ts'
import type { Access } from '../authorize/access.ts'
import { checkNotPaused } from '../authorize/pause.ts'
import { type Caller, callerKey } from '../caller.ts'
import { isExpectedFailure, refuse } from '../errors.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import { type PlannedCall, stepsOf, upgradePlan, wholePlan } from '../plan/planned-call.ts'
import { newActionId } from '../record/action-log.ts'
import { toolErrorText } from '../run/error-text.ts'
import { runsDurably, runWrite } from '../run/run-write.ts'
import { drawList } from './card.ts'
import { ownerIds } from './destination.ts'
import { planText } from './plan-text.ts'
import {
  type Approval,
  type ApprovalList,
  type ApprovalState,
  approvalKey,
  approvalStore,
  type Decision,
  decidedCount,
  fromStoredAccess,
  listKey,
  stateOf,
} from './records.ts'
import { RightsCheck } from './rights-check.ts'

const INTERRUPTED =
  'OUTCOME_UNKNOWN: The bot restarted while this ran. Look at the guild before trying again.'

type MemberCaller = Extract<Caller, { kind: 'member' }>

/** A click on one of a list's buttons. */
export interface ApprovalClick {
  env: Env
  pipelineFor(access: Access): Promise<PipelineContext>
  /** The interaction's ID. */
  id: string
  by: MemberCaller
  list: string
  /** How many items the message showed. */
  count: number
}

/** The approvals that a click decides. `moot` says why one can no longer run for anyone. */
// These are journalled, so the field names are a stored format.
export type ClaimedApprovals = { id: string; moot?: string }[]

/** Throws unless the person who clicked could make each step themselves. */
async function checkRights(
  click: ApprovalClick,
  decider: RightsCheck,
  steps: PlannedCall[],
): Promise<void> {
  const { catalog } = decider.pipeline
  const isOwnersAlone = ({ tool, guildId }: PlannedCall) =>
    !guildId || !catalog.get(tool)?.permissions || catalog.get(tool)?.operatorOnly
  if (steps.some(isOwnersAlone) && !(await ownerIds(click.env)).includes(click.by.userId)) {
    refuse('NOT_ALLOWED', "Only the application's owner can decide this.")
  }
  const inGuild = steps.filter((step) => !isOwnersAlone(step))
  await decider.check(inGuild, ({ tool, guild }) => {
    // A tool that asks for no permission must not be one that anybody can approve.
    const isOpenToAll = !tool.permissions?.length && !tool.needs
    const problem = isOpenToAll && guild?.lacks({ permissions: ['ManageGuild'], of: 'caller' })
    if (problem) throw problem
  })
}

/**
 * Gives a check for a list's approvals, to be made of each in turn. It throws unless the person who
 * clicked could make the call. If the original caller no longer can either, it returns the reason.
 */
async function deciderCheck(
  click: ApprovalClick,
): Promise<(approval: Approval) => Promise<string | undefined>> {
  const decider = new RightsCheck(await click.pipelineFor({ caller: click.by, origin: 'discord' }))
  const passed: PlannedCall[] = []
  return async ({ access, proposal }) => {
    const steps = stepsOf(upgradePlan(proposal))
    try {
      await checkRights(click, decider, steps)
      passed.push(...steps)
      return undefined
    } catch (error) {
      if (!isExpectedFailure(error)) throw error
      const caller = new RightsCheck(await click.pipelineFor(fromStoredAccess(access)))
      try {
        await caller.check([...passed, ...steps])
      } catch (cause) {
        if (isExpectedFailure(cause)) return describeError(cause)
      }
      throw error
    }
  }
}

async function shownApprovals(
  { env, list: id, count }: ApprovalClick,
  from: (list: ApprovalList) => number,
) {
  const store = approvalStore(env)
  const list = await store.get<ApprovalList>(listKey(id))
  const items = list?.items.slice(from(list), count) ?? []
  const approvals = await Promise.all(
    items.map((item) => store.get<Approval>(approvalKey(item.id))),
  )
  const found = items.flatMap(({ id }, at) =>
    approvals[at] ? { id, approval: approvals[at] } : [],
  )
  if (!list || found.length === 0) refuse('CONFLICT', 'This has expired, or was already decided.')
  return { start: from(list), found }
}

/** Every plan on the list in full, for someone who may decide it. */
export async function detailsFor(click: ApprovalClick): Promise<string> {
  const { found } = await shownApprovals(click, decidedCount)
  const checkDecider = await deciderCheck(click)
  const plans: string[] = []
  for (const { approval } of found) {
    plans.push(
      (await checkDecider(approval))
        ? 'No longer possible.'
        : planText(wholePlan(approval.proposal), 1e6, false),
    )
  }
  return plans.join('\n\n')
}

/** A click during a pause would only fail every call, so the list is left waiting instead. */
async function checkNoPause(
  { env }: ApprovalClick,
  { access, proposal, state }: Approval,
): Promise<void> {
  if (state !== 'pending') return
  await checkNotPaused({ env, access: fromStoredAccess(access) }, proposal.guildId).catch(
    (error) => {
      if (hasCode(error, 'PAUSED'))
        refuse(
          'CONFLICT',
          'Assistants are paused in that guild. Run /assistants resume there first.',
        )
      throw error
    },
  )
}

/** Makes a click the one that decides what it showed. Of many at once, one wins. */
export async function claimApprovals(
  click: ApprovalClick,
  approving: boolean,
): Promise<ClaimedApprovals> {
  const earlier = (list: ApprovalList) => list.decisions.find((each) => each.click === click.id)
  const { start, found } = await shownApprovals(
    click,
    (list) => earlier(list)?.from ?? decidedCount(list),
  )
  const checkDecider = await deciderCheck(click)
  if (approving && found[0]) await checkNoPause(click, found[0].approval)
  const claimed: ClaimedApprovals = []
  for (const { id, approval } of found) {
    const isWithdrawal = !approving && callerKey(approval.access.caller) === callerKey(click.by)
    claimed.push({ id, moot: isWithdrawal ? undefined : await checkDecider(approval) })
  }
  const decision: Decision = { click: click.id, by: click.by.userId, from: start, to: click.count }
  const list = await approvalStore(click.env).update<ApprovalList>(
    listKey(click.list),
    (current) =>
      current && decidedCount(current) === start
        ? { ...current, decisions: [...current.decisions, decision] }
        : current,
  )
  return list && earlier(list) ? claimed : refuse('CONFLICT', 'Someone else has just decided this.')
}

/** Runs or denies one item. Only the attempt that moves it out of `pending` runs it. */
export async function applyDecision(
  click: ApprovalClick,
  { id, moot }: ClaimedApprovals[number],
  approving: boolean,
): Promise<ApprovalState> {
  const store = approvalStore(click.env)
  const decidedBy = `${click.by.name} (${click.by.userId})`
  let isClaimed = false
  const approval = await store.update<Approval>(approvalKey(id), (current) => {
    isClaimed = current !== undefined && stateOf(current) === 'pending'
    if (!current || !isClaimed) return current
    const state = moot ? 'failed' : approving ? 'running' : 'denied'
    return {
      ...current,
      decidedBy,
      error: moot,
      state,
      actionId: state === 'running' ? newActionId() : undefined,
    }
  })
  if (!approval) return 'expired'
  if (approval.state !== 'running') return stateOf(approval)

  const { actionId, proposal } = approval
  const pipeline = await click.pipelineFor(fromStoredAccess(approval.access))
  const finish = (outcome: Partial<Approval>) =>
    store.update<Approval>(approvalKey(id), () => ({
      ...approval,
      // The plan's data has done its job, and makes room for the result.
      proposal: { ...proposal, data: undefined, steps: undefined },
      ...outcome,
    }))
  // Only one click takes an item, so this is that click again, after a restart. What runs in a
  // Durable Object has gone on meanwhile, but a single write may or may not have been made.
  if (!isClaimed && !(actionId && (await runsDurably(pipeline, proposal)))) {
    await finish({ state: 'failed', error: INTERRUPTED })
    return 'running'
  }
  const outcome = await runWrite(pipeline, proposal, { approvedBy: decidedBy, actionId }).then(
    (returned) => {
      const result = 'data' in returned ? returned.data : returned
      return {
        state: 'status' in result && result.status === 'partial' ? 'partial' : 'done',
        result,
      } as const
    },
    (error) =>
      ({
        state: 'failed',
        error: toolErrorText(error, click.env, pipeline.services(undefined, true).log),
      }) as const,
  )
  // The call has been made either way, so the person is shown its true outcome.
  await finish(outcome).catch((error) =>
    pipeline.services(undefined, true).log.error("an approval's outcome was not stored", { error }),
  )
  return outcome.state
}

/** Shows on the list's message what became of its items. */
export async function showStates(
  { env, list: id }: ApprovalClick,
  states: Record<string, ApprovalState>,
): Promise<void> {
  await approvalStore(env).update<ApprovalList>(
    listKey(id),
    (list) =>
      list && {
        ...list,
        items: list.items.map((item) => ({ ...item, state: states[item.id] ?? item.state })),
      },
  )
  await drawList(env, id)
}
