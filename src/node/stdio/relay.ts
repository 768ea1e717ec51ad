import { setTimeout as sleep } from 'node:timers/promises'
import type {
  JSONRPCMessage,
  JSONRPCRequest,
  JSONRPCResponse,
  RequestId,
} from '@modelcontextprotocol/client'
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio'
import { recordAt } from '../../mcp/protocol.ts'
import { statusOf, toRelayError } from './errors.ts'
import { HttpConnection } from './http-connection.ts'
import type { RelayTarget } from './target.ts'

const REQUEST_TIMEOUT_MS = 20_000
const SHUTDOWN_TIMEOUT_MS = 1_000
/** These may wait for a person or for an event, so they have no deadline. */
const OPEN_ENDED = ['tools/call', 'prompts/get', 'resources/read', 'subscriptions/listen']

/** Passes MCP messages of any protocol version between stdio and a bot. */
export class Relay {
  readonly #target: RelayTarget
  readonly #client = new StdioServerTransport()
  readonly #running = new Map<RequestId, AbortController>()
  /** The requests to repeat if a 2025 session must be opened again, `initialize` first. */
  readonly #setup = new Map<string, JSONRPCRequest>()
  #connection: HttpConnection
  /** Later messages wait for `initialize`, whose answer names the session. */
  #opened: Promise<unknown> = Promise.resolve()
  #reopening: Promise<void> | undefined

  constructor(target: RelayTarget) {
    this.#target = target
    this.#connection = this.#connect()
  }

  start(): Promise<void> {
    this.#client.onmessage = (message) => this.#receive(message).catch(this.#report)
    this.#client.onerror = () => console.error('A line on stdin was not JSON-RPC, and was skipped.')
    this.#client.onclose = () => this.#stop()
    return this.#client.start()
  }

  readonly #report = (error: unknown) => console.error(toRelayError(error, this.#target).message)

  #sendToClient(message: JSONRPCMessage): void {
    // Writing fails only once the client has gone.
    this.#client.send(message).catch(() => {})
  }

  #connect(): HttpConnection {
    return new HttpConnection(this.#target, (message) => this.#sendToClient(message))
  }

  async #receive(message: JSONRPCMessage): Promise<void> {
    if ('method' in message && 'id' in message) {
      const answered = this.#handleRequest(message)
      if (message.method === 'initialize') this.#opened = answered
      return answered
    }
    if ('method' in message && message.method === 'notifications/cancelled') {
      this.#running.get(message.params?.requestId as RequestId)?.abort()
    }
    await this.#opened
    // A 2026 client cancels by closing the request's stream, and sends nothing but requests.
    if (this.#setup.has('initialize')) await this.#connection.transport.send(message)
  }

  async #handleRequest(request: JSONRPCRequest): Promise<void> {
    const cancel = new AbortController()
    this.#running.set(request.id, cancel)
    const deadline = OPEN_ENDED.includes(request.method)
      ? []
      : [AbortSignal.timeout(REQUEST_TIMEOUT_MS)]
    try {
      await this.#opened
      const response = await this.#forward(request, AbortSignal.any([cancel.signal, ...deadline]))
      if ('result' in response) this.#remember(request)
      this.#sendToClient(this.#target.local?.amend(request, response) ?? response)
    } catch (error) {
      if (cancel.signal.aborted) return
      this.#report(error)
      this.#sendToClient({
        jsonrpc: '2.0',
        id: request.id,
        error: toRelayError(error, this.#target),
      })
    } finally {
      this.#running.delete(request.id)
    }
  }

  /**
   * Only a 404 is retried, because it means that the session had ended and nothing ran.
   * https://modelcontextprotocol.io/specification/2025-06-18/basic/transports#streamable-http
   */
  async #forward(request: JSONRPCRequest, signal: AbortSignal): Promise<JSONRPCResponse> {
    const connection = this.#connection
    try {
      return await connection.request(request, signal)
    } catch (error) {
      if (statusOf(error) !== 404 || connection.transport.sessionId === undefined) throw error
    }
    if (connection === this.#connection) {
      this.#reopening ??= this.#reopen().finally(() => {
        this.#reopening = undefined
      })
      await this.#reopening
    }
    return this.#connection.request(request, signal)
  }

  #remember(request: JSONRPCRequest): void {
    const { method } = request
    const subscription = `subscription ${recordAt(request, 'params').uri}`
    if (method === 'initialize' || method === 'logging/setLevel') this.#setup.set(method, request)
    if (method === 'resources/subscribe') this.#setup.set(subscription, request)
    if (method === 'resources/unsubscribe') this.#setup.delete(subscription)
  }

  async #reopen(): Promise<void> {
    const connection = this.#connect()
    for (const request of [...this.#setup.values()]) {
      await connection.request(request, AbortSignal.timeout(REQUEST_TIMEOUT_MS))
      if (request.method !== 'initialize') continue
      await connection.transport.send({ jsonrpc: '2.0', method: 'notifications/initialized' })
    }
    this.#connection = connection
  }

  async #stop(): Promise<void> {
    const ended = this.#connection.transport.terminateSession().catch(this.#report)
    await Promise.race([ended, sleep(SHUTDOWN_TIMEOUT_MS)])
    process.exit()
  }
}
