import type { APIApplication } from 'discord-api-types/v10'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { optionalSetting } from '../../settings/variables.ts'
import { callDiscord, DiscordRequestError } from '../build/register/client.ts'

const WHERE = 'Bot > Reset Token at https://discord.com/developers/applications'

/** Asks Discord for the application of DISCORD_TOKEN: its ID, key, flags and endpoint URL. */
export async function readApplication(env: Env): Promise<APIApplication> {
  const token = optionalSetting(env, 'DISCORD_TOKEN')
  if (!token) {
    const message = `DISCORD_TOKEN is not set. Get one under ${WHERE}, and put it in the environment or in .dev.vars.`
    throw new GuildhandError('MISSING_SETTING', message)
  }
  const headers = { authorization: `Bot ${token}` }
  const request = { method: 'GET', path: '/applications/@me', headers }
  const application = (await callDiscord(env, request).catch((error) => {
    if (!(error instanceof DiscordRequestError && error.status === 401)) throw error
    const message = `Discord refuses DISCORD_TOKEN. It may have been reset. Get a new one under ${WHERE}.`
    throw new GuildhandError('BAD_TOKEN', message)
  })) as APIApplication | undefined
  if (typeof application?.id === 'string' && typeof application.verify_key === 'string') {
    return application
  }
  const message = 'The answer was not an application. Check DISCORD_API_BASE.'
  throw new GuildhandError('BAD_RESPONSE', message)
}

/** The Worker's settings that follow from the token, so that nobody has to copy them. */
export function applicationSettings({ id, verify_key }: APIApplication): Record<string, string> {
  return { DISCORD_APPLICATION_ID: id, DISCORD_PUBLIC_KEY: verify_key }
}
