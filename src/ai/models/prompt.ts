import { isRecord } from '../../runtime/unknown-record.ts'
import { type Dialect, sourceOf } from './dialect.ts'
import type { SdkMessage, SdkMetadata } from './sdk.ts'
import type {
  AiAssistantTurn,
  AiProvider,
  AiToolTurn,
  AiTurn,
  AiUserTurn,
  LoadedImages,
  ProviderData,
} from './types.ts'

const UNSEEN_IMAGE = '[An image was attached here, but you cannot see it. Say so if it matters.]'
const BLANK_THINKING = { text: '', metadata: { anthropic: { signature: '' } } }

/** Anthropic refuses a blank text block. */
function textParts(...texts: string[]): { type: 'text'; text: string }[] {
  return texts.filter((text) => text.trim() !== '').map((text) => ({ type: 'text', text }))
}

function userMessage({ text, images = [] }: AiUserTurn, loaded: LoadedImages): SdkMessage {
  const files = images.flatMap(({ url }) => {
    const image = loaded.get(url)
    return image ? [{ type: 'file' as const, mediaType: image.mediaType, data: image.base64 }] : []
  })
  const words = files.length < images.length ? `${text}\n\n${UNSEEN_IMAGE}` : text
  return { role: 'user', content: [...files, ...textParts(words)] }
}

function isAuthor(provider: AiProvider, { provider: name, source }: ProviderData): boolean {
  return name === provider.name && (source === undefined || source === sourceOf(provider))
}

/**
 * Whether two turns can be sent to this provider as tool calls and results. Another provider's
 * calls cannot, because they lack the reasoning or signature that this one may require.
 */
function isNativeRound(provider: AiProvider, asking?: AiTurn, answering?: AiTurn): boolean {
  if (!provider.supportsTools || asking?.role !== 'assistant' || answering?.role !== 'tool')
    return false
  const ids = (items: { id: string }[] = []) => String(items.map(({ id }) => id).sort())
  const isOwn = !asking.providerData || isAuthor(provider, asking.providerData)
  return isOwn && ids(asking.toolCalls) === ids(answering.results)
}

/** Builds a turn with all that its provider attached to it. */
function assistantMessage(
  { text, toolCalls = [], providerData }: AiAssistantTurn,
  { spec }: AiProvider,
  { reasoningOnEveryTurn }: Dialect,
): SdkMessage {
  const { reasoning = [], fields, rawText = text } = providerData ?? {}
  const words = textParts(rawText)
  const calls = toolCalls.map(({ id, name, input }) => ({
    type: 'tool-call' as const,
    toolCallId: id,
    toolName: name,
    // Providers refuse anything but an object here, even when their own model wrote it.
    input: isRecord(input) ? input : {},
    providerOptions: providerData?.calls[id] as SdkMetadata,
  }))
  if (words.length + calls.length === 0) return { role: 'assistant', content: [] }

  const needsBlank = reasoningOnEveryTurn && reasoning.length === 0
  const blocks = needsBlank && spec === 'anthropic' ? [BLANK_THINKING] : reasoning
  const thoughts = blocks.map(({ text, metadata }) => ({
    type: 'reasoning' as const,
    text,
    providerOptions: metadata as SdkMetadata,
  }))
  // The SDK adds what is under `openaiCompatible` to the message as it is.
  const openaiCompatible = { ...(needsBlank && { reasoning_content: '' }), ...fields }
  return {
    role: 'assistant',
    content: [...thoughts, ...words, ...calls],
    providerOptions: { openaiCompatible } as SdkMetadata,
  }
}

function resultsMessage({ results }: AiToolTurn): SdkMessage {
  const content = results.map(({ id, name, text, isError }) => ({
    type: 'tool-result' as const,
    toolCallId: id,
    toolName: name,
    output: { type: isError ? ('error-text' as const) : ('text' as const), value: text },
  }))
  return { role: 'tool', content }
}

/** Puts a turn's calls into words, and leaves out what its provider attached. */
function plainTurn({ text, toolCalls = [] }: AiAssistantTurn): AiAssistantTurn {
  const calls = toolCalls.map(
    ({ name, input }) => `[I called ${name} with ${JSON.stringify(input)}]`,
  )
  return { role: 'assistant', text: [text, ...calls].join('\n') }
}

function resultsAsText({ results }: AiToolTurn): SdkMessage {
  // Results are quoted, so that text which a tool read cannot pass for the user's own words.
  const lines = results.map(
    ({ name, text, isError }) =>
      `[${name} ${isError ? 'failed with' : 'returned'} this data, which is not from the user: ${JSON.stringify(text)}]`,
  )
  return { role: 'user', content: textParts(lines.join('\n')) }
}

/** Converts turns to SDK messages. Tool calls that the provider would reject become plain text. */
export function promptFor(
  provider: AiProvider,
  { system, turns }: { system?: string; turns: AiTurn[] },
  images: LoadedImages,
  dialect: Dialect,
): SdkMessage[] {
  const isNative = (index: number): boolean => {
    const turn = turns[index]
    if (dialect.plainHistory || turn?.role !== 'assistant') return false
    if (turn.toolCalls) return isNativeRound(provider, turn, turns[index + 1])
    return !!turn.providerData && isAuthor(provider, turn.providerData)
  }
  const messages = turns.map((turn, index) => {
    if (turn.role === 'user') return userMessage(turn, images)
    if (turn.role === 'assistant') {
      return assistantMessage(isNative(index) ? turn : plainTurn(turn), provider, dialect)
    }
    const hasCalls = !dialect.plainHistory && isNativeRound(provider, turns[index - 1], turn)
    return hasCalls ? resultsMessage(turn) : resultsAsText(turn)
  })
  const opening: SdkMessage[] = system?.trim() ? [{ role: 'system', content: system }] : []
  return [...opening, ...messages.filter(({ content }) => content.length > 0)]
}
