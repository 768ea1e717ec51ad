import type { OpenAICompatibleProvider } from '@ai-sdk/openai-compatible'
import type { Provider } from './providers.ts'

// The AI SDK's provider interface, which makes one request and cannot run a tool.
export type Model = ReturnType<OpenAICompatibleProvider['chatModel']>
export type Call = Parameters<Model['doStream']>[0]
export type Message = Call['prompt'][number]
export type Metadata = Message['providerOptions']
type Stream = Awaited<ReturnType<Model['doStream']>>['stream']
export type StreamPart = Stream extends ReadableStream<infer Part> ? Part : never

export interface Dialect {
  /** OpenAI's reasoning models refuse `max_tokens`, and many other servers know nothing else. */
  completionTokens: boolean
}

/** The SDK would add a path and its own auth header. The settings decide both. */
function fetchFor({ url, headers: extra, authHeader, authScheme, key }: Provider): typeof fetch {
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
export async function loadModel(provider: Provider, dialect: Dialect): Promise<Model> {
  const connection = { baseURL: provider.url, fetch: fetchFor(provider) }
  if (provider.spec === 'anthropic') {
    const { createAnthropic } = await import('@ai-sdk/anthropic')
    return createAnthropic({ ...connection, apiKey: provider.key })(provider.model)
  }
  const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible')
  return createOpenAICompatible({
    ...connection,
    // The SDK files a thought signature under this name, and sends back only those under "google".
    name: 'google',
    transformRequestBody: ({ max_tokens, ...body }) => ({
      ...body,
      [dialect.completionTokens ? 'max_completion_tokens' : 'max_tokens']: max_tokens,
    }),
  }).chatModel(provider.model)
}
