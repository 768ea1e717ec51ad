import { isDeepStrictEqual } from 'node:util'
import { GuildhandError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { FollowedCall } from '../change-sets/followed-call.ts'
import type { Outcome } from '../change-sets/outcome.ts'
import { type Bot, withBot } from './bot.ts'
import { readServerFile } from './file.ts'
import { fetchPlan, hasSteps, type PlanOptions, printPlan, type ServerPlan } from './plan.ts'
import { Printer, printJson } from './print.ts'

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const
/** Under npm or npx one Ctrl-C comes twice: from the terminal, and passed on by npm. */
const REPEATED_SIGNAL_MS = 1000

export interface ApplyOptions extends PlanOptions {
  yes?: boolean
  reason?: string
  /** Missing when nobody is at a terminal. */
  confirm?(question: string): Promise<boolean>
}

async function checkSamePlan(bot: Bot, input: UnknownRecord, shown: ServerPlan): Promise<void> {
  if (isDeepStrictEqual(await fetchPlan(bot, input), shown)) return
  const message =
    'The server has changed since that plan was made, so nothing was applied. Run this again to see the new plan.'
  throw new GuildhandError('CONFLICT', message)
}

async function askToApply({ confirm }: ApplyOptions): Promise<void> {
  if (!confirm) {
    const message = 'There is no terminal to ask in, so nothing was changed. Add --yes to apply.'
    throw new GuildhandError('CONFIRMATION_REQUIRED', message)
  }
  if (!(await confirm('Apply this plan?'))) {
    throw new GuildhandError('DECLINED', 'Nothing was changed.')
  }
}

/** Makes Ctrl-C cancel the call, and a second one quit. Returns a function that ends this. */
function cancelOnSignals(call: FollowedCall, status: Printer, json?: boolean): () => void {
  let firstAt: number | undefined
  const onSignal = () => {
    if (firstAt === undefined) {
      firstAt = Date.now()
      status.line(
        'Stopping. A step that has begun will finish. Press Ctrl-C again to quit without waiting.',
      )
      call.cancel()
    } else if (Date.now() - firstAt > REPEATED_SIGNAL_MS) {
      const message =
        'It may still be running. /audit in Discord, or list_actions, shows how far it got.'
      if (json) printJson({ status: 'unknown', error: message })
      else status.line(message)
      process.exit(1)
    }
  }
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal)
  return () => {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal)
  }
}

async function runPlan(
  bot: Bot,
  input: UnknownRecord,
  shown: ServerPlan,
  { json }: ApplyOptions,
): Promise<Outcome> {
  const status = new Printer(process.stderr)
  let hasSaidPending = false
  const request = { name: 'apply_server', arguments: bot.inGuild(input) }
  const call = new FollowedCall(bot.client, request, ({ status: state, progress }) => {
    if (progress) status.progress(progress)
    if (state !== 'pending' || hasSaidPending) return
    hasSaidPending = true
    status.line('This bot takes approvals in Discord. Waiting for someone to press Approve there.')
  })

  // The person has answered already. The bot has fixed its plan by the time that it asks, so their
  // yes is passed on only if a dry run still gives the plan that they saw.
  let refusal: unknown
  bot.client.onQuestion = async () => {
    await checkSamePlan(bot, input, shown).catch((error) => {
      refusal = error
    })
    if (call.isCancelled) refusal = new GuildhandError('CANCELLED', 'Nothing was changed.')
    return refusal ? { action: 'decline' } : { action: 'accept', content: { confirm: true } }
  }
  const stopListening = cancelOnSignals(call, status, json)
  try {
    const { data = {} } = await call.run()
    // `get_action` has the snapshot only among the results of the steps.
    return { snapshot_id: data.results?.find((step) => step.snapshot_id)?.snapshot_id, ...data }
  } catch (error) {
    throw refusal ?? error
  } finally {
    stopListening()
    status.endProgress()
  }
}

function headline({ status, progress, decided_by }: Outcome): string {
  const steps = progress ? `: ${progress.done} of ${progress.total} steps` : ''
  const headlines: Record<string, string> = {
    done: `Applied${steps}.`,
    partial: `Applied only in part${steps}.`,
    pending:
      'Nothing has changed, but it can still be approved. Press Deny on its card in Discord.',
    denied: `It was denied in Discord by ${decided_by}, and nothing was changed.`,
    expired: 'Nobody approved it in time, and nothing was changed.',
    failed: 'It failed.',
  }
  return headlines[String(status)] ?? 'Its outcome is not known. Run guildhand server plan to see.'
}

function printEnding(printer: Printer, bot: Bot, outcome: Outcome, shown: ServerPlan): void {
  const { status, error, action_id, snapshot_id, notes } = outcome
  printer.line(headline(outcome), status === 'done' ? 'green' : 'red')
  if (error) printer.line(error)
  if (error && status === 'partial') printer.line('Apply the file again to do the rest.')
  if (snapshot_id) printer.line(`The snapshot ${snapshot_id} was taken first.`)
  if (action_id && (status === 'done' || status === 'partial')) {
    const how = bot.found.kind === 'mcp' ? 'have an assistant call' : 'use /audit in Discord, or'
    printer.line(`To undo it, ${how} undo_action with action_id ${action_id}.`)
  }
  printer.list(
    'Left alone:',
    notes?.filter((note) => !shown.plan.notes?.includes(note)),
  )
}

/** `guildhand server apply`. */
export async function applyServer(file: string, options: ApplyOptions): Promise<void> {
  const { prune, reason, yes, json } = options
  const input = { server: readServerFile(file), prune, reason }
  const printer = new Printer(json ? process.stderr : process.stdout)
  await withBot(options, async (bot) => {
    const shown = await fetchPlan(bot, input)
    printPlan(printer, bot, file, shown)
    if (!hasSteps(shown.plan)) {
      if (json) printJson({ status: shown.differs ? 'partial' : 'done', ...shown })
      if (shown.differs) process.exitCode = 1
      return
    }
    if (!yes) {
      await askToApply(options)
      // The bot does not ask about every plan, and the person may have taken a long time.
      await checkSamePlan(bot, input, shown)
    }
    const outcome = await runPlan(bot, input, shown, options)
    const { status, action_id, approval_id, snapshot_id, progress, error, notes } = outcome
    const ending = { status, action_id, approval_id, snapshot_id, progress, error, notes }
    if (json) printJson({ ...ending, ...shown })
    else printEnding(printer, bot, outcome, shown)
    if (status !== 'done') process.exitCode = 1
  })
}
