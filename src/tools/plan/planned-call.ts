import { fingerprint } from '../../replay/call-keys.ts'
import { encode } from '../../store/codec.ts'
import type { CallArguments } from '../parse/arguments.ts'
import type { LoggedAction } from '../record/action-log.ts'
import type { Plan } from '../tool.ts'

/** The reasons to ask a person, worst first. */
export const HAZARD_KINDS = [
  'power',
  'reveals',
  'staff',
  'irreversible',
  'destroys',
  'loses',
  'restricts',
  'weakens',
  'pings',
  'bulk',
  'budget',
] as const

/** One reason to ask. Those with the same `what` share a line: `Deletes: #news; #help`. */
export interface Hazard {
  kind: (typeof HAZARD_KINDS)[number]
  what: string
  target: string
  /** `target` is the summary of the step. */
  isSummary?: boolean
  /** The permissions that it gives, or the moderator that it removes. An approval covers only these. */
  names?: string[]
}

/** A plan as people and clients are given it. */
export interface ShownPlan extends Omit<Plan, 'data'> {
  /** Why it needs a person's approval, worst first. A plan stored by 0.1.0 has no such list. */
  warnings?: string[]
  /** For several steps: how many there are of each kind, by the tool's title. */
  totals?: Record<string, number>
  /** What it leaves alone, and why. */
  notes?: string[]
  /** Some of what was asked for is not in it, so the result will be `partial`. */
  incomplete?: true
}

/** What only Guildhand's own tools add to a plan. */
export interface PlanExtras {
  /** The calls that it is made of, which run in its place. */
  steps?: PlannedCall[]
  /** Some of what was asked for is not among the steps, so the result will be `partial`. */
  isIncomplete?: boolean
  /** It rests on approvals that are still pending, so it must wait behind them. */
  followsPending?: boolean
  /** What `lost` names was going to end anyway, as a voice connection is. It is not data. */
  keepsData?: boolean
  /** The roles that an invite will give. They need the approval that assigning them would. */
  inviteRoleIds?: string[]
  /** The guild that it touches, for a tool that is not about one. */
  guildId?: string
  /** The channels that its plan tells of, when its arguments do not name them. */
  about?: Partial<Pick<LoggedAction, 'channels' | 'place' | 'mentioned'>>
}

/** Which logged action a step helps to undo, and which of that undo's steps it is. */
export interface UndoPart {
  actionId: string
  /** The log that the action is in. */
  guildId: string | undefined
  index: number
  /** On the last step that is planned: the first that had to be left out, for a later undo to try. */
  firstLeftOut?: number
  /** The paths of messages whose later edits this undo reverses first, which edits them again. */
  reverted?: string[]
}

/**
 * A planned write: enough to run it later just as it was shown. It is a change set of its `steps`,
 * or else of itself alone. This is a stored format, and 0.1.0 stored none of the optional fields
 * below `data`.
 */
export interface PlannedCall extends PlanExtras {
  tool: string
  pinned: CallArguments
  plan: ShownPlan
  data: unknown
  hazards?: Hazard[]
  /** What it changes, for a tool that is `projectable`. See effects.ts. */
  effects?: Record<string, string>
  /** The IDs that it had in the projection, by where its result will hold the real ones. */
  creates?: Record<string, string>
  /** How many of its steps change something that exists already. */
  edits?: number
  /** An earlier step that cannot be projected changes the same thing, so `before` is out of date. */
  followsEarlier?: boolean
  undoes?: UndoPart
  /** Outside an undo: the ID of the deleted thing that this step rebuilds. */
  rebuilds?: string
  /** What this step returns is also in the result of its change set. */
  isReported?: boolean
}

export function stepsOf(planned: PlannedCall): PlannedCall[] {
  return planned.steps ?? [planned]
}

/** The plan with the changes of all its steps, which are stored only once. */
export function wholePlan({ plan, steps }: PlannedCall): ShownPlan {
  const changes = steps?.flatMap((step) => step.plan.changes ?? { target: step.plan.summary })
  return changes ? { ...plan, changes } : plan
}

/** 0.1.0 kept the steps of an undo in its `data`. Such a plan may still be waiting for approval. */
export function upgradePlan(planned: PlannedCall): PlannedCall {
  if (planned.tool !== 'undo_action' || planned.steps) return planned
  const { guildId, steps } = planned.data as { guildId?: string; steps: PlannedCall[] }
  const actionId = String(planned.pinned.own.action_id)
  return {
    ...planned,
    steps: steps.map((step, index) => ({ ...step, undoes: { actionId, guildId, index } })),
    data: { undone: planned.plan.summary.replace(/^Undo: /, ''), lost: planned.plan.lost },
  }
}

/** The same for two plans only if they do the same things to the same targets. */
export function planKey(planned: PlannedCall): string {
  // A removal's `data` has its targets. Another tool's may have the time, which no two plans share.
  const steps = stepsOf(planned).map(({ tool, pinned, plan, effects, hazards, data }) => [
    tool,
    pinned,
    effects ?? (hazards?.some(({ kind }) => kind === 'destroys') ? data : plan.changes),
  ])
  return fingerprint(encode(steps))
}
