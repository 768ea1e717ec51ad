import { GuildhandError } from '../config/errors.ts'
import { durableObject, type Env, requiredSetting } from '../config/settings.ts'
import { backOff, isRepeatable, MAX_ATTEMPTS, unanswered, withNonce } from './api/repeating.ts'
import type { Outcome } from './api/service.ts'
import { MAX_UPLOAD_BYTES, UPLOADS_BUSY, uploadBytes } from './api/uploads.ts'
import type { DiscordApi } from './api-object.ts'
import { errorFromData } from './errors.ts'
import type { DiscordRequest, FileUpload, Transport } from './request.ts'

/** With the back-off between them, these take about 20 seconds. */
const MAX_BUSY_ATTEMPTS = 12

type ApiMethod = 'send' | 'metrics' | 'recordTool' | 'watch' | 'unwatch' | 'publish'

/** A stub of the bot's `DiscordApi` object. A stub that has thrown stays broken, so keep none. */
export function discordApi(env: Env): Pick<DiscordApi, ApiMethod> {
  return durableObject(env, 'DISCORD_API', 'bot')
}

/** RPC sends all of the buffer behind a view, however small the view. */
function ownBytes({ name, data, contentType, field }: FileUpload): FileUpload {
  const isView = typeof data !== 'string' && data.byteLength < data.buffer.byteLength
  return { name, data: isView ? new Uint8Array(data) : data, contentType, field }
}

/** Only plain data crosses RPC, and a body may hold builders that have a `toJSON`. */
function plainRequest(request: DiscordRequest): DiscordRequest {
  const bytes = uploadBytes(request)
  if (bytes > MAX_UPLOAD_BYTES) {
    throw new GuildhandError(
      'INVALID_REQUEST',
      `The files hold ${bytes} bytes; the limit for one request is ${MAX_UPLOAD_BYTES}. Send fewer.`,
    )
  }
  const { files, ...rest } = request
  const json = JSON.stringify(rest, (_, value) => (typeof value === 'bigint' ? `${value}` : value))
  return { ...JSON.parse(json), files: files?.map(ownBytes) }
}

/** A deploy restarts the object, and loses the calls that were in it. */
async function callObject(env: Env, request: DiscordRequest): Promise<Outcome> {
  for (let attempt = 1; ; attempt++) {
    const api = discordApi(env)
    try {
      return await api.send(request, attempt > 1)
    } catch (error) {
      const { overloaded } = error as { overloaded?: boolean }
      if (overloaded || attempt === MAX_ATTEMPTS || !isRepeatable(request)) {
        throw unanswered(request, 0, `the DiscordApi object failed: ${(error as Error).message}`)
      }
      await backOff(attempt)
    }
  }
}

/**
 * Sends requests as the bot, through the `DiscordApi` Durable Object. A transport for just one
 * call may be given that call's ID, which becomes a message's nonce.
 */
export function botTransport(env: Env, callId?: string): Transport {
  return async (given) => {
    if (given.auth !== false) requiredSetting(env, 'DISCORD_TOKEN')
    const request = withNonce(plainRequest(given), callId)
    for (let attempt = 1; ; attempt++) {
      const outcome = await callObject(env, request)
      if (!('error' in outcome)) return outcome.result
      if (outcome.error.code !== UPLOADS_BUSY || attempt === MAX_BUSY_ATTEMPTS) {
        throw errorFromData(outcome.error)
      }
      // The files wait here, so that they take none of the shared object's memory.
      await backOff(attempt)
    }
  }
}
