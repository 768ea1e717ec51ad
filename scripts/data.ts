import { type Command, InvalidArgumentError, Option } from 'commander'
import type { Output } from '../src/node/data/client.ts'
import type { ExportFlags, ImportFlags } from '../src/node/data/commands.ts'
import { exitOnSignals, printable } from '../src/node/sandbox/terminal.ts'
import { askAtTerminal } from './terminal.ts'

const DEFAULT_MEMBERS = 5000
const LOGGED_PROGRESS_MS = 5000
const CLEAR_LINE = '\r\x1b[K'

const EXAMPLES = `
It needs the bot's DISCORD_TOKEN, from the environment, .dev.vars or .env.

Examples:
  guildhand data export backup.jsonl
  guildhand data export moving.jsonl --mcp
  guildhand data import moving.jsonl --url https://bot.example.com`

/** Progress goes to standard error: on one line at a terminal, and elsewhere now and then. */
function terminalOutput(): Output & { clear(): void } {
  const { stderr } = process
  let loggedAt = 0
  const clear = () => void (stderr.isTTY && stderr.write(CLEAR_LINE))
  return {
    clear,
    say(text) {
      clear()
      console.log(printable(text))
    },
    progress(text) {
      if (stderr.isTTY) stderr.write(CLEAR_LINE + text)
      else if (Date.now() - loggedAt >= LOGGED_PROGRESS_MS) {
        loggedAt = Date.now()
        console.error(text)
      }
    },
  }
}

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text.trim())) return Number(text)
  throw new InvalidArgumentError('Give a whole number, such as 20000.')
}

type Commands = typeof import('../src/node/data/commands.ts')

function subcommand<Flags>(
  command: Command,
  run: (commands: Commands, file: string, flags: Flags, output: Output) => Promise<void>,
): Command {
  return command
    .argument('<file>', 'the file of data, such as backup.jsonl')
    .option('--url <address>', 'the bot (default: one that runs in this folder, or PUBLIC_URL)')
    .option('--mcp', 'use the runtime of `guildhand mcp`, even if there is another bot')
    .action(async (file: string, flags: Flags) => {
      exitOnSignals()
      const output = terminalOutput()
      await run(await import('../src/node/data/commands.ts'), file, flags, output).finally(
        output.clear,
      )
    })
}

export function define(command: Command): void {
  command
    .description("Back up a bot's stores, jobs, log and snapshots, or move them to another")
    .addHelpText('after', EXAMPLES)

  subcommand<ExportFlags>(command.command('export'), ({ runExport }, ...given) =>
    runExport(...given),
  )
    .description('Write all that the bot stores to a file')
    .option('--force', 'replace the file if it exists')
    .option(
      '--also <store...>',
      'stores of 0.1.0 that cannot be found, as user:<id> or guild:<id>',
      [],
    )
    .option(
      '--members <count>',
      "how many members' stores of 0.1.0 to look for",
      wholeNumber,
      DEFAULT_MEMBERS,
    )

  subcommand<ImportFlags>(command.command('import'), ({ runImport }, file, flags, output) =>
    runImport(file, { ...flags, confirm: askAtTerminal }, output),
  )
    .description("Add a file's data to the bot")
    .option('--dry-run', 'show what is new and what differs, and write nothing')
    .option('--keep', "where the two differ, keep the bot's value")
    .addOption(new Option('--overwrite', "where the two differ, take the file's").conflicts('keep'))
    .option('--no-jobs', 'leave out jobs and scheduled posts')
    .option('--other-application', "accept a file from another Discord application's bot")
}
