import { type BotOptions, startBot } from 'guildhand/testing'
import { afterAll } from 'vitest'
import { ROOT } from '../support/project.ts'

/** The ready-made commands, for one test file, whatever a developer's own config.toml says. */
export async function ownBot(options?: BotOptions) {
  const bot = await startBot({
    root: ROOT,
    config: '',
    strictReplay: true,
    strictLimits: true,
    ...options,
  })
  afterAll(() => bot.close())
  return bot
}

/** Matches an outcome whose one reply is private and says this. */
export const privately = (text) => ({ replies: [{ private: true, text }] })

/** Matches an outcome whose one reply is public and says this. */
export const publicly = (text) => ({ replies: [{ private: false, text }] })
