import type { Command } from 'commander'
import type { Registration } from '../src/node/build/register/index.ts'
import { GuildhandError } from '../src/runtime/errors.ts'
import { optionalSetting } from '../src/settings/variables.ts'
import { askAtTerminal } from './terminal.ts'

interface RegisterFlags {
  guild?: string
  yes?: boolean
  dryRun?: boolean
  check?: boolean
  json?: boolean
}

function outcome({ guild, total, changes, written, guilds }: Registration): string {
  const commands = total === 1 ? '1 command' : `${total} commands`
  const others = guilds
    ? `, and those of ${guilds.length === 1 ? '1 server' : `${guilds.length} servers`}`
    : ''
  const where = guild ? `in server ${guild}` : `globally${others}`
  if (written) return `Registered ${commands} ${where}.`
  if (changes.length === 0) return `Up to date: ${commands} ${where}. Nothing was written.`
  return `Would register ${commands} ${where}. Nothing was written.`
}

async function register({ guild, yes, dryRun, check, json }: RegisterFlags): Promise<void> {
  const { readVariables } = await import('../src/node/build/variables.ts')
  const { registerCommands } = await import('../src/node/build/register/index.ts')
  const root = process.cwd()
  const { readKnownGuilds, saveKnownGuilds } = await import(
    '../src/node/build/register/known-guilds.ts'
  )
  const variables = readVariables(root)
  if (
    !optionalSetting(variables, 'DISCORD_APPLICATION_ID') &&
    optionalSetting(variables, 'DISCORD_TOKEN')
  ) {
    const { readApplication } = await import('../src/node/serve/application.ts')
    variables.DISCORD_APPLICATION_ID = (await readApplication(variables)).id
  }
  const applicationId = String(variables.DISCORD_APPLICATION_ID).trim()
  const result = await registerCommands({
    root,
    variables,
    knownGuilds: readKnownGuilds(root, applicationId),
    guild,
    yes,
    dryRun: dryRun || check,
    confirm: askAtTerminal,
    print: json ? undefined : console.log,
    progress: json ? undefined : console.log,
  })
  if (!guild && !dryRun && !check) saveKnownGuilds(root, applicationId, result.guilds ?? [])
  console.log(json ? JSON.stringify(result, null, 2) : outcome(result))
  if (check && result.changes.length > 0) {
    throw new GuildhandError(
      'COMMANDS_DIFFER',
      "Discord's commands differ from the files. Run this without --check to update them.",
    )
  }
}

export function define(command: Command): void {
  command
    .description("Make Discord's commands match the command files")
    .option('--guild <id>', 'register in one server, not globally')
    .option('-y, --yes', 'remove commands without asking')
    .option('--dry-run', 'show the difference and write nothing')
    .option('--check', 'like --dry-run, but exit 1 when there is a difference')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', '\nExample:\n  guildhand register --guild 123456789012345678 --dry-run')
    .action(register)
}
