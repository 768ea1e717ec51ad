import { byteLength } from '../../text/byte-length.ts'
import { ThinkTagFilter } from '../../text/think-tags.ts'
import { ChatExtras } from './chat-extras.ts'
import { dialectOf, mayStartInThought, sourceOf } from './dialect.ts'
import type { SdkMetadata, StreamPart } from './sdk.ts'
import type { AiAssistantTurn, AiProvider, AiToolCall, Generation, ProviderData } from './types.ts'

type Finish = Extract<StreamPart, { type: 'finish' }>['finishReason']

/** Finish reasons that the SDK does not know, such as Gemini's and DeepSeek's own. */
const FILTERED = /content_filter|safety|prohibited/i
const INTERRUPTED = /insufficient|error|abort|malformed/i
/** Five answers are remembered, and their data counts towards what one question may read. */
const MAX_REMEMBERED_BYTES = 32_000

/** This is thrown when a provider's content filter refuses the question. */
export class AiRefusal extends Error {}

function parseInput(text: string): unknown {
  try {
    return text.trim() === '' ? {} : JSON.parse(text)
  } catch {
    return text
  }
}

/** Collects the parts of one streamed response into a `Generation`. */
export class GenerationBuilder {
  readonly extras: ChatExtras = new ChatExtras()
  readonly #provider: AiProvider
  readonly #mayStartInThought: boolean
  readonly #filter = new ThinkTagFilter()
  readonly #calls: AiToolCall[] = []
  readonly #reasoning: ProviderData['reasoning'] = []
  readonly #callMetadata: ProviderData['calls'] = {}
  #rawText = ''
  #finish: Finish | undefined

  constructor(provider: AiProvider) {
    this.#provider = provider
    this.#mayStartInThought = mayStartInThought(provider)
  }

  get hasOutput(): boolean {
    return this.#rawText !== '' || this.#calls.length > 0 || this.#reasoning.length > 0
  }

  /** The text so far that is known to be part of the answer. */
  get textToShow(): string {
    const hasReasoned = this.#filter.hasSeenReasoning || this.#reasoning.length > 0
    return this.#mayStartInThought && !hasReasoned ? '' : this.#filter.answer
  }

  add(part: StreamPart): void {
    switch (part.type) {
      case 'text-delta':
        this.#rawText += part.delta
        this.#filter.add(part.delta)
        break
      case 'reasoning-start':
        this.#reasoning.push({ text: '' })
        this.#addReasoning('', part.providerMetadata)
        break
      case 'reasoning-delta':
        this.#addReasoning(part.delta, part.providerMetadata)
        break
      case 'tool-call':
        this.#addToolCall(part)
        break
      case 'finish':
        this.#finish = part.finishReason
        break
      case 'error':
        throw part.error
    }
  }

  /** Throws unless the provider said that it had finished. */
  complete(): Generation {
    const { unified, raw = '' } = this.#finish ?? {}
    if (unified === 'content-filter' || FILTERED.test(raw)) throw new AiRefusal(raw)
    if (raw === '' || INTERRUPTED.test(raw)) throw new Error(`The stream ended early. ${raw}`)

    const truncated = unified === 'length'
    const text = this.#filter.end(truncated)
    const turn: AiAssistantTurn = { role: 'assistant', text }
    const provider = this.#provider.name
    // The token limit may have cut a call's arguments short, so no call is run.
    if (truncated) return { text, toolCalls: [], turn, provider, truncated }

    const toolCalls = this.#calls
    const data = this.#providerData()
    if (toolCalls.length > 0) {
      turn.toolCalls = toolCalls
      turn.providerData = { ...data, ...(text !== this.#rawText && { rawText: this.#rawText }) }
    } else if (this.#isWorthRemembering(data)) {
      turn.providerData = data
    }
    return { text, toolCalls, turn, provider }
  }

  #providerData(): ProviderData {
    const author = { provider: this.#provider.name, source: sourceOf(this.#provider) }
    if (this.#provider.spec === 'anthropic') {
      return { ...author, reasoning: this.#reasoning, calls: this.#callMetadata }
    }
    const calls = this.#calls.flatMap(({ id }, position) => {
      const fields = this.extras.callFields(position)
      return fields ? [[id, { openaiCompatible: fields } as SdkMetadata]] : []
    })
    return {
      ...author,
      reasoning: [],
      calls: Object.fromEntries(calls),
      fields: this.extras.fields,
    }
  }

  /**
   * Claude refuses its thinking once anything before it has changed, as the system prompt has by the
   * next question: https://platform.claude.com/docs/build-with-claude/preserved-thinking
   */
  #isWorthRemembering({ reasoning, fields = {} }: ProviderData): boolean {
    const json = JSON.stringify([reasoning, fields])
    if (byteLength(json) > MAX_REMEMBERED_BYTES) return false
    if (reasoning.length > 0) return dialectOf(this.#provider).reasoningOnEveryTurn
    return Object.keys(fields).length > 0 && !json.includes('"format":"anthropic')
  }

  #addReasoning(text: string, metadata: unknown): void {
    const block = this.#reasoning.at(-1)
    if (!block) return
    block.text += text
    if (metadata) block.metadata = metadata
  }

  #addToolCall(part: Extract<StreamPart, { type: 'tool-call' }>): void {
    // Some servers leave the ID blank, or give every call the same one.
    const distinct = part.toolCallId && !this.#calls.some(({ id }) => id === part.toolCallId)
    const id = distinct ? part.toolCallId : `call_${crypto.randomUUID().slice(0, 8)}`
    this.#calls.push({ id, name: part.toolName, input: parseInput(part.input) })
    if (part.providerMetadata) this.#callMetadata[id] = part.providerMetadata
  }
}
