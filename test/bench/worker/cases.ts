// The cases of ../calls, and one for each other kind of request that reaches the Worker.
import assert from 'node:assert/strict'
import { modernRequest, TOKEN } from '../../support/mcp.ts'
import { beginSignIn, endSignIn, newBrowser, oauthClient, sendAs } from '../../support/oauth.ts'
import { CALLS, CLIENTS } from '../calls/cases.ts'
import { callTool, modernClient, pressFirstButton, runCommand } from '../calls/requests.ts'

/** A case that needs nothing beforehand. */
const plain = (name, request) => ({ name, open: (site) => () => () => request(site) })

async function expectStatus(status, responding) {
  const response = await responding
  assert.equal(response.status, status, await response.text())
}

const get = (path, headers) => (site) =>
  expectStatus(200, fetch(site.worker.url + path, { headers }))

async function suggest({ discord }, name) {
  const { response } = await discord.autocomplete(name, { focused: 'name', options: { name: '' } })
  assert(response.data.choices.length > 0)
}

function postEvent({ discord, worker }) {
  const body = JSON.stringify({ type: 1, event: { type: 'APPLICATION_AUTHORIZED', data: {} } })
  const init = { method: 'POST', body, headers: discord.sign(body) }
  return expectStatus(204, fetch(`${worker.url}/events`, init))
}

async function signIn({ objects }) {
  const client = oauthClient()
  const url = await beginSignIn(objects, client)
  await endSignIn(objects, client, await newBrowser().authorize(url, 'owner'))
  return client.saved
}

function signInCase(name, request) {
  return {
    name,
    async open(site) {
      const saved = await signIn(site)
      return () => () => request(site, saved)
    },
  }
}

async function refresh({ worker }, saved) {
  const { client_id } = saved.information
  const { refresh_token } = saved.tokens
  const body = new URLSearchParams({ grant_type: 'refresh_token', client_id, refresh_token })
  saved.tokens = await (await fetch(`${worker.url}/oauth/token`, { method: 'POST', body })).json()
  assert(saved.tokens.access_token)
}

async function pendingApproval(site) {
  const send = modernClient(site)
  const { role } = await callTool(send, 'create_role', { name: crypto.randomUUID() })
  await callTool(send, 'delete_role', { role_id: role.id })
  const card = [...site.discord.state.messages.values()].findLast(({ embeds }) => embeds.length > 0)
  return () => pressFirstButton(site, card, 'done', { as: 'owner' })
}

const LIST_ROLES = { name: 'list_roles', arguments: {} }

export const CASES = [
  plain('/ping', (site) => runCommand(site, 'ping', {}, 'Pong!')),
  ...CALLS,
  ...Object.entries(CLIENTS).map(([protocol, connect]) => ({
    name: `tools/list, MCP ${protocol}`,
    async open(site) {
      const send = await connect(site)
      return () => () => send('tools/list')
    },
  })),
  plain('a call through the hub', ({ worker }) =>
    expectStatus(200, fetch(`${worker.url}/hub/mcp`, modernRequest('tools/call', LIST_ROLES))),
  ),
  signInCase("a member's call", ({ worker }, { tokens }) =>
    expectStatus(200, sendAs(worker, tokens.access_token, 'tools/call', LIST_ROLES)),
  ),
  signInCase('refreshing a sign-in', refresh),
  signInCase('the consent page', (site, { authorizeUrl: { pathname, search } }) =>
    get(pathname + search)(site),
  ),
  plain("sign-in's metadata", get('/.well-known/oauth-authorization-server')),
  plain('a command that uses the store', (site) => runCommand(site, 'save', { key: 'a' }, 'Saved')),
  plain('a command that calls Discord', (site) => runCommand(site, 'guild', {}, 'Guild')),
  plain('a command that asks to confirm', (site) =>
    runCommand(site, 'talk', { steps: 1 }, 'Go on?'),
  ),
  plain('a command that calls a tool', (site) => runCommand(site, 'roles', {}, 'Roles')),
  plain('a command that shows a modal', async ({ discord }) =>
    assert((await discord.run('write')).modal),
  ),
  plain('autocomplete', (site) => suggest(site, 'color')),
  plain('autocomplete that calls a tool', (site) => suggest(site, 'roles')),
  { name: 'an approval click', open: (site) => () => pendingApproval(site) },
  plain('a webhook event that calls a tool', postEvent),
  plain('a route', get('/hello')),
  plain('a route that calls a tool', get('/roles')),
  plain('/health', get('/health')),
  plain('/metrics', get('/metrics', { authorization: `Bearer ${TOKEN}` })),
  plain('the cron', get('/cron')),
]
