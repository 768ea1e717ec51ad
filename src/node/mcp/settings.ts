import { createHash } from 'node:crypto'
import { cleanVariable } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { optionalSetting } from '../../settings/variables.ts'
import { readVariables } from '../build/variables.ts'

/** These are variables of the Worker, so they hold for every client of one runtime. */
const SHARED = [
  'DISCORD_TOKEN',
  'DISCORD_API_BASE',
  'SAFETY',
  'APPROVAL',
  'APPROVAL_CHANNEL_ID',
  'ALLOWED_GUILDS',
  'GUILD_ID',
] as const
const DEFAULTS = { SAFETY: 'strict', APPROVAL: 'client' }

/** What stands for the token in the configurations that `--setup` prints. */
export const TOKEN_PLACEHOLDER = 'PASTE_YOUR_BOT_TOKEN_HERE'

export type Environment = Record<string, string | undefined>
export type SharedSettings = Partial<Record<(typeof SHARED)[number], string>>

export interface Settings {
  /** What the runtime must run with, apart from the defaults. */
  shared: SharedSettings & { DISCORD_TOKEN: string }
  /** APPROVAL=discord only adds oversight, so one client can have it while another does not. */
  approveInDiscord: boolean
  /** Every variable that was read. */
  variables: Environment
}

/**
 * A client starts the program in whatever folder it has open, which may be someone else's
 * repository. A `.env` there must not switch approvals off, or send the token to another host. So
 * the folder's files are read only when the token itself has to come from them.
 */
export function readSettings(root: string, environment: Environment = process.env): Settings {
  const hasToken = cleanVariable(environment, 'DISCORD_TOKEN') !== ''
  const variables = hasToken ? environment : readVariables(root, environment)
  if (cleanVariable(variables, 'DISCORD_TOKEN').includes(TOKEN_PLACEHOLDER)) {
    throw new GuildhandError(
      'MISSING_SETTING',
      `DISCORD_TOKEN still has ${TOKEN_PLACEHOLDER} in it. In your client's configuration, put ` +
        "the bot's token in place of those words, and restart the client.",
    )
  }
  const given: SharedSettings = {}
  for (const name of SHARED) {
    const value = optionalSetting(variables, name)
    if (value !== undefined) given[name] = value
  }
  const { DISCORD_TOKEN, ALLOWED_GUILDS } = given
  if (!DISCORD_TOKEN) {
    throw new GuildhandError(
      'MISSING_SETTING',
      'DISCORD_TOKEN is not set. Copy it from Bot > Reset Token at ' +
        'https://discord.com/developers/applications, and put it in the environment ("env" in a ' +
        "client's configuration). `guildhand mcp --setup` shows how.",
    )
  }
  const approveInDiscord = given.APPROVAL === 'discord'
  const shared = {
    ...given,
    DISCORD_TOKEN,
    ...(approveInDiscord && { APPROVAL: DEFAULTS.APPROVAL }),
    ...(ALLOWED_GUILDS && { ALLOWED_GUILDS: ALLOWED_GUILDS.match(/\d+/g)?.sort().join() }),
  }
  return { shared, approveInDiscord, variables }
}

export function withDefaults(settings: SharedSettings): SharedSettings {
  return { ...DEFAULTS, ...settings }
}

/** The settings with a digest in place of the token, so that they can be sent and compared. */
export function comparable(settings: SharedSettings): SharedSettings {
  const digest = createHash('sha256').update(settings.DISCORD_TOKEN ?? '')
  return { ...settings, DISCORD_TOKEN: digest.digest('hex') }
}

/** How two `comparable` settings differ, in words. */
export function differences(running: SharedSettings, wanted: SharedSettings): string[] {
  return SHARED.filter((name) => running[name] !== wanted[name]).map((name) =>
    name.startsWith('DISCORD_')
      ? `${name} is not the same`
      : `${name} is ${running[name] ?? 'unset'} there and ${wanted[name] ?? 'unset'} here`,
  )
}
