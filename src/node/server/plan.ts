import { GuildhandError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { ReceivedPlan } from '../change-sets/outcome.ts'
import { type Bot, type BotOptions, withBot } from './bot.ts'
import { readServerFile } from './file.ts'
import { Printer, printJson } from './print.ts'

/** As for `terraform plan -detailed-exitcode`, so that CI can tell a difference from an error. */
const EXIT_DIFFERS = 2

export interface PlanOptions extends BotOptions {
  prune?: boolean
  json?: boolean
}

export interface ServerPlan {
  /** Also true if all that differs is out of the bot's reach, so that the plan has no steps. */
  differs: boolean
  plan: ReceivedPlan
  truncated?: string
}

export function hasSteps({ changes = [], totals = {} }: ReceivedPlan): boolean {
  return changes.length > 0 || Object.keys(totals).length > 0
}

/** Makes a dry run of `apply_server`. */
export async function fetchPlan(bot: Bot, input: UnknownRecord): Promise<ServerPlan> {
  const { plan, truncated } = await bot.read('apply_server', { ...input, dry_run: true })
  if (!plan)
    throw new GuildhandError('BAD_URL', `${bot.found.url.origin} gave no plan. Check the URL.`)
  return { differs: hasSteps(plan) || plan.incomplete === true, plan, truncated }
}

export function printPlan(printer: Printer, bot: Bot, file: string, planned: ServerPlan): void {
  // With no --url it may be one of several bots, so this says which.
  printer.line(`Compared ${file} with the server, through ${bot.found.description}.`, 'dim')
  if (hasSteps(planned.plan)) {
    printer.plan(planned.plan, planned.truncated)
    return
  }
  if (planned.differs) printer.line('They differ only in what the bot cannot change.', 'yellow')
  else printer.line('There is nothing to change.', 'green')
  printer.list('Left alone:', planned.plan.notes)
}

/** `guildhand server plan`. */
export async function planServer(
  file: string,
  options: PlanOptions & { check?: boolean },
): Promise<void> {
  const input = { server: readServerFile(file), prune: options.prune }
  await withBot(options, async (bot) => {
    const planned = await fetchPlan(bot, input)
    if (options.json) printJson({ status: 'planned', ...planned })
    else printPlan(new Printer(process.stdout), bot, file, planned)
    if (options.check && planned.differs) process.exitCode = EXIT_DIFFERS
  })
}
