import { waitUntil } from 'cloudflare:workers'
import { truncate } from '../../discord/markdown.ts'
import type { Env } from '../../runtime/env.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { createLogger } from '../../runtime/log.ts'
import { describeAccess } from '../authorize/access.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import { type PlannedCall, planKey, wholePlan } from '../plan/planned-call.ts'
import { drawList, MAX_DETAILS_LENGTH } from './card.ts'
import { destinationOf } from './destination.ts'
import { openList } from './open-list.ts'
import { planText } from './plan-text.ts'
import {
  APPROVAL_LIFE_MS,
  APPROVAL_TTL,
  type Approval,
  type ApprovalItem,
  type ApprovalList,
  approvalKey,
  approvalStore,
  decidedCount,
  listKey,
  newApprovalId,
  toStoredAccess,
} from './records.ts'

/** A list that nobody was shown can never be approved, so every approval on it is marked as failed. */
async function abandon(env: Env, id: string, error: unknown): Promise<void> {
  const store = approvalStore(env)
  const list = await store.get<ApprovalList>(listKey(id))
  await store.delete(listKey(id))
  for (const item of list?.items ?? []) {
    await store.update<Approval>(
      approvalKey(item.id),
      (approval) => approval && { ...approval, state: 'failed', error: describeError(error) },
    )
  }
}

/** Under `guildhand mcp`, clicks come by the Gateway. Its host connects that, or says why not. */
async function prepareForClicks(env: Env): Promise<void> {
  const answer = await (env.GUILDHAND_MCP_HOST as Fetcher | undefined)?.fetch('http://host/buttons')
  if (!answer || answer.ok) return
  const message = `This needs approval, and nobody could be asked, so nothing was changed. ${await answer.text()}`
  throw new GuildhandError('APPROVAL_UNREACHABLE', message)
}

/**
 * Stores a planned call and puts it before a person in Discord. Asking again gives the same ID, while
 * its list is the caller's open one.
 */
export async function requestApproval(
  pipeline: PipelineContext,
  planned: PlannedCall,
): Promise<{ approval_id: string; expires_at: string }> {
  const { env, access } = pipeline
  await prepareForClicks(env)
  const store = approvalStore(env)
  const { guildId } = planned
  const plan = wholePlan(planned)
  const expiresAt = Date.now() + APPROVAL_LIFE_MS
  const item: ApprovalItem = {
    id: newApprovalId(),
    sameness: planKey(planned),
    summary: plan.summary.slice(0, 400),
    warnings: truncate(plan.warnings?.join(' ! ') ?? '', 1500),
    state: 'pending',
    expiresAt,
  }
  await store.set(
    approvalKey(item.id),
    {
      version: 2,
      access: toStoredAccess(access),
      proposal: planned,
      state: 'pending',
      expiresAt,
    } satisfies Approval,
    APPROVAL_TTL,
  )

  const id = await openList(pipeline, planned, item)
  const initial: ApprovalList = (await store.get<ApprovalList>(listKey(id))) ?? {
    version: 1,
    who: describeAccess(access),
    ...(await destinationOf(pipeline, guildId)),
    ...{ items: [], decisions: [], messages: [], drawingUntil: 0 },
  }
  let listed = item
  const add = (list = initial): ApprovalList => {
    const waiting = list.items.slice(decidedCount(list))
    listed =
      waiting.find((each) => each.sameness === item.sameness && each.expiresAt > Date.now()) ?? item
    const details = list.items.length === 0 ? planText(plan, MAX_DETAILS_LENGTH, true) : undefined
    return listed === item ? { ...list, items: [...list.items, { ...item, details }] } : list
  }
  const list = (await store.update<ApprovalList>(listKey(id), add, APPROVAL_TTL)) as ApprovalList
  if (listed !== item) await store.delete(approvalKey(item.id))

  const drawing = drawList(env, id).catch(async (error) => {
    const isShown = (await store.get<ApprovalList>(listKey(id)))?.messages.length
    if (isShown) return createLogger(env).warn('an approval list was not updated', { error })
    await abandon(env, id, error)
    throw error
  })
  // Edits are rate limited, and the caller need not wait for one.
  if (list.messages.length > 0) waitUntil(drawing)
  else await drawing
  return { approval_id: listed.id, expires_at: new Date(listed.expiresAt).toISOString() }
}
