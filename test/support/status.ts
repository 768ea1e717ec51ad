import { operatorClient } from '../../src/node/operator/client.ts'
import { changeJobs } from '../../src/node/status/change-jobs.ts'
import { collect } from '../../src/node/status/collect.ts'
import { summarize } from '../../src/node/status/summary.ts'

const clientOf = (bot) =>
  operatorClient({ url: bot.url, discordToken: bot.discord.credentials.DISCORD_TOKEN })

/** What `guildhand status --json` would print. */
export const statusOf = async (bot) => summarize(await collect(clientOf(bot)))

/** Does what `guildhand status --retry` or `--drop` does. */
export async function changeFailed(bot, action, ...references) {
  return changeJobs(clientOf(bot), await collect(clientOf(bot)), action, references)
}
