import type { Reply } from '../discord/message.ts'
import type { App } from '../handlers/app.ts'
import type { Context } from '../handlers/context.ts'
import { pipelineFor } from '../handlers/run-tool.ts'
import { Journal } from '../replay/journal.ts'
import {
  type ApprovalClick,
  applyDecision,
  claimApprovals,
  detailsFor,
  showStates,
} from '../tools/approve/decide.ts'
import type { ApprovalState } from '../tools/approve/records.ts'

const WORDS: Record<ApprovalState, string> = {
  pending: 'still waiting',
  running: 'interrupted, outcome unknown',
  done: 'done',
  partial: 'partly done',
  failed: 'failed',
  denied: 'denied',
  expired: 'expired',
}

function clickOf(app: App, ctx: Context, list: string, count: number): ApprovalClick {
  const runtime = { app, env: ctx.env, log: ctx.log }
  return {
    env: ctx.env,
    id: ctx.interaction.id,
    by: { kind: 'member', userId: ctx.user.id, name: ctx.user.username },
    list,
    count,
    pipelineFor: (access) => pipelineFor(runtime, access, new Journal()),
  }
}

async function decide(ctx: Context, click: ApprovalClick, approving: boolean): Promise<string> {
  const states: Record<string, ApprovalState> = {}
  for (const item of await ctx.step('take', () => claimApprovals(click, approving))) {
    states[item.id] = await ctx.step(item.id, () => applyDecision(click, item, approving))
  }
  await ctx
    .step('show', () => showStates(click, states))
    .catch((error) => {
      ctx.log.warn('an approval list was not updated', { error })
    })
  const counts = Map.groupBy(Object.values(states), (state) => WORDS[state])
  return `${[...counts].map(([word, { length }]) => `${length} ${word}`).join(', ')}.`
}

/** Handles Approve, Deny and Details. */
export async function answerApproval(app: App, ctx: Context, customId: string): Promise<Reply> {
  const [verb, list = '', count] = customId.slice(1).split(':')
  const click = clickOf(app, ctx, list, Number(count))
  if (verb !== 'details') return decide(ctx, click, verb === 'approve')
  return { files: [{ name: 'plans.txt', data: await detailsFor(click) }] }
}
