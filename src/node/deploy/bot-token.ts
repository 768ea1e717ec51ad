import { cleanValue, cleanVariable, type Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { DeployOptions } from './options.ts'

const WHERE = 'Bot > Reset Token at https://discord.com/developers/applications'

/** Puts a typed token in `env` if it has none, and says whether it did. */
export async function askForMissingToken(env: Env, { terminal }: DeployOptions): Promise<boolean> {
  if (cleanVariable(env, 'DISCORD_TOKEN')) return false
  if (!terminal) {
    throw new GuildhandError(
      'MISSING_SETTING',
      'DISCORD_TOKEN is not set, and there is no terminal to ask at. ' +
        `Set it in the environment or in .dev.vars. It is under ${WHERE}`,
    )
  }
  const typed = await terminal.askHidden(`Paste the bot's token (${WHERE})`)
  if (!typed) throw new GuildhandError('CANCELLED', 'No token was given.')
  Object.assign(env, { DISCORD_TOKEN: cleanValue(typed) })
  return true
}
