import { existsSync } from 'node:fs'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { optionalSetting } from '../../settings/variables.ts'
import { readVariables } from '../build/variables.ts'
import { endpointOrigin, refreshApplication } from '../mcp/application.ts'
import { openDataFolder, storageFolder } from '../mcp/data-folder.ts'
import { joinRuntime } from '../mcp/join.ts'
import { type Environment, readSettings } from '../mcp/settings.ts'
import { refuseStoppedServe } from '../serve/left-data.ts'
import { type BotAddress, findAddress } from './target.ts'

/** The flags of a command that works on a bot. */
export interface BotChoice {
  url?: string
  /** Use the runtime of `guildhand mcp`, whatever else there is. */
  mcp?: boolean
}

export interface FoundBot {
  kind: BotAddress['kind'] | 'mcp'
  /** The bot's address. One that was given with --url may end in /mcp, and have a query. */
  url: URL
  /** Which bot this is, for a person, such as "the sandbox at http://127.0.0.1:8787". */
  description: string
  /** Where to look for DISCORD_TOKEN. A sandbox has a token of its own, which is not here. */
  variables: Env
  /** Only the runtime of `guildhand mcp` has this: the address and token of its /mcp. */
  mcp?: { url: URL; token: string }
  /** Lets a runtime that was started for this command end. The process cannot exit before. */
  release(): void
}

async function useRuntime(root: string, environment: Environment, isChosen: boolean) {
  const settings = readSettings(root, environment)
  const folder = openDataFolder(settings)
  // The stored data can be read while Discord is away, if there is no doubt which bot is meant.
  const application = await refreshApplication(folder, settings.shared).catch((error) => {
    if (!isChosen) throw error
  })
  const deployed = application && endpointOrigin(application)
  if (deployed && !isChosen) {
    throw new GuildhandError(
      'NO_URL',
      `Discord sends this bot's interactions to ${deployed}, so it runs there, with its own log and data. ` +
        `Add --url ${deployed} to use it, or --mcp to use what \`guildhand mcp\` keeps on this machine.`,
    )
  }
  // A shell lacks the GUILDHAND_DATA_DIR of a client's configuration, and then finds no data.
  const data = existsSync(storageFolder(folder)) ? 'its data in' : 'a new, empty data folder at'
  if (!isChosen) refuseStoppedServe(root)
  const { origin, token, stop } = await joinRuntime(folder, settings, { acceptsOthers: true })
  const query = settings.approveInDiscord ? '?approval=discord' : ''
  return {
    kind: 'mcp',
    url: new URL(origin),
    description: `the runtime of \`guildhand mcp\`, with ${data} ${folder}`,
    variables: settings.variables,
    mcp: { url: new URL(`/mcp${query}`, origin), token },
    release: () => void stop(),
  } satisfies FoundBot
}

/**
 * The bot that a command in this folder means: the one at --url, else a running sandbox or
 * `guildhand serve`, else the one at PUBLIC_URL, else the runtime of `guildhand mcp`.
 */
export async function findBot(
  root: string,
  { url, mcp = false }: BotChoice,
  environment: Environment = process.env,
): Promise<FoundBot> {
  if (mcp && url !== undefined)
    throw new GuildhandError('BAD_URL', 'Give --url or --mcp, not both.')
  if (mcp) return useRuntime(root, environment, true)
  const variables = readVariables(root, environment)
  const address = findAddress(root, url, variables, '--url https://bot.example.com')
  if (address) return { ...address, release() {} }
  if (optionalSetting(variables, 'DISCORD_TOKEN')) return useRuntime(root, environment, false)
  throw new GuildhandError(
    'NO_URL',
    'No bot is running in this folder, and neither PUBLIC_URL nor DISCORD_TOKEN is set. ' +
      'Set DISCORD_TOKEN to work from this machine, or add --url https://bot.example.com',
  )
}
