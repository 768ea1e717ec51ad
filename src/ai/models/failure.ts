import { GuildhandError } from '../../runtime/errors.ts'
import { redact } from '../../runtime/redact.ts'
import { AiRefusal } from './generation-builder.ts'
import type { AiContext, AiProvider } from './types.ts'

const MAX_DETAIL_LENGTH = 1000
const BAD_REQUEST = 400
const TOO_MANY_REQUESTS = 429
const SERVER_ERROR = 500
const OVERLOADED = 529
/** DeepSeek, OpenRouter and xAI report a refusal as an error, and not as a finish reason. */
const CONTENT_RISK = /Content Exists Risk|requires moderation|Content violates usage guidelines/i

const MESSAGES = {
  AI_REFUSED: 'The AI declined to answer that. Try asking another way.',
  AI_RATE_LIMITED: 'The AI provider is getting too many requests. Try again in a minute.',
  AI_TIMEOUT: 'The AI took too long to answer. Try again, or ask for something shorter.',
  AI_CANCELLED: 'The question was cancelled.',
  AI_BAD_KEY: "The AI provider did not accept the bot's key. The bot's owner needs to check it.",
  AI_BAD_MODEL:
    "The AI provider does not have the bot's model, which may have been retired. The bot's owner " +
    'needs to name a current one in config.toml.',
  AI_NO_CREDIT:
    "The bot's account with the AI provider has no credit. Its owner needs to add some.",
  AI_FAILED: "The AI could not finish an answer. Try again. The bot's log has the reason.",
}

const BY_STATUS: Record<number, keyof typeof MESSAGES> = {
  401: 'AI_BAD_KEY',
  402: 'AI_NO_CREDIT',
  403: 'AI_BAD_KEY',
  [TOO_MANY_REQUESTS]: 'AI_RATE_LIMITED',
}

/**
 * A provider's words say more than its status. Gemini and xAI answer a bad key with 400, and an
 * empty account is a 400 at Anthropic, a 403 at xAI and a 429 at OpenAI.
 */
const BY_TEXT: [RegExp, keyof typeof MESSAGES][] = [
  [/credit balance is too low|insufficient_quota|(any|all available) credits/i, 'AI_NO_CREDIT'],
  [/(incorrect|valid) API.key|API.key.(not valid|invalid|expired)/i, 'AI_BAD_KEY'],
  [/supported API model names|not a valid model|No endpoints found for|"model: /i, 'AI_BAD_MODEL'],
  [
    /\bmodel.{0,80}(not.found|not exist|no longer available|retired|decommissioned|(was|been) deprecated)/i,
    'AI_BAD_MODEL',
  ],
]

/** Why one request gave no answer. */
export interface AiFailure {
  code: keyof typeof MESSAGES
  /** The provider's own error text. It may hold secrets, so it goes only to the log. */
  detail: string
  /** The HTTP status. It is left out once output has arrived, which rules out a retry. */
  status?: number
  retryAfterMs?: number
}

/** The SDK's `APICallError`, or the body of an error event in a stream. */
interface SdkError {
  message?: string
  type?: string
  statusCode?: number
  /** OpenRouter puts the HTTP status here once its stream has begun. */
  code?: unknown
  responseBody?: string
  responseHeaders?: Record<string, string>
  cause?: { message?: string }
}

function statusOf({ type, statusCode, code }: SdkError): number | undefined {
  if (type === 'overloaded_error') return OVERLOADED
  return statusCode ?? (typeof code === 'number' && code >= BAD_REQUEST ? code : undefined)
}

export function failureOf(error: unknown, signal: AbortSignal, hasOutput: boolean): AiFailure {
  if (signal.aborted) {
    const timedOut = signal.reason?.name === 'TimeoutError'
    return { code: timedOut ? 'AI_TIMEOUT' : 'AI_CANCELLED', detail: String(signal.reason) }
  }
  const thrown = (error ?? {}) as SdkError
  const detail = [thrown.responseBody || thrown.message, thrown.cause?.message].join(' ').trim()
  if (error instanceof AiRefusal || CONTENT_RISK.test(detail)) return { code: 'AI_REFUSED', detail }

  const status = statusOf(thrown)
  const retryAfterMs = Number.parseFloat(thrown.responseHeaders?.['retry-after'] ?? '') * 1000
  const isAboutRequest = status !== undefined && status >= BAD_REQUEST && status < SERVER_ERROR
  const named = isAboutRequest ? BY_TEXT.find(([words]) => words.test(detail))?.[1] : undefined
  const code = named ?? BY_STATUS[status ?? 0] ?? 'AI_FAILED'
  // A rate limit's code alone would have the request repeated.
  if (hasOutput) return { code: code === 'AI_RATE_LIMITED' ? 'AI_FAILED' : code, detail }
  return { code, detail, status, ...(retryAfterMs >= 0 && { retryAfterMs }) }
}

export function isRetryable({ code, status = 0 }: AiFailure): boolean {
  return code === 'AI_RATE_LIMITED' || status >= SERVER_ERROR
}

export function aiError(code: AiFailure['code']): GuildhandError {
  return new GuildhandError(code, MESSAGES[code])
}

/** Asking again would not help when the model's reasoning has taken all of `max_tokens`. */
export function noRoomToAnswer(): GuildhandError {
  return new GuildhandError(
    'AI_FAILED',
    "The model reached its token limit before it began to answer. The bot's owner can raise the limit.",
  )
}

/** Logs the provider's error with secrets redacted, and returns an error that is safe to show. */
export function logError(ai: AiContext, provider: AiProvider, failure: AiFailure): GuildhandError {
  const { code, status } = failure
  const secrets = [
    ...Object.values(provider.headers),
    ...new URL(provider.url).searchParams.values(),
  ]
  // `redact` skips short values, so a short key has to be replaced separately.
  const detail = redact(failure.detail, ai.env, [provider.key, ...secrets])
    .replaceAll(provider.key, '[redacted]')
    .slice(0, MAX_DETAIL_LENGTH)
  ai.log.warn('a model gave no answer', {
    provider: provider.name,
    model: provider.model,
    code,
    status,
    detail,
  })
  return aiError(code)
}
