import type { Command } from 'commander'
import { askAtTerminal } from './terminal.ts'

const EXAMPLES = `
A running bot needs its MCP_AUTH_TOKEN. With none running, DISCORD_TOKEN is enough.
Either comes from the environment, .dev.vars or .env.

Examples:
  guildhand server export
  guildhand server plan --check
  guildhand server apply --prune --url https://bot.example.com --guild "My Server"`

const PRUNE = 'also delete what the file leaves out'

/** With --json, even a mistake in the arguments is a JSON document on standard output. */
function printUsageError(text: string, write: (text: string) => void): void {
  const error = { code: 'USAGE', message: text.replace(/^error: /, '').trim(), problems: [] }
  if (!process.argv.includes('--json')) write(text)
  else console.log(JSON.stringify({ status: 'error', error }, null, 2))
}

/** A reader such as `head` may close the pipe early, which must not cut an apply short. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error
}

function subcommand<Flags>(
  command: Command,
  load: () => Promise<(file: string, flags: Flags) => Promise<void>>,
): Command {
  return command
    .argument('[file]', 'the server file', 'server.yaml')
    .option('--url <address>', 'the bot (default: one that runs in this folder, or PUBLIC_URL)')
    .option('--mcp', 'use the runtime of `guildhand mcp`, even if there is another bot')
    .option('--guild <server>', "the server's ID or name, if the bot is in several")
    .option('--json', 'print one JSON document, even for an error')
    .action(async (file: string, flags: Flags & { json?: boolean }) => {
      process.stdout.on('error', ignoreClosedPipe)
      try {
        const run = await load()
        await run(file, flags)
      } catch (error) {
        const { printFailure } = await import('../src/node/server/print.ts')
        printFailure(error, file, flags.json === true)
        process.exitCode = 1
      }
    })
}

export function define(command: Command): void {
  command
    .description("Keep a server's roles, channels and settings in a file")
    .addHelpText('after', EXAMPLES)
    .configureOutput({ outputError: printUsageError })

  subcommand(command.command('export'), async () => {
    return (await import('../src/node/server/export.ts')).exportServer
  })
    .description('Write the server to the file, or with - to standard output')
    .option('--force', 'replace a file that differs')

  subcommand(command.command('plan'), async () => {
    return (await import('../src/node/server/plan.ts')).planServer
  })
    .description('Show what apply would change')
    .option('--prune', PRUNE)
    .option('--check', 'exit 0 with no difference, 2 with one, and 1 on an error')

  subcommand(command.command('apply'), async () => {
    const { applyServer } = await import('../src/node/server/apply.ts')
    return (file, flags: object) => applyServer(file, { ...flags, confirm: askAtTerminal })
  })
    .description('Show the plan, ask, and make the server match the file')
    .option('--prune', PRUNE)
    .option('-y, --yes', 'apply without asking')
    .option('--reason <text>', "the reason for Discord's audit log")
}
