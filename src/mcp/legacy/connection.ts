import type { Server } from '@modelcontextprotocol/sdk/server/index.js'
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js'
import {
  ErrorCode,
  McpError,
  ResultSchema,
  type ServerNotification,
  type ServerRequest,
} from '@modelcontextprotocol/sdk/types.js'
import type { output, ZodLiteral, ZodObject } from 'zod'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { CallOutcome } from '../calls/outcome.ts'
import { RPC_ERRORS } from '../protocol.ts'
import type { LegacyStream } from './run-call.ts'
import { SessionTransport } from './session-transport.ts'

type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>
type RequestSchema = ZodObject<{ method: ZodLiteral<string> }>

/** What a handler needs to know about the HTTP request that carried its message. */
type RequestExtras = { isBatch?: boolean }

/** The SDK sends any error's `code` and `data`. Its `McpError` would add a prefix to the message. */
function resultOrThrow(outcome: CallOutcome): UnknownRecord {
  if ('result' in outcome) return outcome.result
  throw Object.assign(new Error(), outcome.fault)
}

function noReplyError(error: unknown): GuildhandError {
  if (error instanceof McpError && error.code === ErrorCode.RequestTimeout) {
    return new GuildhandError('TIMED_OUT', 'No answer came in time. Make the call again.')
  }
  const message = `The MCP client did not answer: ${describeError(error)}`
  return new GuildhandError('CLIENT_REFUSED', message)
}

function streamOf({ signal, sendNotification, sendRequest }: Extra): LegacyStream {
  return {
    signal,
    notify: (notification) => sendNotification(notification as ServerNotification),
    ask: (request, timeout) =>
      sendRequest(request as ServerRequest, ResultSchema, { timeout, signal }).catch((error) => {
        throw noReplyError(error)
      }),
  }
}

/** Wraps the legacy SDK's server and transport for one session of `/mcp` or of the hub. */
export class SdkConnection {
  readonly #server: Server
  readonly #transport: SessionTransport

  constructor(server: Server, id: string) {
    this.#server = server
    this.#transport = new SessionTransport({ sessionIdGenerator: () => id })
  }

  /** The SDK reports invalid parameters as an internal error, so they are validated here instead. */
  on<Schema extends RequestSchema>(
    schema: Schema,
    handler: (request: output<Schema>, extra: Extra) => Promise<CallOutcome>,
  ): void {
    const anyParams = schema.pick({ method: true }).loose()
    this.#server.setRequestHandler(anyParams, async (request, extra) => {
      const { data, error } = schema.safeParse(request)
      if (data) return resultOrThrow(await handler(data, extra))
      const problems = error?.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)
      return resultOrThrow({
        fault: {
          code: RPC_ERRORS.invalidParams,
          message: `INVALID_INPUT: ${problems?.join('; ')}`,
        },
      })
    })
  }

  /** Like `on`, for a request that can send notifications, ask for input and be cancelled. */
  onCall<Schema extends RequestSchema>(
    schema: Schema,
    handler: (request: output<Schema>, stream: LegacyStream) => Promise<CallOutcome>,
  ): void {
    this.on(schema, (request, extra) => {
      const { isBatch = false } = (extra.authInfo?.extra ?? {}) as RequestExtras
      this.#endWhenCancelled(extra, isBatch)
      return handler(request, streamOf(extra))
    })
  }

  /** Call this after registering the handlers. The server then waits for `initialize`. */
  async open(): Promise<this> {
    await this.#server.connect(this.#transport)
    return this
  }

  handle(request: Request, parsedBody: unknown): Promise<Response> {
    // `authInfo` is the only value that the SDK passes from a request to its handler.
    const extras: RequestExtras = { isBatch: Array.isArray(parsedBody) }
    const authInfo = { token: '', clientId: '', scopes: [], extra: extras }
    return this.#transport.handleRequest(request, { parsedBody, authInfo })
  }

  close(): Promise<void> {
    return this.#server.close()
  }

  /** A cancelled call gets no response, and its open stream would keep the object awake. */
  #endWhenCancelled({ signal, requestId: id }: Extra, isBatch: boolean): void {
    // A batch shares one stream, which ends when each of its requests has been answered.
    const error = { code: RPC_ERRORS.refused, message: 'CANCELLED: The client gave the call up.' }
    const end = isBatch
      ? () => this.#transport.send({ jsonrpc: '2.0', id, error }).catch(() => {})
      : () => this.#transport.closeSSEStream(id)
    if (signal.aborted) end()
    else signal.addEventListener('abort', end)
  }
}
