import type { Command } from 'commander'
import type { ClientLimits } from '../src/node/stdio/local-target.ts'
import { describeError, GuildhandError, hasCode } from '../src/runtime/errors.ts'

const EXAMPLES = `
It needs DISCORD_TOKEN, and no project. SAFETY is strict unless you set it. It also reads
APPROVAL, APPROVAL_CHANNEL_ID, GUILD_ID, ALLOWED_GUILDS and GUILDHAND_DATA_DIR.
Scheduled work runs only while it does.

Examples:
  guildhand mcp --setup
  guildhand mcp --setup --read-only --toolsets all`

function flagsOf({ toolsets, readOnly, guild }: ClientLimits): string[] {
  return [
    ...(toolsets === undefined ? [] : ['--toolsets', toolsets]),
    ...(readOnly ? ['--read-only'] : []),
    ...(guild === undefined ? [] : ['--guild', guild]),
  ]
}

/** At a terminal, a missing token is asked for, which keeps it out of the shell's history. */
async function settingsForSetup() {
  const { readSettings } = await import('../src/node/mcp/settings.ts')
  try {
    return readSettings(process.cwd())
  } catch (error) {
    if (!hasCode(error, 'MISSING_SETTING')) throw error
    if (!process.stdin.isTTY) {
      throw new GuildhandError(
        'MISSING_SETTING',
        'There is no terminal to ask for the token in. Run this in a terminal, or set DISCORD_TOKEN first.',
      )
    }
    const { password } = await import('@clack/prompts')
    const message = 'Paste the token from Bot > Reset Token in the Developer Portal'
    const token = await password({ message, output: process.stderr })
    if (typeof token !== 'string' || token.trim() === '') {
      throw new GuildhandError(
        'MISSING_SETTING',
        'No token was given. Copy it from Bot > Reset Token at https://discord.com/developers/applications, and run this again.',
      )
    }
    return readSettings(process.cwd(), { ...process.env, DISCORD_TOKEN: token })
  }
}

async function setUp(limits: ClientLimits): Promise<void> {
  const { checkSetup } = await import('../src/node/mcp/setup.ts')
  const { TOKEN_PLACEHOLDER } = await import('../src/node/mcp/settings.ts')
  const { printable } = await import('../src/node/sandbox/terminal.ts')
  const { findings, invite, configs } = await checkSetup(await settingsForSetup(), flagsOf(limits))
  for (const { status, message, fix = '' } of findings) {
    console.log(printable(`${status.padEnd(8)} ${message} ${fix}`).trimEnd())
  }
  console.log(`\n1. Invite the bot to your server:\n\n${invite}`)
  console.log(`\n2. Add this to your client, with the token in place of ${TOKEN_PLACEHOLDER}.`)
  for (const { places, text } of configs) console.log(`\n${places.join('\n')}\n\n${text}`)
  console.log('\n3. Restart the client. If you later move or upgrade Node, run --setup again.')
}

async function serve(limits: ClientLimits): Promise<void> {
  const { failingTarget, localTarget } = await import('../src/node/stdio/local-target.ts')
  let target: ReturnType<typeof localTarget>
  try {
    // The runtime starts while the relay loads.
    target = localTarget(process.cwd(), limits)
  } catch (error) {
    if (process.stdin.isTTY) throw error
    console.error(describeError(error))
    process.exitCode = 1
    target = failingTarget(error)
  }
  if (process.stdin.isTTY) console.error('This waits for an MCP client. To add one, use --setup.')
  const { Relay } = await import('../src/node/stdio/relay.ts')
  await new Relay(target).start()
}

export function define(command: Command): void {
  command
    .description('Give an assistant the management tools over stdio, with only a bot token')
    .option('--setup', "check the bot, and print its invite link and each client's configuration")
    .option('--toolsets <names>', 'list these toolsets, with commas between them, or all')
    .option('--read-only', 'offer only the tools that change nothing')
    .option('--guild <id>', 'keep this client to one server')
    .addHelpText('after', EXAMPLES)
    .action(({ setup, ...limits }: ClientLimits & { setup?: boolean }) =>
      setup ? setUp(limits) : serve(limits),
    )
}
