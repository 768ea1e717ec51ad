import { type Command, InvalidArgumentError, Option } from 'commander'
import type { DeployReport } from '../src/node/deploy/deploy.ts'
import type { DeployOptions } from '../src/node/deploy/options.ts'
import { printFinding, printInvite } from './findings.ts'
import { askAtTerminal } from './terminal.ts'

interface DeployFlags
  extends Pick<DeployOptions, 'url' | 'dryRun' | 'yes' | 'mcp' | 'setMcpToken'> {
  wait: number
  clearEndpoint?: boolean
}

const EXAMPLES = `
It asks for the bot's token unless DISCORD_TOKEN is set, and is safe to run again.

Examples:
  guildhand deploy
  guildhand deploy --dry-run
  guildhand deploy --clear-endpoint`

function seconds(text: string): number {
  if (/^\d{1,4}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a number of seconds, up to 9999.')
}

async function askHidden(message: string): Promise<string | undefined> {
  const { isCancel, password } = await import('@clack/prompts')
  const answer = await password({ message, output: process.stderr })
  return isCancel(answer) ? undefined : answer
}

function printLive({ name, url, hasMcp }: NonNullable<DeployReport['live']>): void {
  console.log(`\nThe bot is live at ${url}`)
  console.log(`To see how it is doing, run: npx guildhand status --url ${url}`)
  if (!hasMcp) return
  console.log(`
To connect an assistant, give it ${url}/mcp with the header
"Authorization: Bearer <token>". The token is MCP_AUTH_TOKEN, in .dev.vars or .env on the
machine that first uploaded it. In that folder, this connects Claude Code without showing it:
  claude mcp add ${name} -- npx --no guildhand stdio ${url}/mcp`)
}

async function run({ wait, clearEndpoint, ...flags }: DeployFlags): Promise<void> {
  const { deploy, runClearEndpoint } = await import('../src/node/deploy/deploy.ts')
  const options: DeployOptions = {
    ...flags,
    root: process.cwd(),
    environment: process.env,
    waitMs: wait * 1000,
    terminal: askAtTerminal && { confirm: askAtTerminal, askHidden },
    onStep: console.log,
    onFinding: printFinding,
  }
  if (clearEndpoint) return runClearEndpoint(options)
  const { failure, invite, live } = await deploy(options)
  if (live) printLive(live)
  printInvite(invite)
  if (failure) throw new Error(failure)
  if (flags.dryRun) console.log('\nThis was a dry run. Nothing was changed.')
}

export function define(command: Command): void {
  command
    .description('Put the bot on Cloudflare, and point Discord at it')
    .option('--dry-run', 'check, and say what would happen, but change nothing')
    .option('-y, --yes', 'remove commands and move the endpoint URL without asking')
    .option('--url <address>', "the Worker's address (default: PUBLIC_URL, or wrangler's)")
    .option('--no-mcp', 'give the Worker no MCP token')
    .addOption(
      new Option(
        '--set-mcp-token',
        'upload MCP_AUTH_TOKEN, or a new one, over any that is deployed',
      ).conflicts('mcp'),
    )
    .option('--wait <seconds>', 'how long a new address may take to answer', seconds, 180)
    .option('--clear-endpoint', 'only clear the endpoint URL, to go back to serve or mcp')
    .addHelpText('after', EXAMPLES)
    .action(run)
}
