import { watchChanges } from '../discord/api/watch.ts'
import type { UnknownRecord } from '../runtime/unknown-record.ts'
import type { McpRequest } from './protocol.ts'
import { askShared } from './shared/client.ts'

const KEEP_ALIVE_MS = 25_000
const KEEP_ALIVE = ': keep-alive\n\n'
/** If every check fails, the stream would go silent, so it ends and the client opens another. */
const MAX_FAILURES_IN_A_ROW = 3

interface StreamOptions {
  /** The stream's first and last events. */
  opening?: string
  closing?: string
  /** What each notification carries beside its URI. */
  params?: UnknownRecord
  onEnd?(): void
}

/**
 * A stream of resource updates. Most clients keep one open all day, which would keep an object awake
 * and billed. So the Worker holds it, and asks the shared object only what each change touches.
 */
export class ChangeStream {
  readonly body: ReadableStream<Uint8Array>
  readonly #inbound: McpRequest
  readonly #options: StreamOptions
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>
  readonly #keepAlive = setInterval(() => this.#write(KEEP_ALIVE), KEEP_ALIVE_MS)
  #uris: string[] = []
  #watching: AbortController | undefined
  #hasEnded = false

  constructor(inbound: McpRequest, options: StreamOptions) {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>()
    this.body = readable
    this.#inbound = inbound
    this.#options = options
    this.#writer = writable.getWriter()
    this.#write(options.opening ?? KEEP_ALIVE)
    inbound.request.signal.addEventListener('abort', this.end)
  }

  readonly end = (): void => {
    if (this.#hasEnded) return
    this.#hasEnded = true
    clearInterval(this.#keepAlive)
    this.#watching?.abort()
    if (this.#options.closing) this.#write(this.#options.closing)
    this.#options.onEnd?.()
    this.#writer.close().catch(() => {})
  }

  /** Replaces the URIs that the client is told about. Never throws. */
  async subscribe(uris: string[]): Promise<void> {
    this.#uris = uris
    if (uris.length === 0) {
      this.#watching?.abort()
      this.#watching = undefined
    } else if (!this.#watching) {
      this.#watching = new AbortController()
      const { signal } = this.#watching
      await this.#watch(signal).catch((error) => {
        const { log } = this.#inbound.runtime
        if (!signal.aborted) log.warn('a resource subscription ended', { error })
      })
      if (!signal.aborted) this.end()
    }
  }

  /** Resolves when the signal aborts or the sign-in ends. */
  async #watch(signal: AbortSignal): Promise<void> {
    const { runtime, access, member } = this.#inbound
    let failures = 0
    for await (const changes of watchChanges(runtime.env, signal)) {
      const asked = { access, member, uris: this.#uris, changes }
      const found = await askShared(runtime.env, 'findChanged', asked)
      if (!found || signal.aborted) return
      for (const uri of found.changed) this.#notify(uri)
      failures = found.changed.length > 0 ? 0 : failures + found.errors.length
      if (failures >= MAX_FAILURES_IN_A_ROW) throw new Error(found.errors.at(-1))
    }
  }

  #notify(uri: string): void {
    const params = { uri, ...this.#options.params }
    const message = { jsonrpc: '2.0', method: 'notifications/resources/updated', params }
    this.#write(`event: message\ndata: ${JSON.stringify(message)}\n\n`)
  }

  #write(text: string): void {
    this.#writer.write(new TextEncoder().encode(text)).catch(this.end)
  }
}
