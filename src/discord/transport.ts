import { callObject, durableObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { requiredSetting } from '../settings/variables.ts'
import type { ApiResult } from './api/api-service.ts'
import { backOff, isRepeatable, MAX_ATTEMPTS, noResponseError, withNonce } from './api/retries.ts'
import { MAX_UPLOAD_BYTES, UPLOADS_BUSY, uploadBytes } from './api/upload-limit.ts'
import type { DiscordApi } from './api-object.ts'
import { errorFromData } from './errors.ts'
import type { DiscordRequest, FileUpload, Transport } from './request.ts'

/** With the back-off between them, these take about 20 seconds. */
const MAX_BUSY_ATTEMPTS = 12

/** The free plan allows one call to the object 50 fetches, and each read may use every attempt. */
const READS_PER_CALL = Math.floor(50 / MAX_ATTEMPTS)

const OBJECT_NAME = 'bot'

type ApiMethod = 'metrics' | 'condition' | 'recordTool' | 'watch' | 'unwatch' | 'publish'

/** A stub of the bot's `DiscordApi` object. A stub that has thrown stays broken, so keep none. */
export function discordApi(env: Env): Pick<DiscordApi, ApiMethod> {
  return durableObject(env, 'DISCORD_API', OBJECT_NAME)
}

/** RPC sends all of the buffer behind a view, and may send text at two bytes a character. */
function compactFile({ name, data, contentType, field }: FileUpload): FileUpload {
  const bytes = typeof data === 'string' ? new TextEncoder().encode(data) : data
  const isView = bytes.byteLength < bytes.buffer.byteLength
  return { name, data: isView ? new Uint8Array(bytes) : bytes, contentType, field }
}

/** Only plain data crosses RPC, and a body may hold builders that have a `toJSON`. */
function toSerializable(request: DiscordRequest): DiscordRequest {
  const bytes = uploadBytes(request)
  if (bytes > MAX_UPLOAD_BYTES) {
    throw new GuildhandError(
      'INVALID_REQUEST',
      `The files hold ${bytes} bytes; the limit for one request is ${MAX_UPLOAD_BYTES}. Send fewer.`,
    )
  }
  const { files, ...rest } = request
  const json = JSON.stringify(rest, (_, value) => (typeof value === 'bigint' ? `${value}` : value))
  return { ...JSON.parse(json), files: files?.map(compactFile) }
}

/** Sends the requests in one call to the Durable Object, and returns the result of each. */
function sendToObject(env: Env, requests: DiscordRequest[]): Promise<ApiResult[]> {
  return callObject(env, {
    binding: 'DISCORD_API',
    name: OBJECT_NAME,
    call: (api: DiscordApi, isRepeat) => api.send(requests, isRepeat),
    mayRepeat: () => requests.every(isRepeatable),
    unanswered: ({ message }) =>
      noResponseError(requests[0] as DiscordRequest, 0, `the DiscordApi object failed: ${message}`),
  })
}

function resultOf(outcome: ApiResult): unknown {
  if ('error' in outcome) throw errorFromData(outcome.error)
  return 'json' in outcome ? JSON.parse(outcome.json) : outcome.result
}

type ReadRequest = Pick<DiscordRequest, 'route' | 'path' | 'cache'>

/**
 * Makes several reads as the bot in one call to the Durable Object. Any failure throws, and a read
 * that is `false` gives undefined.
 */
export async function readTogether(
  env: Env,
  reads: [ReadRequest, ...(ReadRequest | false)[]],
): Promise<unknown[]> {
  requiredSetting(env, 'DISCORD_TOKEN')
  const requests = reads.flatMap((read) => (read ? { method: 'GET' as const, ...read } : []))
  const results = (await sendToObject(env, requests)).map(resultOf)
  return reads.map((read) => (read ? results.shift() : undefined))
}

/**
 * Makes any number of uncached reads in batches, because the free plan allows a request only 1,000
 * calls to Durable Objects. A 404 gives undefined, and any other failure throws.
 */
export async function readEach(env: Env, paths: string[], route?: string): Promise<unknown[]> {
  const results: unknown[] = []
  while (results.length < paths.length) {
    const next = paths.slice(results.length, results.length + READS_PER_CALL)
    const requests = next.map((path) => ({ method: 'GET' as const, route: route ?? path, path }))
    for (const outcome of await sendToObject(env, requests)) {
      const isMissing = 'error' in outcome && outcome.error.discord?.status === 404
      results.push(isMissing ? undefined : resultOf(outcome))
    }
  }
  return results
}

/**
 * Sends requests as the bot, through the `DiscordApi` Durable Object. A transport for just one
 * call may be given that call's ID, which becomes a message's nonce.
 */
export function botTransport(env: Env, callId?: string): Transport {
  return async (given) => {
    if (given.auth !== false) requiredSetting(env, 'DISCORD_TOKEN')
    const request = withNonce(toSerializable(given), callId)
    for (let attempt = 1; ; attempt++) {
      const [outcome] = (await sendToObject(env, [request])) as [ApiResult]
      const isBusy = 'error' in outcome && outcome.error.code === UPLOADS_BUSY
      if (!isBusy || attempt === MAX_BUSY_ATTEMPTS) return resultOf(outcome)
      // The files wait here, so that they take none of the shared object's memory.
      await backOff(attempt)
    }
  }
}
