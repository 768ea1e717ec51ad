import type { Env } from '../../runtime/env.ts'
import type { CommandJson } from '../build/command-json.ts'
import type { ProjectCommand } from '../build/project.ts'
import { connect } from '../build/register/client.ts'
import { commandLabel, isSameCommand } from '../build/register/diff.ts'
import { listedGuilds, planGuilds } from '../build/register/guilds.ts'
import { readKnownGuilds, saveKnownGuilds } from '../build/register/known-guilds.ts'
import { planGlobal, planGuild, resent } from '../build/register/plan.ts'

export interface AddedCommands {
  /** The labels of the commands that were added or changed. */
  written: string[]
  /** The labels of those that Discord has and no file declares. */
  kept: string[]
  notes: string[]
}

/**
 * Adds and updates the project's commands, and removes none: that would erase the permissions that
 * servers gave them, and nobody may be there to ask. A scope that has no change is not written.
 */
export async function addCommands(
  root: string,
  variables: Env,
  commands: ProjectCommand[],
  guild?: string,
): Promise<AddedCommands> {
  const client = await connect(variables)
  const existing = new Map<string | undefined, CommandJson[]>()
  const list = async (scope?: string) => {
    const found = await client.list(scope)
    existing.set(scope, found)
    return found
  }
  const own = commands.filter(({ guilds }) => !guilds || (guild && guilds.includes(guild)))
  const main = { ...(guild ? planGuild : planGlobal)(await list(guild), own), guild }
  const others = guild ? [] : await planGuilds({ ...client, list }, commands, [])

  const result: AddedCommands = { written: [], kept: [], notes: main.notes }
  for (const { body, changes, guild: scope } of [main, ...others]) {
    const kept = (existing.get(scope) ?? []).filter(
      (json) => !body.some((command) => isSameCommand(command.json, json)),
    )
    const written = changes.filter(({ action }) => action !== 'remove')
    if (written.length > 0) await client.overwrite([...body, ...kept.map(resent)], scope)
    result.written.push(...written.map(({ command }) => command))
    result.kept.push(...kept.map(commandLabel))
  }
  if (others.length > 0) {
    // `guildhand register` can then clean up a server that the files no longer name.
    const id = String(variables.DISCORD_APPLICATION_ID)
    saveKnownGuilds(root, id, [
      ...new Set([...readKnownGuilds(root, id), ...listedGuilds(commands)]),
    ])
  }
  return result
}
