import { auth } from '@modelcontextprotocol/client'
import type { BotOptions } from './bot.ts'
import { type McpBot, modernRequest, useMcpBot } from './mcp.ts'

export const REDIRECT_URL = 'http://127.0.0.1/signed-in'

export interface SignedIn extends Pick<McpBot, 'call' | 'refusal' | 'rpc'> {
  token: string
  /** What the official client holds: its registration and tokens. */
  client: ReturnType<typeof oauthClient>
}

export interface OAuthBot extends McpBot {
  /** The whole flow, as a user given by name or ID. Throws when they are turned away. */
  signIn(user: string, options?: { scopes?: string[] }): Promise<SignedIn>
}

let visitors = 0

/** A `fetch` that the Worker counts as a new visitor's, so that tests share no rate limit. */
export function newVisitor() {
  const address = `127.1.${++visitors >> 8}.${visitors % 256}`
  return (url, init = {}) => {
    const headers = new Headers(init.headers)
    headers.set('cf-connecting-ip', address)
    return fetch(url, { ...init, headers })
  }
}

/** The official client's `OAuthClientProvider`, in memory. */
export function oauthClient(metadata = {}) {
  const saved = {}
  const keep = (name) => (value) => void Object.assign(saved, { [name]: value })
  return {
    saved,
    redirectUrl: REDIRECT_URL,
    clientMetadata: {
      client_name: 'Test assistant',
      redirect_uris: [REDIRECT_URL],
      grant_types: ['authorization_code', 'refresh_token'],
      token_endpoint_auth_method: 'none',
      ...metadata,
    },
    state: () => 'client-state',
    clientInformation: () => saved.information,
    saveClientInformation: keep('information'),
    tokens: () => saved.tokens,
    saveTokens: keep('tokens'),
    codeVerifier: () => saved.verifier,
    saveCodeVerifier: keep('verifier'),
    discoveryState: () => saved.discovery,
    saveDiscoveryState: keep('discovery'),
    redirectToAuthorization: keep('authorizeUrl'),
  }
}

/** A browser with its own cookies, which follows no redirect by itself. */
export function newBrowser() {
  const send = newVisitor()
  const cookies = new Map()
  async function visit(url, init = {}) {
    const headers = { cookie: [...cookies.values()].join('; '), ...init.headers }
    const response = await send(url, { ...init, headers, redirect: 'manual' })
    for (const line of response.headers.getSetCookie()) {
      cookies.set(line.split('=')[0], line.split(';')[0])
    }
    return response
  }
  /** Opens the consent page, and gives its form as it stands with "Allow" pressed. */
  async function openForm(url) {
    const page = await (await visit(url)).text()
    const handle = /name="handle" value="([^"]+)"/.exec(page)?.[1]
    if (!handle) throw new Error(`There is no consent form: ${page}`)
    return { handle, decision: 'approve', scope: page.includes('value="write"') ? 'write' : '' }
  }
  const submit = (url, form, headers = { origin: new URL(url).origin }) =>
    visit(new URL('/oauth/authorize', url), {
      method: 'POST',
      body: new URLSearchParams(form),
      headers,
    })
  /** Consents and signs in at Discord. Gives the address to which Discord sends the browser. */
  async function passDiscord(url, user, answers = {}) {
    const consent = await submit(url, { ...(await openForm(url)), ...answers })
    const discord = await visit(`${consent.headers.get('location')}&as=${encodeURIComponent(user)}`)
    return discord.headers.get('location')
  }
  /** The query with which the browser comes back to the client. */
  async function authorize(url, user, answers) {
    return queryOf(await visit(await passDiscord(url, user, answers)))
  }
  return { visit, openForm, submit, passDiscord, authorize }
}

export function queryOf(redirect) {
  return Object.fromEntries(new URL(redirect.headers.get('location')).searchParams)
}

/** Discovery and registration by the official client. Gives the page that it would open. */
export async function beginSignIn(bot, client, scope?) {
  await auth(client, { serverUrl: `${bot.url}/mcp`, scope, fetchFn: newVisitor() })
  return client.saved.authorizeUrl
}

/** Has the official client trade the code that came back for tokens. */
export async function endSignIn(bot, client, { code, iss, error, error_description }) {
  if (error) throw new Error(`${error}: ${error_description}`)
  await auth(client, { serverUrl: `${bot.url}/mcp`, authorizationCode: code, iss })
  return client.saved.tokens.access_token
}

/** One modern request with this token, as its HTTP response. */
export function sendAs(bot, token, method, params?, query = '') {
  const request = modernRequest(method, params)
  request.headers.authorization = `Bearer ${token}`
  return fetch(`${bot.url}/mcp${query}`, request)
}

function connectionOf(bot, token) {
  const rpc = async (method, params, query = '?toolsets=all,raw') =>
    (await sendAs(bot, token, method, params, query)).json()
  async function attempt(name, args = {}, query) {
    const answer = await rpc('tools/call', { name, arguments: args }, query)
    const { result, error } = answer
    if (error) return { problem: error.message ?? `${error}: ${answer.error_description}` }
    if (result.isError) return { problem: result.content.map(({ text }) => text).join('\n') }
    return { value: result.structuredContent ?? result.content }
  }
  return {
    rpc,
    async call(name, args, query) {
      const { problem, value } = await attempt(name, args, query)
      if (problem) throw new Error(`${name} failed: ${problem}`)
      return value
    },
    async refusal(name, args, query) {
      const { problem, value } = await attempt(name, args, query)
      if (!problem) throw new Error(`${name} was not refused: ${JSON.stringify(value)}`)
      return problem
    },
  }
}

/**
 * `useMcpBot` with sign-in on. A member's requests ask for every toolset unless given a query.
 *
 * @example
 * const bot = useOAuthBot()
 * test('lists guilds', async () => { await (await bot.signIn('member')).call('list_guilds') })
 */
export function useOAuthBot({ variables, ...options }: BotOptions = {}): OAuthBot {
  const bot = useMcpBot({
    ...options,
    variables: (discord) => ({
      MCP_OAUTH: 'on',
      ...(typeof variables === 'function' ? variables(discord) : variables),
    }),
  })
  return Object.assign(bot, {
    async signIn(user, { scopes } = {}) {
      const client = oauthClient()
      const url = await beginSignIn(bot, client, scopes?.join(' '))
      const token = await endSignIn(bot, client, await newBrowser().authorize(url, user))
      return { token, client, ...connectionOf(bot, token) }
    },
  })
}
