import { cleanValue, type Env } from '../runtime/env.ts'
import { GuildhandError } from '../runtime/errors.ts'

interface VariableFormat {
  pattern: RegExp
  /** Completes "It must be …". */
  expected: string
}

const SNOWFLAKE = /^\d{17,20}$/
const PORTAL = 'in the Developer Portal'

const FORMATS = {
  DISCORD_APPLICATION_ID: {
    pattern: SNOWFLAKE,
    expected: `the 17 to 20 digits under General Information > Application ID ${PORTAL}`,
  },
  DISCORD_PUBLIC_KEY: {
    pattern: /^[\da-f]{64}$/i,
    expected: `the 64 hex digits under General Information > Public Key ${PORTAL}`,
  },
  DISCORD_TOKEN: {
    pattern: /^[\w-]+\.[\w-]+\.[\w-]+$/,
    expected: `the three dot-separated parts under Bot > Token ${PORTAL}`,
  },
  DISCORD_CLIENT_SECRET: {
    pattern: /^[\w-]+$/,
    expected: `the value under OAuth2 > Client Secret ${PORTAL}`,
  },
  DISCORD_API_BASE: {
    pattern: /^https?:\/\/[^\s/?#]+[^\s?#]*$/,
    expected: 'a URL such as https://discord.com/api',
  },
  GUILD_ID: { pattern: SNOWFLAKE, expected: "a server's ID, 17 to 20 digits" },
  ALLOWED_GUILDS: { pattern: /^\d{17,20}(\s*,\s*\d{17,20})*,?$/, expected: 'comma-separated IDs' },
  MCP_AUTH_TOKEN: { pattern: /^[!-~]{32,}$/, expected: '32 or more ASCII characters, no spaces' },
  MCP_MAX_BODY_BYTES: { pattern: /^[1-9]\d{2,7}$/, expected: 'a number from 100 to 99999999' },
  MCP_OAUTH: { pattern: /^(on|off)$/, expected: 'on or off' },
  INSTANCES: { pattern: /\S/, expected: 'a list of bots' },
  APPROVAL: { pattern: /^(client|discord|off)$/, expected: 'client, discord or off' },
  SAFETY: { pattern: /^(basic|strict)$/, expected: 'basic or strict' },
  APPROVAL_CHANNEL_ID: { pattern: SNOWFLAKE, expected: "a channel's ID" },
  PUBLIC_URL: { pattern: /^https?:\/\/[\w.:[\]-]+\/?$/, expected: 'a URL with no path' },
  FXGP_PRIVATE_KEY: { pattern: /^[\da-f]{64}$/i, expected: 'an Ed25519 seed, 64 hex digits' },
  LOG_LEVEL: { pattern: /^(debug|info|warn|error)$/i, expected: 'debug, info, warn or error' },
} satisfies Record<string, VariableFormat>

export type SettingName = keyof typeof FORMATS

/** Undoes what pasting adds. Other settings than the token may begin or end with a quote or "Bot". */
function tidy(name: string, text: string): string {
  if (name === 'DISCORD_TOKEN') return cleanValue(text)
  return text
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^(["'])(.*)\1$|^“(.*)”$/s, '$2$3')
    .trim()
}

/** A setting's checked value, or undefined when it is unset or blank. */
export function optionalSetting(env: Env, name: SettingName): string | undefined {
  const raw = env[name]
  if (raw === undefined || raw === null) return undefined
  const { pattern, expected } = FORMATS[name]
  if (typeof raw !== 'string') {
    throw new GuildhandError('BAD_SETTING', `${name} is not text. Put its value in quotes.`)
  }
  const value = tidy(name, raw)
  if (value === '') return undefined
  // The value stays out of the message: it may be a secret pasted in the wrong place.
  if (!pattern.test(value)) {
    throw new GuildhandError('BAD_SETTING', `${name} is malformed. It must be ${expected}.`)
  }
  return value
}

/** A setting's checked value. Throws an error that names the setting and how to give it. */
export function requiredSetting(env: Env, name: SettingName): string {
  const value = optionalSetting(env, name)
  if (value !== undefined) return value
  throw new GuildhandError(
    'MISSING_SETTING',
    `${name} is not set. It must be ${FORMATS[name].expected}. ` +
      `Put it in .dev.vars, or for a deployed Worker run: npx wrangler secret put ${name}`,
  )
}

/** Discord's API root, with no version and no trailing slash. */
export function apiBase(env: Env): string {
  const base = optionalSetting(env, 'DISCORD_API_BASE') ?? 'https://discord.com/api'
  return base.replace(/(\/v\d+)?\/*$/, '')
}
