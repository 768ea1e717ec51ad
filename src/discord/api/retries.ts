import { DiscordError } from '../errors.ts'
import type { DiscordRequest } from '../request.ts'
import { discordError } from '../response-error.ts'
import { callLabel } from './call-label.ts'
import type { DiscordResponse } from './send-request.ts'

export const MAX_ATTEMPTS = 3
const FIRST_BACK_OFF_MS = 250
const MAX_BACK_OFF_MS = 2000
const MAX_NONCE_LENGTH = 25
const IDEMPOTENT_POSTS = /^\/(users\/@me\/channels|channels\/\d+\/typing)$/

interface NonceFields {
  nonce?: unknown
  enforce_nonce?: boolean
}

function messageSent({ method, path, body }: DiscordRequest): NonceFields | undefined {
  return method === 'POST' && /^\/channels\/\d+\/messages$/.test(path) ? (body ?? {}) : undefined
}

/** Given a nonce that it has just seen, Discord returns the first message and posts no second. */
export function withNonce(request: DiscordRequest, callId?: string): DiscordRequest {
  const message = messageSent(request)
  if (!message || message.nonce != null || message.enforce_nonce === false) return request
  const nonce = (callId ?? crypto.randomUUID().replaceAll('-', '')).slice(0, MAX_NONCE_LENGTH)
  return { ...request, body: { ...message, nonce, enforce_nonce: true } }
}

/** Whether sending the request twice has the same effect as sending it once. */
export function isRepeatable(request: DiscordRequest): boolean {
  // An edit adds its files to those that the message has.
  if (request.method === 'PATCH') return !request.files?.length
  if (request.method !== 'POST') return true
  const message = messageSent(request)
  if (message) return message.enforce_nonce === true && message.nonce != null
  return IDEMPOTENT_POSTS.test(request.path)
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}

/** Waits before a retry. The jitter keeps calls that failed together from retrying together. */
export function backOff(attempt: number): Promise<void> {
  const ms = Math.min(FIRST_BACK_OFF_MS * 2 ** (attempt - 1), MAX_BACK_OFF_MS)
  return sleep(ms * (0.75 + Math.random() / 2))
}

/**
 * When a kept-alive connection resets, workerd silently resends a DELETE. So an error such as
 * "Unknown Role" may be the response to the second copy, after the first one succeeded.
 */
export function rejectionError(
  request: DiscordRequest,
  { status, body }: DiscordResponse,
): DiscordError {
  const error = discordError(status, body, callLabel(request))
  if (request.method !== 'DELETE' || status !== 404 || !error.discordCode) return error
  const message = `${error.message.replace(/\.$/, '')}. It was gone already, or this removed it and the answer was lost.`
  return new DiscordError('OUTCOME_UNKNOWN', message, error)
}

/** The error for a request that may have reached Discord, but got no definite response. */
export function noResponseError(
  request: DiscordRequest,
  status: number,
  cause: string,
): DiscordError {
  const call = callLabel(request)
  if (request.method === 'GET') {
    const message = `${call} got no answer (${cause}). Try again later.`
    return new DiscordError('DISCORD_UNAVAILABLE', message, { status })
  }
  const message = `${call} may or may not have been applied (${cause}). Check before repeating it.`
  return new DiscordError('OUTCOME_UNKNOWN', message, { status })
}
