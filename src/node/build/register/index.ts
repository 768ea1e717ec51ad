import type { Env } from '../../../runtime/env.ts'
import { GuildhandError } from '../../../runtime/errors.ts'
import { loadProject, type ProjectCommand, type ProjectOptions } from '../project.ts'
import { connect } from './client.ts'
import { type CommandChange, formatChanges } from './diff.ts'
import { listedGuilds, planGuilds } from './guilds.ts'
import { planGlobal, planGuild } from './plan.ts'

export interface RegisterOptions extends ProjectOptions {
  variables: Env
  /** Commands that a build has already checked. Default: those of the project's files. */
  commands?: ProjectCommand[]
  /** A server's ID. Default: register globally. */
  guild?: string
  /** The servers that have had commands with `guilds`, which may now have none. */
  knownGuilds?: string[]
  /** Remove commands without asking. */
  yes?: boolean
  /** Compare, and write nothing. */
  dryRun?: boolean
  /** Asked before a command is removed. Without it or `yes`, a removal is an error. */
  confirm?(question: string): Promise<boolean>
  /** Receives the diff, a line at a time, before anything is written. */
  print?(line: string): void
  /** Called as each slow step begins. */
  progress?(step: string): void
}

export interface Registration {
  /** The server's ID, or null for global commands. */
  guild: string | null
  /** How many commands the scope has once it is up to date. */
  total: number
  changes: CommandChange[]
  notes: string[]
  written: boolean
  /** The servers that the files name in `guilds`. Absent if they name none. */
  guilds?: string[]
}

/** What a person should know before these changes are made, if any of them is a removal. */
export function removalWarning(changes: CommandChange[]): string | undefined {
  const removed = changes
    .filter(({ action }) => action === 'remove')
    .map(({ command, guild }) => (guild ? `${command} in server ${guild}` : command))
  if (removed.length === 0) return undefined
  return `Removing ${removed.join(', ')} erases the permission settings that servers made.`
}

async function approveRemovals(changes: CommandChange[], { yes, confirm }: RegisterOptions) {
  const warning = removalWarning(changes)
  if (!warning || yes) return
  if (await confirm?.(`${warning} Go on?`)) return
  throw new GuildhandError(
    'REMOVAL_NOT_CONFIRMED',
    `${warning} Nothing was changed. To go ahead, run this again with --yes.`,
  )
}

/** Makes Discord's commands match the project's, with one overwrite for each scope that differs. */
export async function registerCommands(options: RegisterOptions): Promise<Registration> {
  const guild = options.guild?.trim()
  if (guild !== undefined && !/^\d{17,20}$/.test(guild)) {
    throw new GuildhandError(
      'BAD_ARGUMENT',
      "--guild must be a server's ID, 17 to 20 digits. " +
        'With Developer Mode on in Discord, right-click the server and choose Copy Server ID.',
    )
  }
  options.progress?.('Comparing the command files with Discord…')
  const commands = options.commands ?? (await loadProject(options)).commands
  const discord = await connect(options.variables)
  const existing = await discord.list(guild)
  const own = commands.filter(({ guilds }) => !guilds || (guild && guilds.includes(guild)))
  const main = { ...(guild ? planGuild : planGlobal)(existing, own), guild }
  const plans = [
    main,
    ...(guild ? [] : await planGuilds(discord, commands, options.knownGuilds ?? [])),
  ]
  const changes = plans.flatMap((plan) => plan.changes)
  const { notes } = main
  for (const line of [...formatChanges(changes), ...notes]) options.print?.(line)

  const written = changes.length > 0 && !options.dryRun
  if (written) {
    await approveRemovals(changes, options)
    options.progress?.('Sending the commands…')
    for (const plan of plans)
      if (plan.changes.length > 0) await discord.overwrite(plan.body, plan.guild)
  }
  const guilds = guild ? [] : listedGuilds(commands)
  return {
    guild: guild ?? null,
    total: main.body.length,
    changes,
    notes,
    written,
    ...(guilds.length > 0 && { guilds }),
  }
}
