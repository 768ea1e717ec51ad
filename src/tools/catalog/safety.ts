import * as z from 'zod'
import { hasBotRights } from '../access.ts'
import { type Approval, approvalKey, approvalStore, stateOf } from '../approval/records.ts'
import { callerKey } from '../caller.ts'
import { refuse } from '../errors.ts'
import { checkGuild, guildLimit } from '../guilds.ts'
import { permittedEntry } from '../pipeline/admit.ts'
import { execute } from '../pipeline/execute.ts'
import { sortArguments } from '../pipeline/parse.ts'
import { prepare } from '../pipeline/prepare.ts'
import { type Extent, type Proposal, propose } from '../pipeline/propose.ts'
import { siteOf } from '../pipeline/site.ts'
import { type Action, actionLog, RETENTION_DAYS } from '../record/actions.ts'
import { checkUnchanged } from '../record/unchanged.ts'
import { type Plan, type Tool, type ToolContext, tool } from '../tool.ts'

/** How far one call looks for entries that pass its filters. */
const MAX_SCANNED = 1000

const id = z
  .string()
  .trim()
  .regex(/^\w{1,40}$/, 'is not an ID that a tool gave')

const actionOutput = z.object({
  id: z.string(),
  at: z.string(),
  who: z.string(),
  door: z.string(),
  approved_by: z.string().optional(),
  tool: z.string(),
  summary: z.string(),
  outcome: z.enum(['unknown', 'done', 'partial', 'failed']),
  can_undo: z.boolean(),
  undone_by: z.string().optional(),
  arguments: z.unknown().optional(),
  changes: z.array(z.unknown()).optional(),
  error: z.string().optional(),
})

/** Writes outside any guild are the operator's, and only where no limit to guilds applies. */
function seesBotLog(ctx: ToolContext): boolean {
  const { access } = siteOf(ctx)
  return access.caller.kind === 'operator' && !guildLimit(ctx.env, access)
}

/** Whether the caller can see every channel that an action touched, or could before it went. */
async function maySee(ctx: ToolContext, { tool, channels, place }: Action): Promise<boolean> {
  const { access, catalog } = siteOf(ctx)
  if (hasBotRights(access)) return true
  if (catalog.get(tool)?.operatorOnly) return false
  for (const id of channels) {
    if (await ctx.guild.channel(id)) continue
    const view = { permissions: ['ViewChannel'], channel: place, of: 'caller' } as const
    if (place?.id !== id || ctx.guild.lacks(view)) return false
  }
  return true
}

async function showAction(ctx: ToolContext, action: Action): Promise<z.input<typeof actionOutput>> {
  const { id, who, door, tool, summary, outcome, changes, error } = action
  const isOpen = await maySee(ctx, action)
  return {
    ...{ id, at: new Date(action.at).toISOString(), who, door, approved_by: action.approvedBy },
    ...{ tool, summary: isOpen ? summary : `${tool}, where you cannot see`, outcome },
    can_undo: action.undo !== undefined && action.undoneBy === undefined,
    undone_by: action.undoneBy,
    ...(isOpen && { arguments: action.arguments, changes, error }),
  }
}

export const listActions: Tool = tool({
  name: 'list_actions',
  title: 'List actions',
  description: 'The writes made through this bot, newest first.',
  toolset: 'safety',
  risk: 'read',
  permissions: [],
  needs: () => [{ permissions: ['ViewAuditLog'], of: 'caller' }],
  input: z.object({
    limit: z.int().min(1).max(100).default(20),
    before: id.optional(),
    tool: z.string().optional(),
    outside_guilds: z.boolean().optional().describe('DMs and the application instead'),
  }),
  output: z.object({ actions: z.array(actionOutput) }),
  list: { field: 'actions', param: 'before' },
  async run(ctx, { limit, before, tool, outside_guilds }) {
    if (outside_guilds && !seesBotLog(ctx))
      refuse('NOT_ALLOWED', "That log is for the bot's operator alone.")
    const log = actionLog(ctx.env, outside_guilds ? undefined : ctx.guild.id)
    const { entries, cursor } = await log.list<Action>({
      // A cursor is the first key to give, and a space sorts just after the ID itself.
      cursor: before && `${before} `,
      limit: tool ? MAX_SCANNED : limit,
    })
    const matching = entries
      .map(({ value }) => value)
      .filter((action) => !tool || action.tool === tool)
    const page = matching.slice(0, limit)
    const last = matching.length > limit ? page.at(-1)?.id : cursor && entries.at(-1)?.key
    return {
      actions: await Promise.all(page.map((action) => showAction(ctx, action))),
      next_cursor: last,
    }
  },
})

interface Undoing {
  /** The log that the action is in. */
  guildId: string | undefined
  steps: Proposal[]
}

async function findUndoable(
  ctx: ToolContext,
  actionId: string,
): Promise<{ action: Action; guildId: string | undefined }> {
  for (const guildId of seesBotLog(ctx) ? [ctx.guild.id, undefined] : [ctx.guild.id]) {
    const action = await actionLog(ctx.env, guildId).get<Action>(actionId)
    if (!action || !(await maySee(ctx, action))) continue
    const isOwn = action.caller === callerKey(ctx.caller)
    const problem = !isOwn && ctx.guild.lacks({ permissions: ['ViewAuditLog'], of: 'caller' })
    if (problem) throw problem
    if (action.undoneBy) refuse('CONFLICT', `That action was already undone by ${action.undoneBy}.`)
    if (action.undo) return { action, guildId }
    const lost = action.lost?.length
      ? ` What it removed cannot come back: ${action.lost.join('; ')}.`
      : ''
    const why = ['done', 'partial'].includes(action.outcome)
      ? `${action.tool} has no reverse.${lost}`
      : `its outcome is "${action.outcome}". Check the guild itself.`
    refuse('CONFLICT', `That action cannot be undone: ${why}`)
  }
  refuse(
    'NOT_FOUND',
    `${ctx.guild.name} has no action ${actionId} in the last ${RETENTION_DAYS} days. See list_actions.`,
  )
}

async function proposeStep(ctx: ToolContext, name: string, input: object): Promise<Proposal> {
  const site = siteOf(ctx)
  const step = await site.load(permittedEntry(site, name))
  const given = sortArguments(step, input)
  const controls = { guild_id: ctx.guild.id, reason: given.controls.reason ?? 'undo' }
  return propose(site, await prepare(site, step, { ...given, controls }))
}

export const undoAction: Tool = tool({
  name: 'undo_action',
  title: 'Undo an action',
  description: 'Reverses a write. With dry_run, says what cannot come back.',
  toolset: 'safety',
  risk: 'varies',
  // Each of its steps is checked as a call of its own.
  permissions: [],
  input: z.object({ action_id: id }),
  output: z.object({
    undone: z.string(),
    lost: z.array(z.string()),
    results: z.array(z.unknown()),
  }),
  async plan(ctx, { action_id }): Promise<Plan<Undoing> & Extent> {
    const { action, guildId } = await findUndoable(ctx, action_id)
    await checkUnchanged(ctx.env, guildId, action)
    const steps: Proposal[] = []
    for (const step of action.undo?.steps ?? [])
      steps.push(await proposeStep(ctx, step.tool, step.input))
    return {
      summary: `Undo: ${action.summary}`,
      changes: steps.flatMap(({ plan }) => plan.changes ?? { target: plan.summary }),
      destructive: steps.some(({ plan }) => plan.destructive),
      lost: [...new Set([...(action.lost ?? []), ...steps.flatMap(({ plan }) => plan.lost ?? [])])],
      parts: steps.map((step) => ({ ...step, data: undefined })),
      about: { channels: action.channels, place: action.place },
      data: { guildId, steps },
    }
  },
  async run(ctx, { action_id }, { guildId, steps }) {
    const { action } = await findUndoable(ctx, action_id)
    await checkUnchanged(ctx.env, guildId, action)
    const mark = (undoneBy: string | undefined) =>
      actionLog(ctx.env, guildId).update<Action>(action_id, (current) => {
        if (undoneBy && current?.undoneBy)
          refuse('CONFLICT', `${current.undoneBy} has just undone that action.`)
        return current && { ...current, undoneBy }
      })
    await mark(ctx.caller.name)
    const results: unknown[] = []
    try {
      for (const step of steps) {
        const result = await execute(siteOf(ctx), step)
        results.push('data' in result ? { ...result.data, untrusted: undefined } : result)
      }
    } catch (error) {
      // When nothing can have changed, it may be tried again.
      if (results.length === 0 && (error as { code?: string }).code !== 'OUTCOME_UNKNOWN')
        await mark(undefined)
      throw error
    }
    return { undone: action.summary, lost: action.lost ?? [], results }
  },
})

export const getApproval: Tool = tool({
  name: 'get_approval',
  title: 'Check an approval',
  description: 'What became of a pending call. It runs by itself once a person approves it.',
  toolset: 'safety',
  risk: 'read',
  input: z.object({ approval_id: id }),
  output: z.object({
    status: z.enum(['pending', 'running', 'done', 'failed', 'denied', 'expired']),
    summary: z.string(),
    expires_at: z.string(),
    decided_by: z.string().optional(),
    result: z.looseObject({}).optional(),
    error: z.string().optional(),
  }),
  async run(ctx, { approval_id }) {
    const approval = await approvalStore(ctx.env).get<Approval>(approvalKey(approval_id))
    if (!approval || callerKey(approval.access.caller) !== callerKey(ctx.caller)) {
      refuse('NOT_FOUND', 'You have no approval with that ID. They are kept for 24 hours.')
    }
    const { proposal, decidedBy, result, error, expiresAt } = approval
    if (proposal.guildId) checkGuild(ctx.env, siteOf(ctx).access, proposal.guildId)
    const expires_at = new Date(expiresAt).toISOString()
    return {
      status: stateOf(approval),
      summary: proposal.plan.summary,
      expires_at,
      decided_by: decidedBy,
      result: result as never,
      error,
    }
  },
})
