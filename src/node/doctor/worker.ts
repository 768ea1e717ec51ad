import { randomBytes } from 'node:crypto'
import { type APIApplication, InteractionType } from 'discord-api-types/v10'
import type { Env } from '../../runtime/env.ts'
import { readServeAddress } from '../serve/address.ts'
import {
  DEPLOY,
  type DoctorContext,
  type Finding,
  type Findings,
  fault,
  NO_APPLICATION,
  note,
  ok,
  warning,
} from './finding.ts'
import { asBot, fetchWorker, ignoreStatus } from './requests.ts'

const SIGNATURE_BYTES = 64
const GIVE_URL = 'Run: npm run doctor -- --url https://<your worker>'

export async function* checkHealth(context: DoctorContext): Findings {
  const origin =
    context.origin ?? URL.parse(context.application?.interactions_endpoint_url ?? '')?.origin
  if (!origin) return yield note('Not checked, since its address is not known.', GIVE_URL)
  const url = origin + context.botPath
  const { json, summary } = await fetchWorker(`${url}/health`)
  const problems = Array.isArray(json.problems) ? json.problems : []
  if (json.status !== 'ok' && problems.length === 0) {
    return yield fault(
      `${url}/health answered ${summary}, and not as a healthy Guildhand Worker does.`,
      'Give the address that the deploy printed. For its log: npx wrangler tail',
    )
  }
  context.liveUrl = url
  if (problems.length === 0) yield ok(`${url} is healthy.`)
  yield* problems.map((problem) => fault(`The deployed Worker says: ${problem}`))
  const codes = Array.isArray(json.warnings) ? json.warnings.map((one) => one?.code) : []
  if (codes.length > 0) {
    const fix = `Run: npx guildhand status --url ${url}`
    yield warning(`The deployed Worker warns of: ${codes.join(', ')}.`, fix)
  }
}

/** Discord also sends bad signatures from time to time, and removes an endpoint that accepts one. */
async function signatureFinding(url: string): Promise<Finding> {
  const { status, summary } = await fetchWorker(url, {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      'x-signature-ed25519': randomBytes(SIGNATURE_BYTES).toString('hex'),
      'x-signature-timestamp': String(Math.floor(Date.now() / 1000)),
    },
    body: JSON.stringify({ type: InteractionType.Ping }),
  })
  if (status === 401) return ok(`${url} refuses a bad signature.`)
  const message =
    status < 300
      ? `${url} accepts a bad signature, so anyone can pose as Discord.`
      : `${url} answered a bad signature with ${summary}, where Discord wants 401.`
  return fault(message, `Deploy this Worker there, with nothing in front of it: ${DEPLOY}`)
}

/** Gives the application as it now is, or undefined if Discord could not verify the URL. */
export function saveEndpoint(env: Env, url: string | null): Promise<APIApplication | undefined> {
  const changes = { interactions_endpoint_url: url }
  return asBot<APIApplication>(env, 'PATCH', '/applications/@me', changes).catch(ignoreStatus(400))
}

/** The bot takes interactions at its root too. */
export function isEndpointOf(botUrl: string, endpoint?: string | null): boolean {
  return [`${botUrl}/interactions`, `${botUrl}/`, botUrl].includes(endpoint ?? '')
}

async function setEndpoint({ env }: DoctorContext, url: string): Promise<Finding> {
  const saved = await saveEndpoint(env, url)
  if (saved) return ok(`Set the endpoint URL to ${url}, and Discord verified it.`)
  return fault(
    `Discord could not verify ${url}, and kept the endpoint URL as it was.`,
    `It must be public, and the deployed DISCORD_PUBLIC_KEY must be this application's. Run: ${DEPLOY}`,
  )
}

async function* compareEndpoint(
  context: DoctorContext,
  application: APIApplication,
  url: string,
): Findings {
  const current = application.interactions_endpoint_url
  const now = current ? `Discord sends interactions to ${current}` : 'The endpoint URL is not set'
  if (await context.approve?.(`${now}. Set it to ${url}?`))
    return yield await setEndpoint(context, url)
  yield fault(
    current ? `${now}, and not to ${url}.` : `${now}, so no command reaches the bot.`,
    `Run: npm run doctor -- --url ${context.origin} --set-endpoint`,
  )
}

function withoutEndpoint({ root }: DoctorContext): Finding {
  if (readServeAddress(root)) return ok('guildhand serve takes interactions from the Gateway.')
  return fault('The endpoint URL is not set.', `Start npx guildhand serve, or run: ${DEPLOY}`)
}

export async function* checkEndpoint(context: DoctorContext): Findings {
  const { application, origin, botPath } = context
  const current = application?.interactions_endpoint_url
  const wanted = origin && `${origin}${botPath}/interactions`
  const agrees = current && (!origin || isEndpointOf(origin + botPath, current))
  if (!application) yield NO_APPLICATION
  else if (agrees) yield ok(`Discord sends interactions to ${current}.`)
  else if (wanted) yield* compareEndpoint(context, application, wanted)
  else yield withoutEndpoint(context)

  const url = agrees ? current : wanted
  if (url) yield await signatureFinding(url)
}
