import type { OpenAICompatibleProvider } from '@ai-sdk/openai-compatible'
import type { ChatExtras } from './chat-extras.ts'
import { type Dialect, isDeepSeekHost } from './dialect.ts'
import type { AiProvider } from './types.ts'

// Only the AI SDK's low-level provider interface is used. It makes one request and runs no tools.
export type SdkModel = ReturnType<OpenAICompatibleProvider['chatModel']>
export type SdkCallOptions = Parameters<SdkModel['doStream']>[0]
export type SdkMessage = SdkCallOptions['prompt'][number]
export type SdkMetadata = SdkMessage['providerOptions']
type Stream = Awaited<ReturnType<SdkModel['doStream']>>['stream']
export type StreamPart = Stream extends ReadableStream<infer Part> ? Part : never

/** DeepSeek thinks by default, and would spend all of a cap this small before it answered. */
const TOO_FEW_TOKENS_TO_THINK = 1024

/** Replaces the URL and auth header that the SDK would use with those in the settings. */
function fetchFor(provider: AiProvider): typeof fetch {
  const { url, headers: extra, authHeader, authScheme, key } = provider
  return (_url, init) => {
    const headers = new Headers(init?.headers)
    headers.delete('x-api-key')
    for (const [name, value] of Object.entries(extra)) headers.set(name, value)
    headers.set(authHeader, authScheme + key)
    // A redirect would carry the key to wherever it points.
    return fetch(url, { ...init, headers, redirect: 'manual' })
  }
}

/** Loads the code for this provider's wire format, and no other. */
export async function loadModel(
  provider: AiProvider,
  dialect: Dialect,
  extras: ChatExtras,
): Promise<SdkModel> {
  const send = fetchFor(provider)
  if (provider.spec === 'anthropic') {
    const { createAnthropic } = await import('@ai-sdk/anthropic')
    return createAnthropic({ baseURL: provider.url, fetch: send, apiKey: provider.key })(
      provider.model,
    )
  }
  const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible')
  return createOpenAICompatible({
    name: 'chat',
    baseURL: provider.url,
    fetch: async (url, init) => extras.watch(await send(url, init)),
    transformRequestBody({ max_tokens, ...body }) {
      const skipsThinking = isDeepSeekHost(provider) && max_tokens <= TOO_FEW_TOKENS_TO_THINK
      return {
        ...body,
        [dialect.completionTokens ? 'max_completion_tokens' : 'max_tokens']: max_tokens,
        ...(skipsThinking && { thinking: { type: 'disabled' } }),
      }
    },
  }).chatModel(provider.model)
}
