import type { Env } from '../../runtime/env.ts'
import type { Logger } from '../../runtime/log.ts'
import type { AiConfig, ProviderConfig } from '../../settings/ai.ts'

export interface AiContext {
  env: Env
  log: Logger
  config: AiConfig
  /** The settings whose missing keys have been logged, so that each is logged only once. */
  warned: Set<string>
}

/** A provider whose key is set. */
export interface AiProvider extends ProviderConfig {
  name: string
  key: string
}

export interface Image {
  url: string
  mediaType?: string
}

export interface LoadedImage {
  mediaType: string
  base64: string
}

/** Downloaded images, keyed by URL. */
export type LoadedImages = ReadonlyMap<string, LoadedImage>
export type ImageLoader = (turns: AiTurn[], signal?: AbortSignal) => Promise<LoadedImages>

export interface AiToolCall {
  id: string
  name: string
  /** The unvalidated arguments, or the raw text if the model did not write valid JSON. */
  input: unknown
}

export interface AiToolResult {
  id: string
  name: string
  text: string
  isError: boolean
}

/** What a provider attached to its turn and wants back. It is never sent to another provider. */
export interface ProviderData {
  provider: string
  /** The wire format, host and model. Turns that 0.1.0 stored lack it. */
  source?: string
  /** Anthropic's thinking blocks. 0.1.0 kept every provider's reasoning here. */
  reasoning: { text: string; metadata?: unknown }[]
  /** Metadata such as thought signatures, keyed by tool call ID. */
  calls: Record<string, unknown>
  /** Fields of a message in OpenAI's format, such as `reasoning_content`. */
  fields?: Record<string, unknown>
  /** The text as the model wrote it, if it had reasoning between tags. */
  rawText?: string
}

export interface AiUserTurn {
  role: 'user'
  text: string
  images?: Image[]
}

export interface AiAssistantTurn {
  role: 'assistant'
  text: string
  toolCalls?: AiToolCall[]
  providerData?: ProviderData
}

export interface AiToolTurn {
  role: 'tool'
  results: AiToolResult[]
}

/** One message of a conversation. Turns are stored in the journal, so keys must not be renamed. */
export type AiTurn = AiUserTurn | AiAssistantTurn | AiToolTurn

export interface AiTool {
  name: string
  description: string
  /** JSON Schema. */
  inputSchema: object
}

export interface GenerateOptions {
  /** A provider's name, or an alias. */
  provider: string
  system?: string
  turns: AiTurn[]
  tools?: AiTool[]
  /** The provider's `max_tokens` is both the default and the maximum. */
  maxTokens?: number
  signal?: AbortSignal
  /** Pass the same loader to every round of a question, so that images are downloaded once. */
  loadImages?: ImageLoader
  /** This is called with '' when a refusal passes the question to another provider. */
  onText?(textSoFar: string): void
}

export interface Generation {
  text: string
  toolCalls: AiToolCall[]
  /** The turn to append to the conversation. */
  turn: AiAssistantTurn
  /** The name of the provider that answered, which may be a fallback. */
  provider: string
  /** Whether the answer stopped at the token limit. */
  truncated?: boolean
}
