import type { IncomingHttpHeaders } from 'node:http'
import type { ProviderConfig } from '../../../settings/ai.ts'
import type { ReceivedTurn } from './turns.ts'

export type ApiSpec = ProviderConfig['spec']

/** A request in either wire format. An image's URL is a `data:` one. */
export interface ModelRequest {
  spec: ApiSpec
  model: string
  system: string | undefined
  turns: ReceivedTurn[]
  tools: string[]
  /** The body as it was sent. */
  raw: Record<string, unknown>
  headers: IncomingHttpHeaders
  /** With the query. */
  path: string
}

export interface StreamedReply {
  text?: string
  /** An `input` that is text is sent as it is, so it need not be JSON. */
  toolCalls?: { name: string; input: unknown }[]
  /** Signed reasoning text. The client must send it back with this reply's tool calls. */
  reasoning?: string
  /** Ends the reply as a refusal. A string is streamed first, as the reply's text. */
  refusal?: boolean | string
  /** Ends at the token cap. */
  capped?: boolean
  /** The stream closes before it says that it has finished. */
  truncate?: boolean
  /** Stops sending without closing: after the text if there is any, or else before the headers. */
  hang?: boolean
  chunkDelayMs?: number
  /** The stream stays open, after its text, until this resolves. */
  until?: Promise<unknown>
}

export interface ErrorReply {
  status: number
  body?: unknown
  headers?: Record<string, string>
}

export type ModelReply = StreamedReply | ErrorReply

/** A reply, ready for either format to write. */
export interface PreparedReply {
  model: string
  /** The body of the request that it answers. */
  request: ModelRequest['raw']
  reasoning: string | undefined
  /** The text, in pieces. */
  chunks: string[]
  calls: { id: string; name: string; json: string }[]
  stopReason: 'stop' | 'tools' | 'capped' | 'refusal'
}

export interface WireFormat {
  spec: ApiSpec
  /** Returns the request's API key. Throws `RequestError` if a required header is missing. */
  readApiKey(headers: IncomingHttpHeaders): string | undefined
  /** Throws `RequestError` or `ZodError`. `reasoningById` is keyed by tool call ID. */
  read(
    body: unknown,
    reasoningById: Map<string, string>,
  ): Pick<ModelRequest, 'model' | 'system' | 'turns' | 'tools'>
  /** Server-sent events: those that carry the answer, and those that say it has finished. */
  write(prepared: PreparedReply): { content: string[]; closing: string[] }
  errorBody(status: number, message: string): unknown
}

/** An assistant's message in OpenAI's format, with the fields that providers add to it. */
export interface ChatMessage {
  content?: string | null
  reasoning_content?: string
  reasoning?: string
  reasoning_details?: unknown[]
  extra_content?: unknown
  tool_calls?: { id: string; extra_content?: unknown }[]
}

/** What one provider adds to OpenAI's format. */
export interface ChatDialect {
  /** The added fields that it knows. A request with another's is refused. */
  fields: (keyof ChatMessage)[]
  /** Throws `RequestError`. `reasoning` is what came with the message's tool calls. */
  check(message: ChatMessage, sent: { reasoning?: string; hasTools: boolean }): void
  deltas(reply: PreparedReply): object[]
  /** The finish reason of a reply with tool calls. Default: `tool_calls`. */
  afterCalls?: string
}

/** One real provider: its wire format, its models, and its own words for two errors. */
export interface Profile {
  format: WireFormat
  models: string[]
  badKey: ErrorReply
  unknownModel(model: string): ErrorReply
}

export interface ModelServerOptions {
  /** The only key that is accepted. Default: any. */
  key?: string
  reply(request: ModelRequest): ModelReply
  /** Called with the reason whenever a request is one that a real provider would refuse. */
  onRejected?(reason: string): void
}
