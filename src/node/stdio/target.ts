import type { JSONRPCRequest, JSONRPCResponse } from '@modelcontextprotocol/client'
import { addressProblem, mcpAddress } from '../../mcp/hub/address.ts'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { optionalSetting } from '../../settings/variables.ts'
import { readVariables } from '../build/variables.ts'
import { readAddress } from '../sandbox/control/address.ts'
import { readServeAddress } from '../serve/address.ts'

const STDIO_EXAMPLE = 'guildhand stdio https://bot.example.com/mcp'
export const TOKEN_PLACES =
  'in the environment ("env" in a client\'s configuration) or in .dev.vars'

/** The runtime of `guildhand mcp`, as the relay sees it. */
export interface LocalRuntime {
  /** Sends the request to wherever the runtime now is, with its token. */
  fetch(url: string | URL, init?: RequestInit): Promise<Response>
  /** Adds to a response what the assistant should know about running on this machine. */
  amend(request: JSONRPCRequest, response: JSONRPCResponse): JSONRPCResponse
}

export interface RelayTarget {
  url: URL
  token: string
  local?: LocalRuntime
}

export interface BotAddress {
  kind: 'url' | 'sandbox' | 'serve' | 'deployed'
  url: URL
  description: string
  /** The given variables, and over them the secrets that a running `guildhand serve` has. */
  variables: Env
}

/** The text is never quoted: it may be a token given in the wrong place. */
function checkedUrl(text: string, example: string): URL {
  if (!URL.canParse(text)) {
    throw new GuildhandError('BAD_URL', `That is not a URL. Write, say: ${example}`)
  }
  const url = new URL(text)
  const problem = addressProblem(url)
  if (problem) throw new GuildhandError('BAD_URL', `The URL ${problem}`)
  return url
}

/** The bot that was given, or runs in this folder, or is deployed. `example` shows how to give one. */
export function findAddress(
  root: string,
  given: string | undefined,
  variables: Env,
  example: string,
): BotAddress | undefined {
  const at = (kind: BotAddress['kind'], name: string, text?: string, secrets?: Env) => {
    if (text === undefined) return undefined
    const url = checkedUrl(text, example)
    const description = `${name} at ${url.origin}`
    return { kind, url, description, variables: { ...variables, ...secrets } }
  }
  const serve = readServeAddress(root)
  return (
    at('url', 'the bot', given) ??
    at('sandbox', 'the sandbox', readAddress(root)?.workerUrl) ??
    at('serve', '`guildhand serve`', serve?.url, serve?.secrets) ??
    at('deployed', 'the deployed bot', optionalSetting(variables, 'PUBLIC_URL'))
  )
}

/** A bot's /mcp, with the token for it. */
export async function mcpTarget(root: string, bot: URL, variables: Env): Promise<RelayTarget> {
  let token = optionalSetting(variables, 'MCP_AUTH_TOKEN')
  if (token === undefined && bot.protocol === 'http:' && readAddress(root)) {
    // This loads wrangler, which Node 20 cannot.
    token = (await import('../sandbox/mcp-setup.ts')).generatedToken(root)
  }
  if (token !== undefined) return { url: mcpAddress(bot), token }
  const message = `MCP_AUTH_TOKEN is not set. Put the bot's token ${TOKEN_PLACES} in ${root}.`
  throw new GuildhandError('MISSING_SETTING', message)
}

/** Where `guildhand stdio` connects from this folder, and with which token. */
export async function findTarget(
  root: string,
  given?: string,
  environment = process.env,
): Promise<RelayTarget> {
  const variables = readVariables(root, environment)
  const address = findAddress(root, given, variables, STDIO_EXAMPLE)
  if (address) return mcpTarget(root, address.url, address.variables)
  throw new GuildhandError(
    'NO_URL',
    `No bot is running here, and PUBLIC_URL is not set. Give a URL: ${STDIO_EXAMPLE}. ` +
      'With only a bot token, use `guildhand mcp`.',
  )
}
