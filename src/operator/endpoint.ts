import type { App } from '../handlers/app.ts'
import { explainDailyLimit } from '../runtime/daily-limit.ts'
import type { Env } from '../runtime/env.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { errorResponse, HttpError } from '../runtime/http.ts'
import { createLogger, newReference } from '../runtime/log.ts'
import { redact } from '../runtime/redact.ts'
import { VERSION } from '../runtime/version.ts'
import { requiredSetting } from '../settings/variables.ts'
import type { Operation } from './operation.ts'
import {
  OPERATOR_PATH,
  operatorAuthorization,
  PROTOCOL_VERSION,
  VERSION_HEADER,
} from './protocol.ts'

/** Every operation, by the name in its path. Each loads its code on first use. */
const OPERATIONS: Record<string, Operation> = {
  data: async (request) => (await import('./data/operation.ts')).dataOperation(request),
  version: async () => ({ version: VERSION }),
  'status/overview': async (request) => (await import('./status.ts')).overview(request),
  'status/list': async (request) => (await import('./status.ts')).list(request),
  'status/inspect': async (request) => (await import('./status.ts')).inspect(request),
  'status/retry': async (request) => (await import('./status.ts')).retry(request),
  'status/drop': async (request) => (await import('./status.ts')).drop(request),
}

async function authenticate(request: Request, env: Env): Promise<void> {
  const encoder = new TextEncoder()
  const given = encoder.encode(request.headers.get('authorization') ?? '')
  const wanted = encoder.encode(await operatorAuthorization(requiredSetting(env, 'DISCORD_TOKEN')))
  const subtle = crypto.subtle as SubtleCrypto
  if (given.length === wanted.length && subtle.timingSafeEqual(given, wanted)) return
  const message =
    'This bot runs with another DISCORD_TOKEN. Set that one in the environment or in .dev.vars.'
  throw new HttpError(401, 'UNAUTHORIZED', message)
}

async function perform(app: App, request: Request, env: Env): Promise<Response> {
  await authenticate(request, env)
  const { pathname, searchParams: query } = new URL(request.url)
  const name = pathname.slice(OPERATOR_PATH.length)
  const operation = Object.hasOwn(OPERATIONS, name) ? OPERATIONS[name] : undefined
  if (!operation) {
    const message = `This bot runs Guildhand ${VERSION}, which cannot do that. Deploy the version that this command has.`
    throw new HttpError(404, 'NOT_FOUND', message)
  }
  const result = await operation({ app, env, request, query })
  return result instanceof Response ? result : Response.json(result ?? null)
}

/** Only the operator gets as far as an unexpected error, so its message is not hidden. */
function explain(error: unknown, env: Env): Response {
  if (error instanceof HttpError) return errorResponse(error.status, error.code, error.message)
  if (error instanceof GuildhandError) return errorResponse(500, error.code, error.message)
  const reference = newReference()
  createLogger(env).error('operator request failed', { reference, error })
  const message = `${redact(String(error), env)} Find ${reference} in the bot's log.`
  return errorResponse(500, 'INTERNAL', message)
}

/** Serves `guildhand status` and `guildhand data`. `MCP_AUTH_TOKEN` is not accepted here. */
export async function handleOperator(app: App, request: Request, env: Env): Promise<Response> {
  const answer = await perform(app, request, env).catch((error) =>
    explain(explainDailyLimit(error), env),
  )
  const response = new Response(answer.body, answer)
  response.headers.set(VERSION_HEADER, PROTOCOL_VERSION)
  response.headers.set('cache-control', 'no-store')
  return response
}
