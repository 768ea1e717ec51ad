import {
  type JSONRPCMessage,
  type JSONRPCRequest,
  type JSONRPCResponse,
  type RequestId,
  StreamableHTTPClientTransport,
} from '@modelcontextprotocol/client'
import { recordAt } from '../../mcp/protocol.ts'
import type { RelayTarget } from './target.ts'

/** One connection to the URL. For a 2025 client, that is one session. */
export class HttpConnection {
  readonly transport: StreamableHTTPClientTransport
  readonly #started: Promise<void>
  readonly #waiting = new Map<RequestId | undefined, (response: JSONRPCResponse) => void>()

  /** `onMessage` gets the server's requests and notifications. */
  constructor({ url, token, local }: RelayTarget, onMessage: (message: JSONRPCMessage) => void) {
    const requestInit = { headers: { authorization: `Bearer ${token}` } }
    this.transport = new StreamableHTTPClientTransport(url, {
      requestInit,
      fetch: local?.fetch.bind(local),
    })
    this.transport.onmessage = (message) => {
      if ('method' in message) onMessage(message)
      else this.#waiting.get(message.id)?.(message)
    }
    this.#started = this.transport.start()
  }

  /** Settles in every case: with the response, or when its stream ends or `signal` aborts. */
  async request(request: JSONRPCRequest, signal: AbortSignal): Promise<JSONRPCResponse> {
    await this.#started
    signal.throwIfAborted()
    const answered = new Promise<JSONRPCResponse>((resolve, reject) => {
      this.#waiting.set(request.id, resolve)
      signal.addEventListener('abort', () => reject(signal.reason))
      const onRequestStreamEnd = () => reject(new Error('the connection closed early'))
      this.transport.send(request, { requestSignal: signal, onRequestStreamEnd }).catch(reject)
    })
    const response = await answered.finally(() => this.#waiting.delete(request.id))
    if (request.method === 'initialize' && 'result' in response) {
      this.transport.setProtocolVersion(String(recordAt(response, 'result').protocolVersion))
    }
    return response
  }
}
