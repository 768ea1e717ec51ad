import { GuildhandError } from '../../runtime/errors.ts'
import { optionalSetting } from '../../settings/variables.ts'
import { readAddress } from '../sandbox/control/address.ts'
import { type BotChoice, type FoundBot, findBot } from '../stdio/find-bot.ts'
import { type OperatorClient, operatorClient } from './client.ts'

/** A sandbox runs with a simulated token, also when it is named by --url. */
function tokenFor(root: string, { url, variables }: FoundBot): string {
  const sandbox = readAddress(root)
  const isSandbox = sandbox?.workerUrl === url.origin.replace('//localhost:', '//127.0.0.1:')
  const token = isSandbox ? sandbox?.discordToken : optionalSetting(variables, 'DISCORD_TOKEN')
  if (token) return token
  throw new GuildhandError(
    'MISSING_SETTING',
    `DISCORD_TOKEN is not set. Put the bot's token in the environment, or in .dev.vars in ${root}.`,
  )
}

/** Runs `work` on the bot that a command in this folder means. `bot` describes it for a person. */
export async function withOperator<Result>(
  root: string,
  choice: BotChoice,
  work: (client: OperatorClient, bot: string, kind: FoundBot['kind']) => Promise<Result>,
): Promise<Result> {
  const bot = await findBot(root, choice)
  try {
    const client = operatorClient({ url: bot.url, discordToken: tokenFor(root, bot) })
    return await work(client, bot.description, bot.kind)
  } finally {
    bot.release()
  }
}
