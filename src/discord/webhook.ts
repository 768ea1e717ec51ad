import type { APIMessage } from 'discord-api-types/v10'
import type { Env } from '../runtime/env.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { checkSubrequests } from '../runtime/subrequests.ts'
import { apiBase, requiredSetting } from '../settings/variables.ts'
import { formData } from './multipart.ts'
import type { FileUpload } from './request.ts'
import { discordError } from './response-error.ts'
import { USER_AGENT } from './user-agent.ts'

/** A call on an interaction's webhook. It needs no bot token, so it goes straight to Discord. */
export interface WebhookCall {
  /** Old payloads lack it. */
  applicationId: string | undefined
  token: string
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE'
  /** An ID or `@original`. A POST has none. */
  messageId?: string
  /** The interaction's ID, when the call is its initial response. */
  callbackOf?: string
  body?: object
  files?: FileUpload[]
  /** When the initial response was sent. Discord can take a few seconds to register it. */
  answeredAt: number
  /** Holds the end of a rate limit that is too long to wait for. Until then, nothing is sent. */
  limit?: { blockedUntil?: number }
}

const TIMEOUT_MS = 10_000
/** Discord rejects a call that arrives before the initial response, so wait this long first. */
const HEAD_START_MS = 50
const TOO_EARLY_WINDOW_MS = 6000
const MAX_RATE_LIMIT_WAIT_MS = 8000
const MAX_RETRIES = 3
const UNKNOWN_MESSAGE = 10008
const UNKNOWN_WEBHOOK = 10015
const ALREADY_ACKNOWLEDGED = 40060

interface WebhookResponse {
  /** The HTTP status, or 0 when no response arrived. */
  status: number
  data?: { code?: number; retry_after?: number }
  /** The body, if it is not JSON. */
  page?: string
  retryAfter?: string | null
}

function parseBody(text: string): WebhookResponse['data'] {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function pathOf(env: Env, { applicationId, token, messageId, callbackOf }: WebhookCall): string {
  const secret = encodeURIComponent(token)
  if (callbackOf) return `interactions/${callbackOf}/${secret}/callback`
  const webhook = `webhooks/${applicationId ?? requiredSetting(env, 'DISCORD_APPLICATION_ID')}/${secret}`
  return messageId ? `${webhook}/messages/${messageId}` : webhook
}

async function attempt(env: Env, call: WebhookCall): Promise<WebhookResponse> {
  const { method, body, files = [] } = call
  const url = `${apiBase(env)}/v10/${pathOf(env, call)}`
  const headers: Record<string, string> = { 'user-agent': USER_AGENT }
  if (body && files.length === 0) headers['content-type'] = 'application/json'
  // AbortSignal.timeout cannot be cleared, and its timer would keep a Durable Object awake.
  const timeout = new AbortController()
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS)
  try {
    const response = await fetch(url, {
      method,
      headers,
      body: files.length > 0 ? formData(body, files) : JSON.stringify(body),
      signal: timeout.signal,
    })
    const text = await response.text()
    const data = parseBody(text)
    // A 200 that is not JSON, such as a proxy's page, does not show that the call was applied.
    if (response.status === 200 && !data) return { status: 0 }
    const page = data ? undefined : text
    return { status: response.status, data, page, retryAfter: response.headers.get('retry-after') }
  } catch (error) {
    checkSubrequests(error)
    // The runtime's own error may quote the URL, which holds the token.
    return { status: 0 }
  } finally {
    clearTimeout(timer)
  }
}

function isTooEarly(call: WebhookCall, { data }: WebhookResponse): boolean {
  const unknown =
    data?.code === UNKNOWN_WEBHOOK ||
    (data?.code === UNKNOWN_MESSAGE && call.messageId === '@original')
  return unknown && Date.now() - call.answeredAt < TOO_EARLY_WINDOW_MS
}

/** The body gives fractions of a second. A long wait counts wherever it is stated. */
function rateLimitMs({ data, retryAfter }: WebhookResponse): number {
  const inHeader = 1000 * (Number(retryAfter) || 1)
  const inBody = 1000 * (data?.retry_after ?? inHeader / 1000)
  return inHeader > MAX_RATE_LIMIT_WAIT_MS ? Math.max(inHeader, inBody) : inBody
}

/** How long to wait before trying a failed call again, or undefined when that would be wrong. */
function retryDelay(
  call: WebhookCall,
  response: WebhookResponse,
  retries: number,
): number | undefined {
  if (retries >= MAX_RETRIES) return undefined
  if (response.status === 429) {
    const wait = rateLimitMs(response)
    return wait <= MAX_RATE_LIMIT_WAIT_MS ? wait : undefined
  }
  // A follow-up has no nonce, so one that may have landed is never sent again.
  const isRepeatable = call.method !== 'POST' || call.callbackOf
  return isInconclusive(response) && isRepeatable ? 250 * 2 ** retries : undefined
}

function isInconclusive({ status }: WebhookResponse): boolean {
  return status === 0 || status >= 500
}

function toError(call: WebhookCall, response: WebhookResponse): GuildhandError {
  if (!isInconclusive(response)) {
    const { status, data, page } = response
    const seconds = status === 429 ? rateLimitMs(response) / 1000 : undefined
    return discordError(status, data ?? page, `${call.method} of an interaction's reply`, seconds)
  }
  return new GuildhandError(
    'OUTCOME_UNKNOWN',
    'Discord did not confirm the reply, so it may or may not show. Look before sending it again.',
  )
}

/** Makes the call, with bounded retries, and returns the message that Discord answers with. */
export async function callWebhook(env: Env, call: WebhookCall): Promise<APIMessage> {
  const { limit = {} } = call
  const blockedMs = (limit.blockedUntil ?? 0) - Date.now()
  if (blockedMs > 0) throw toError(call, { status: 429, data: { retry_after: blockedMs / 1000 } })
  let retries = 0
  let tooEarlyDelay = HEAD_START_MS
  const lead = call.answeredAt + HEAD_START_MS - Date.now()
  if (lead > 0) await scheduler.wait(lead)
  while (true) {
    const response = await attempt(env, call)
    if (response.status >= 200 && response.status < 300) return response.data as APIMessage
    // The earlier attempt at the initial response arrived after all.
    if (retries > 0 && response.data?.code === ALREADY_ACKNOWLEDGED) return {} as APIMessage
    if (isTooEarly(call, response)) {
      await scheduler.wait(tooEarlyDelay)
      tooEarlyDelay = Math.min(tooEarlyDelay * 2, 1000)
      continue
    }
    // Requests during a block count against the bot's address, and can lengthen it.
    if (response.status === 429 && rateLimitMs(response) > MAX_RATE_LIMIT_WAIT_MS)
      limit.blockedUntil = Date.now() + rateLimitMs(response)
    const delay = retryDelay(call, response, retries++)
    if (delay === undefined) throw toError(call, response)
    await scheduler.wait(delay)
  }
}
