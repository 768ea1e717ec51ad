/**
 * The Worker's variables, secrets and bindings. Add your own by augmenting it.
 *
 * @example
 * declare module 'guildhand' {
 *   interface Env { WEATHER_KEY: string }
 * }
 */
export interface Env {
  readonly [name: string]: unknown
}

/** A secret without what pasting adds: spaces, quotes, unseen characters, and "Bot " or its name. */
export function cleanValue(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/^([\s"'“‘<]|DISCORD_TOKEN=|Bot\s)+|[\s"'”’>]+$/gi, '')
}

/** A variable as it was meant, whether or not it is well formed. Empty when it is unset. */
export function cleanVariable(env: Env, name: string): string {
  return cleanValue(String(env[name] ?? ''))
}
