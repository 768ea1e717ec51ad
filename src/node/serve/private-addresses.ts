import { cleanVariable, type Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { ProjectConfig } from '../../settings/project-config.ts'

/** A place that the bot may reach even if its address is private. */
export interface AllowedAddress {
  /** The name or address, as a URL normalizes it, with a colon and the port. */
  host: string
  /** Without it, every path is allowed. */
  path?: string
}

function hostOf({ hostname, port, protocol }: URL): string {
  return `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`
}

/** Reads the value of `--allow`: a host with its port, or the URL of one. */
export function parseAllowed(text: string): AllowedAddress {
  const given = text.trim()
  const url = URL.parse(/^[^/]+:\d+$/.test(given) ? `http://${given}` : given)
  const isOrigin = url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`
  if (isOrigin && !url.hostname.includes('*')) return { host: hostOf(url) }
  const message =
    '--allow takes one host and its port, such as 192.168.1.20:8080 or localhost:3000.'
  throw new GuildhandError('BAD_ARGUMENT', message)
}

/** The addresses that the operator wrote in the bot's settings. */
export function configuredAddresses(variables: Env, { ai }: ProjectConfig): AllowedAddress[] {
  const servers = ['DISCORD_API_BASE', 'INSTANCES', 'AI_STAND_IN_URL']
    .flatMap((name) => cleanVariable(variables, name).match(/https?:\/\/[^\s,"']+/g) ?? [])
    .flatMap((text) => URL.parse(text) ?? [])
  const models = Object.values(ai?.providers ?? {}).flatMap(({ url }) => URL.parse(url) ?? [])
  return [
    ...servers.map((url) => ({ host: hostOf(url) })),
    // A local model's server has other routes too, such as one that deletes a model.
    ...models.map((url) => ({ host: hostOf(url), path: url.pathname })),
  ]
}
