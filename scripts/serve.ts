import { type Command, InvalidArgumentError } from 'commander'
import { describeError } from '../src/runtime/errors.ts'
import { parsePort } from './port.ts'

interface ServeFlags {
  data?: string
  host?: string
  port?: number
  allow?: string[]
  watch?: boolean
  guild?: string
  register: boolean
}

function parseGuild(text: string): string {
  if (/^\d{17,20}$/.test(text.trim())) return text.trim()
  throw new InvalidArgumentError("It must be a server's ID, 17 to 20 digits.")
}

/** An unset shell variable gives an empty value, and an empty host would mean every address. */
function notBlank(text: string): string {
  if (text.trim()) return text.trim()
  throw new InvalidArgumentError('It must not be empty.')
}

async function serve(flags: ServeFlags): Promise<void> {
  const { runUntilStopped } = await import('../src/node/serve/run.ts')
  const { formatLogLine } = await import('../src/node/sandbox/logs.ts')
  const { printable } = await import('../src/node/sandbox/terminal.ts')
  const print = (line: string) => console.log(printable(line))
  const warn = (line: string) => console.error(printable(line))
  const root = process.cwd()
  try {
    await runUntilStopped({
      ...flags,
      root,
      print,
      warn,
      onLog: (line) => print(formatLogLine(line)),
    })
  } catch (error) {
    warn(describeError(error))
    // The file watcher would keep the process alive.
    process.exit(1)
  }
}

export function define(command: Command): void {
  command
    .description('Run the bot for real on this machine, with only DISCORD_TOKEN')
    .option('--data <folder>', 'where it keeps its storage (default: .guildhand-data)', notBlank)
    .option('--watch', 'reload when a file changes')
    .option('--guild <id>', 'register the commands in one server, not globally', parseGuild)
    .option('--no-register', "leave Discord's commands as they are")
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)', notBlank)
    .option('--port <number>', 'the port to listen on (default: 8788)', parsePort)
    .option('--allow <host:port...>', 'private addresses that the bot may fetch')
    .addHelpText('after', '\nExample:\n  guildhand serve --watch --guild 123456789012345678')
    .action(serve)
}
