import { GuildhandError, hasCode } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { Outcome } from '../change-sets/outcome.ts'
import { errorFromText, ToolClient } from '../change-sets/tool-client.ts'
import { toRelayError } from '../stdio/errors.ts'
import { type BotChoice, type FoundBot, findBot } from '../stdio/find-bot.ts'
import { mcpTarget, type RelayTarget } from '../stdio/target.ts'

/** Planning the largest guild takes seconds, so a bot that is silent for this long is stuck. */
const READ_TIMEOUT_MS = 2 * 60_000

export interface BotOptions extends BotChoice {
  /** A guild's ID or name. */
  guild?: string
}

export interface Bot {
  client: ToolClient
  found: FoundBot
  /** `input`, with the chosen guild. */
  inGuild(input: UnknownRecord): UnknownRecord
  /** Makes a call that changes nothing. */
  read(tool: string, input: UnknownRecord): Promise<Outcome>
}

/** Puts a failure in the words of the command line. */
function explained(error: unknown, target: RelayTarget): GuildhandError {
  const known =
    error instanceof GuildhandError ? error : errorFromText(toRelayError(error, target).message)
  if (hasCode(known, 'GUILD_REQUIRED')) {
    return new GuildhandError(known.code, known.message.replace('guild_id', '--guild'))
  }
  if (!hasCode(known, 'UNKNOWN_TOOL')) return known
  const message = `The bot at ${target.url.origin} is too old for the server file. Deploy it again with this version of Guildhand.`
  return new GuildhandError(known.code, message)
}

async function withClient<Result>(
  found: FoundBot,
  guild: string | undefined,
  work: (bot: Bot) => Promise<Result>,
): Promise<Result> {
  const target = found.mcp ?? (await mcpTarget(process.cwd(), found.url, found.variables))
  const fail = (error: unknown): never => {
    throw explained(error, target)
  }
  const client = await ToolClient.connect('guildhand-server', target.url, target.token).catch(fail)
  const inGuild = (input: UnknownRecord) => ({ ...input, guild_id: guild })
  const read = async (tool: string, input: UnknownRecord) => {
    const { data = {} } = await client.call(tool, inGuild(input), { timeoutMs: READ_TIMEOUT_MS })
    return data
  }
  return work({ client, found, inGuild, read })
    .catch(fail)
    .finally(() => client.close())
}

/** Connects to the bot that is meant here, for as long as `work` takes. */
export async function withBot<Result>(
  options: BotOptions,
  work: (bot: Bot) => Promise<Result>,
): Promise<Result> {
  const found = await findBot(process.cwd(), options)
  return withClient(found, options.guild, work).finally(found.release)
}
