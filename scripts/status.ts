import { type Command, Option } from 'commander'
import type { OperatorClient } from '../src/node/operator/client.ts'
import { printableJson } from '../src/node/sandbox/terminal.ts'
import { changeJobs, type JobAction } from '../src/node/status/change-jobs.ts'
import { collect } from '../src/node/status/collect.ts'
import { safeLine, statusLines } from '../src/node/status/print.ts'
import { summarize } from '../src/node/status/summary.ts'

const NEEDS_ATTENTION = 2
const DONE = { retry: 'Queued', drop: 'Dropped' }

const EXAMPLES = `
It needs the bot's DISCORD_TOKEN, from the environment, .dev.vars or .env.
It exits with 0 if all is in order, 2 if something needs attention, and 1 if it failed.

Examples:
  guildhand status --url https://bot.example.com
  guildhand status --retry 3f9a1c2e
  guildhand status --drop all`

interface Options extends Partial<Record<JobAction, string[]>> {
  url?: string
  mcp?: boolean
  json?: boolean
}

async function show(client: OperatorClient, bot: string, { json }: Options): Promise<void> {
  const status = summarize(await collect(client))
  console.log(json ? printableJson(status) : statusLines(status, bot).join('\n'))
  if (!status.ok) process.exitCode = NEEDS_ATTENTION
}

async function change(client: OperatorClient, action: JobAction, options: Options): Promise<void> {
  const changes = await changeJobs(client, await collect(client), action, options[action] ?? [])
  const lines = changes.map(({ reference, job, error }) =>
    safeLine(error ? `${reference} (${job}): ${error}` : `${DONE[action]} ${reference} (${job}).`),
  )
  const text = lines.join('\n') || 'No job has failed.'
  console.log(options.json ? printableJson({ version: 1, action, jobs: changes }) : text)
  if (changes.some(({ error }) => error)) process.exitCode = 1
}

export function define(command: Command): void {
  command
    .description('Show failed jobs, blocks, running batches and waiting conversations')
    .option('--url <address>', 'the bot (default: one that runs in this folder, or PUBLIC_URL)')
    .option('--mcp', 'use the runtime of `guildhand mcp`, even if there is another bot')
    .option('--retry <reference...>', 'run these failed jobs again, or "all"')
    .addOption(
      new Option('--drop <reference...>', 'forget these failed jobs, or "all"').conflicts('retry'),
    )
    .option('--json', 'print JSON, with nothing shortened')
    .addHelpText('after', EXAMPLES)
    .action(async (options: Options) => {
      const { withOperator } = await import('../src/node/operator/connect.ts')
      await withOperator(process.cwd(), options, (client, bot) => {
        if (options.retry) return change(client, 'retry', options)
        return options.drop ? change(client, 'drop', options) : show(client, bot, options)
      })
    })
}
