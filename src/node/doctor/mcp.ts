import { cleanVariable } from '../../runtime/env.ts'
import { optionalSetting, requiredSetting } from '../../settings/variables.ts'
import { readServeAddress } from '../serve/address.ts'
import { credentialIn } from './credentials.ts'
import {
  DEPLOY,
  type DoctorContext,
  type Finding,
  type Findings,
  fault,
  NO_APPLICATION,
  note,
  ok,
} from './finding.ts'
import { fetchWorker } from './requests.ts'

const NEW_TOKEN =
  'Make a token with openssl rand -hex 32, and put it in .dev.vars as MCP_AUTH_TOKEN.'
const SET_TOKEN = `${DEPLOY} --set-mcp-token`
const OFF = note('MCP is off.', `To turn it on, run: ${SET_TOKEN}`)

function tokenFault({ env }: DoctorContext): Finding | undefined {
  const reused = credentialIn(env, 'MCP_AUTH_TOKEN')
  if (reused) return fault(`MCP_AUTH_TOKEN is the same as ${reused}.`, NEW_TOKEN)
  try {
    optionalSetting(env, 'MCP_AUTH_TOKEN')
    return undefined
  } catch (error) {
    return fault((error as Error).message, NEW_TOKEN)
  }
}

/** /metrics takes the same token as /mcp, and opens no session. */
async function deployedToken(botUrl: string, token: string): Promise<Finding> {
  const headers = { authorization: `Bearer ${token}` }
  const { status, summary } = await fetchWorker(`${botUrl}/metrics`, { headers })
  if (status === 200) return ok('The deployed Worker takes MCP_AUTH_TOKEN.')
  if (status !== 401) {
    return fault(`The deployed Worker answered MCP_AUTH_TOKEN with ${summary}.`, `Run: ${DEPLOY}`)
  }
  return fault(
    "The deployed Worker's MCP_AUTH_TOKEN differs from the one here.",
    `Copy that one here, or remove this one. To lock out all who hold that one, run: ${SET_TOKEN}`,
  )
}

export async function* checkMcp(context: DoctorContext): Findings {
  const { env, origin, liveUrl } = context
  const hasToken = cleanVariable(env, 'MCP_AUTH_TOKEN') !== ''
  context.hasMcp = hasToken || cleanVariable(env, 'MCP_OAUTH') === 'on'
  const bad = tokenFault(context)
  if (bad) yield bad
  const serve = !liveUrl && !origin && readServeAddress(context.root)
  if (serve) {
    // It makes a token of its own when the project has none, so MCP is always on there.
    context.hasMcp = true
    return yield ok(`guildhand serve offers MCP at ${serve.url}/mcp.`)
  }
  if (!liveUrl) {
    return yield context.hasMcp ? note('The deployed Worker could not be asked.') : OFF
  }

  const url = `${liveUrl}/mcp`
  const { status, summary } = await fetchWorker(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' }),
  })
  if (summary.includes('MCP_OFF')) {
    const message = 'MCP is set up here, but off in the deployed Worker.'
    return yield context.hasMcp ? fault(message, `Run: ${DEPLOY}`) : OFF
  }
  if (status < 300) {
    const fix = 'Deploy this Worker there, and remove any proxy that adds a token.'
    return yield fault(`${url} is open: it serves a caller with no token.`, fix)
  }
  if (status !== 401) return yield fault(`${url} answered ${summary}, and not 401.`)
  context.hasMcp = true
  yield ok(`${url} refuses a caller with no token.`)
  if (!hasToken || bad) return
  // Discord's endpoint URL may be an old tunnel's, whose host is now someone else's.
  if (!origin) return yield note('The token is sent only to a Worker that you name.', 'Add --url.')
  yield await deployedToken(liveUrl, requiredSetting(env, 'MCP_AUTH_TOKEN'))
}

export async function* checkSignIn(context: DoctorContext): Findings {
  const { env, application, origin, liveUrl } = context
  if (optionalSetting(env, 'MCP_OAUTH') !== 'on') return yield note('Sign-in is off.')
  if (!cleanVariable(env, 'DISCORD_CLIENT_SECRET')) {
    yield note('DISCORD_CLIENT_SECRET is not set here. The deployed Worker must have it.')
  }
  const publicUrl = URL.parse(optionalSetting(env, 'PUBLIC_URL') ?? '')?.origin
  if (!publicUrl || publicUrl !== origin) {
    const fix = `Put PUBLIC_URL = "${origin ?? 'https://<your worker>'}" under [vars], and deploy.`
    return yield fault("Sign-in needs PUBLIC_URL to be the Worker's https address.", fix)
  }
  const redirect = `${publicUrl}/oauth/callback`
  if (!application) yield NO_APPLICATION
  else if (application.redirect_uris?.includes(redirect)) yield ok(`Discord knows ${redirect}.`)
  else {
    const fix = `Add ${redirect} under OAuth2 > Redirects in the Developer Portal.`
    yield fault("Discord does not know the Worker's redirect.", fix)
  }
  if (!liveUrl) return
  const { status, summary } = await fetchWorker(`${origin}/.well-known/oauth-authorization-server`)
  yield status === 200
    ? ok('The deployed Worker offers sign-in.')
    : fault(`The deployed Worker answers sign-in with ${summary}.`, `Run: ${DEPLOY}`)
}
