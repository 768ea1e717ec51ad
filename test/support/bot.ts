import { resolve } from 'node:path'
import { afterAll, beforeAll } from 'vitest'
import { type Sandbox, type SandboxOptions, startSandbox } from '../../src/node/sandbox/sandbox.ts'
import { SUBREQUEST_CODE } from '../../src/node/sandbox/subrequests/report.ts'
import { ROOT } from './project.ts'

export { ROOT }

export type Bot = Sandbox

export interface BotOptions extends Pick<SandboxOptions, 'variables' | 'config'> {
  /** A folder of command files, absolute or from the repository's root. Default: commands/. */
  commands?: string
  /** The tests pass Cloudflare's limits on subrequests on purpose. Otherwise that fails `close`. */
  pastLimits?: boolean
}

/**
 * The real Worker in workerd, beside a simulated Discord. It cannot reach anything but loopback
 * (`bot.outbound` lists what it tried), and a developer's own .dev.vars has no effect on it.
 */
export async function startBot({
  commands,
  variables,
  config = '',
  pastLimits,
}: BotOptions = {}): Promise<Bot> {
  const refusals: string[] = []
  const bot = await startSandbox({
    root: ROOT,
    commandsDir: commands && resolve(ROOT, commands),
    // As for a project whose wrangler.toml, unlike this repository's, does not set it.
    variables: (discord) => ({
      SAFETY: undefined,
      ...(typeof variables === 'function' ? variables(discord) : variables),
    }),
    config,
    offline: true,
    localVariables: false,
    onLog: ({ code, message }) => code === SUBREQUEST_CODE && refusals.push(message),
  })
  const { close } = bot
  bot.close = async () => {
    await close()
    if (refusals.length > 0 && !pastLimits) throw new Error(refusals.splice(0).join('\n'))
  }
  return bot
}

/**
 * One bot for a whole file or `describe`. The object is filled in before the first test runs.
 *
 * @example
 * const bot = useBot()
 * test('/ping answers', async () => { await bot.discord.run('ping') })
 */
export function useBot(options?: BotOptions): Bot {
  const bot = {} as Bot
  beforeAll(async () => {
    Object.assign(bot, await startBot(options))
  })
  // There is nothing to close when starting failed.
  afterAll(() => bot.close?.())
  return bot
}
