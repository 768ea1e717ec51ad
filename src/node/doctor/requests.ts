import type { Env } from '../../runtime/env.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { requiredSetting } from '../../settings/variables.ts'
import { callDiscord, DiscordRequestError } from '../build/register/client.ts'

const WORKER_TIMEOUT_MS = 10_000

/** Calls Discord with the bot token, sending `changes` as the JSON body. */
export async function asBot<Body>(env: Env, method: string, path: string, changes?: object) {
  const headers = {
    authorization: `Bot ${requiredSetting(env, 'DISCORD_TOKEN')}`,
    ...(changes && { 'content-type': 'application/json' }),
  }
  return (await callDiscord(env, { method, path, headers, body: JSON.stringify(changes) })) as Body
}

/** For `catch`: turns Discord's errors with these statuses into undefined. */
export function ignoreStatus(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof DiscordRequestError && statuses.includes(error.status)) return undefined
    throw error
  }
}

export interface WorkerResponse {
  status: number
  json: { status?: unknown; problems?: unknown; warnings?: unknown; error?: { message?: unknown } }
  /** The status, and the Worker's own explanation if it gave one. */
  summary: string
}

/** Follows no redirect, because Discord would not, and a token must not reach another host. */
export async function fetchWorker(url: string, init?: RequestInit): Promise<WorkerResponse> {
  const signal = AbortSignal.timeout(WORKER_TIMEOUT_MS)
  const response = await fetch(url, { ...init, redirect: 'manual', signal }).catch((error) => {
    throw new GuildhandError(
      'WORKER_UNREACHABLE',
      `No answer from ${url}: ${describeError(error.cause ?? error)}. ` +
        'Run npx guildhand deploy, or give the address of the Worker as --url.',
    )
  })
  const json: WorkerResponse['json'] = Object(await response.json().catch(() => undefined))
  const reason = json.error?.message
  const { status } = response
  return { status, json, summary: reason ? `${status} (${reason})` : String(status) }
}
