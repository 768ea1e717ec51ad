import { Deadline, pause } from './deadline.ts'
import { type Dialect, dialectAfter, dialectOf } from './dialect.ts'
import { type AiFailure, failureOf, isRetryable, logError } from './failure.ts'
import { GenerationBuilder } from './generation-builder.ts'
import { promptFor } from './prompt.ts'
import { loadModel, type SdkCallOptions } from './sdk.ts'
import type { AiContext, AiProvider, GenerateOptions, Generation, LoadedImages } from './types.ts'

const BACKOFF_MS = [500, 1500]
/** A user is waiting, so a longer `Retry-After` is reported as an error. */
const MAX_RETRY_AFTER_MS = 5000
const BAD_REQUEST = 400

interface ProviderRequest extends Omit<GenerateOptions, 'provider'> {
  images: LoadedImages
  /** Set this to false to give up at the first 429 or 5xx. */
  retry?: boolean
}

function callFor(
  provider: AiProvider,
  question: ProviderRequest,
  dialect: Dialect,
): SdkCallOptions {
  const { tools = [], maxTokens = provider.maxTokens, images } = question
  const definitions = tools.map((tool) => ({ type: 'function' as const, ...tool }))
  return {
    prompt: promptFor(provider, question, images, dialect),
    // A model that thinks in private sends only events that the SDK would skip, and is not silent.
    includeRawChunks: true,
    maxOutputTokens: Math.min(maxTokens, provider.maxTokens),
    ...(provider.supportsTools && tools.length > 0 && { tools: definitions }),
  }
}

/** Makes one HTTP request. Each chunk restarts the timeout, so a long answer is not cut off. */
async function attempt(
  provider: AiProvider,
  question: ProviderRequest,
  dialect: Dialect,
): Promise<Generation | AiFailure> {
  const builder = new GenerationBuilder(provider)
  const model = await loadModel(provider, dialect, builder.extras)
  const deadline = new Deadline(provider.timeoutSecs * 1000, question.signal)
  try {
    const call = { ...callFor(provider, question, dialect), abortSignal: deadline.signal }
    const { stream } = await model.doStream(call)
    let shown = ''
    for await (const part of stream) {
      deadline.restart()
      builder.add(part)
      if (builder.textToShow === shown) continue
      shown = builder.textToShow
      question.onText?.(shown)
    }
    return builder.complete()
  } catch (error) {
    const failure = failureOf(error, deadline.signal, builder.hasOutput)
    deadline.cancel()
    return failure
  } finally {
    deadline.clear()
  }
}

function isRequestRejected({ code, status = 0 }: AiFailure): boolean {
  return code === 'AI_FAILED' && status >= BAD_REQUEST
}

/** Asks one provider, and retries only if no output has arrived. */
export async function askProvider(
  ai: AiContext,
  provider: AiProvider,
  given: ProviderRequest,
): Promise<Generation> {
  const waits = given.retry === false ? [] : [...BACKOFF_MS]
  const hasHistory = given.turns.some(({ role }) => role === 'assistant')
  let dialect = dialectOf(provider)
  let question = given
  for (;;) {
    const outcome = await attempt(provider, question, dialect)
    if (!('code' in outcome)) return outcome

    const rejected = isRequestRejected(outcome)
    const mayBeHistory = hasHistory && !isRetryable(outcome)
    const wanted = rejected && dialectAfter(outcome.detail, dialect, mayBeHistory)
    if (wanted) {
      ai.log.debug('a request is sent again in another form', {
        provider: provider.name,
        ...wanted,
      })
      dialect = wanted
    } else if (rejected && !provider.supportsVision && question.images.size > 0) {
      question = { ...question, images: new Map() }
    } else {
      const backoff = isRetryable(outcome) ? waits.shift() : undefined
      const { retryAfterMs } = outcome
      if (backoff === undefined || (retryAfterMs ?? 0) > MAX_RETRY_AFTER_MS) {
        throw logError(ai, provider, outcome)
      }
      await pause(retryAfterMs ?? backoff, question.signal)
    }
  }
}
