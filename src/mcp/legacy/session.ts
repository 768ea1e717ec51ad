import type { App } from '../../handlers/app.ts'
import type { Runtime } from '../../handlers/base-context.ts'
import type { Env } from '../../runtime/env.ts'
import { isRecord } from '../../runtime/unknown-record.ts'
import { DAY_MS } from '../../store/limits.ts'
import type { Access } from '../../tools/authorize/access.ts'
import { readForwarded } from '../forward.ts'
import { httpErrorResponse, LEGACY_VERSIONS, mcpRuntime, recordAt } from '../protocol.ts'
import { SESSION_HEADER } from '../session-header.ts'
import type { SdkConnection } from './connection.ts'
import { hubQuery, INITIALIZE_HEADER, ownerKey, unknownSession } from './headers.ts'
import type { Preferences, SessionContext } from './run-call.ts'

const IDLE_LIFETIME_MS = 7 * DAY_MS
const RECORD_KEY = 'session'
const RECORD_VERSION = 1
const JSON_HEADERS = {
  accept: 'application/json, text/event-stream',
  'content-type': 'application/json',
}

/** What restores a session after its object is evicted. This is a stored format. */
interface SessionRecord extends Preferences {
  version: typeof RECORD_VERSION
  /** The `ownerKey` of whoever opened the session. */
  owner: string
  /** The client's `initialize` request. */
  opening: unknown
  expiresAt: number
}

interface SessionRequest {
  id: string
  access: Access
  /** The query string, if the request is for the hub. */
  hub: string | undefined
  request: Request
  body: unknown
}

async function readSessionRequest(request: Request): Promise<SessionRequest> {
  const { headers, url } = request
  const { access, body } = await readForwarded(request)
  // A server without tasks must ignore `task` and run the request, but the SDK would reject it.
  for (const message of [body].flat()) {
    if (isRecord(message) && isRecord(message.params)) delete message.params.task
  }
  return { id: headers.get(SESSION_HEADER) ?? '', access, hub: hubQuery(url), request, body }
}

/** Runs one legacy client's session, inside an `McpSession` Durable Object. */
export class LegacySession {
  readonly #runtime: Runtime
  readonly #state: DurableObjectState
  #record: SessionRecord | undefined
  #connection: Promise<SdkConnection> | undefined

  constructor(app: App, state: DurableObjectState, env: Env) {
    this.#runtime = mcpRuntime(app, env)
    this.#state = state
    const record = state.storage.kv.get<SessionRecord>(RECORD_KEY)
    // A record of another version counts as none, and its client connects again.
    this.#record = record?.version === RECORD_VERSION ? record : undefined
  }

  async fetch(request: Request): Promise<Response> {
    const incoming = await readSessionRequest(request)
    if (request.headers.has(INITIALIZE_HEADER)) return this.#initialize(incoming)

    const record = this.#record
    if (record?.owner !== ownerKey(incoming.access, incoming.hub)) {
      return httpErrorResponse(unknownSession(), incoming.body)
    }
    if (request.method === 'DELETE') {
      await this.end()
      return new Response(null, { status: 200 })
    }
    await this.#extendExpiry(record)
    if (request.method === 'GET') return this.#listen(record)
    return this.#serveWithSdk(incoming, record)
  }

  /** Whether this owner has the session open. The Worker calls it by RPC, so its name must stay. */
  async admits(owner: string): Promise<boolean> {
    const record = this.#record
    if (record?.owner === owner) await this.#extendExpiry(record)
    return record?.owner === owner
  }

  async end(): Promise<void> {
    const connection = this.#connection
    this.#connection = undefined
    this.#record = undefined
    for (const socket of this.#state.getWebSockets()) socket.close()
    await this.#state.storage.deleteAll()
    await (await connection)?.close()
  }

  #contextOf({ id, access }: SessionRequest, opening: unknown): SessionContext {
    const { protocolVersion: asked, capabilities } = recordAt(opening, 'params')
    const agreed = LEGACY_VERSIONS.find((version) => version === asked) ?? LEGACY_VERSIONS[0]
    return {
      id,
      access,
      protocolVersion: agreed as string,
      capabilities,
      preferences: () => this.#record ?? { subscriptions: [] },
      setPreferences: (changes) => this.#setPreferences(changes),
    }
  }

  async #serveWithSdk(incoming: SessionRequest, record: SessionRecord): Promise<Response> {
    if (!this.#record) return httpErrorResponse(unknownSession(), incoming.body)
    this.#connection ??= this.#reconnect(incoming, record)
    return (await this.#connection).handle(incoming.request, incoming.body)
  }

  async #connect(incoming: SessionRequest, opening: unknown): Promise<SdkConnection> {
    const session = this.#contextOf(incoming, opening)
    if (incoming.hub === undefined)
      return (await import('./sdk-server.ts')).connect(this.#runtime, session)
    return (await import('../hub/legacy.ts')).connectHub(this.#runtime.env, session, incoming.hub)
  }

  async #initialize(incoming: SessionRequest): Promise<Response> {
    const { access, hub, request, body: opening } = incoming
    const connection = await this.#connect(incoming, opening)
    const response = await connection.handle(request, opening)
    if (!response.ok) return response
    this.#connection = Promise.resolve(connection)
    await this.#extendExpiry({
      version: RECORD_VERSION,
      owner: ownerKey(access, hub),
      opening,
      subscriptions: [],
      expiresAt: 0,
    })
    return response
  }

  /** The SDK keeps a session only in memory, so after an eviction `initialize` is sent again. */
  async #reconnect(incoming: SessionRequest, { opening }: SessionRecord): Promise<SdkConnection> {
    const connection = await this.#connect(incoming, opening)
    const request = new Request(incoming.request.url, { method: 'POST', headers: JSON_HEADERS })
    await (await connection.handle(request, opening)).text()
    return connection
  }

  #save(record: SessionRecord): void {
    this.#state.storage.kv.put(RECORD_KEY, record)
    this.#record = record
  }

  /** Writes at most once a day, because Cloudflare's free plan limits the rows written. */
  async #extendExpiry(record: SessionRecord): Promise<void> {
    if (record.expiresAt > Date.now() + IDLE_LIFETIME_MS) return
    const expiresAt = Date.now() + IDLE_LIFETIME_MS + DAY_MS
    this.#save({ ...record, expiresAt })
    await this.#state.storage.setAlarm(expiresAt)
  }

  #setPreferences(changes: Partial<Preferences>): void {
    const record = this.#record
    if (!record) return
    this.#save({ ...record, ...changes })
    if (!changes.subscriptions) return
    for (const socket of this.#state.getWebSockets()) {
      if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(changes.subscriptions))
    }
  }

  /** MCP allows each notification on only one stream, so a new GET stream replaces the old one. */
  #listen({ subscriptions }: SessionRecord): Response {
    for (const socket of this.#state.getWebSockets()) socket.close()
    const { 0: client, 1: server } = new WebSocketPair()
    this.#state.acceptWebSocket(server)
    server.send(JSON.stringify(subscriptions))
    return new Response(null, { status: 101, webSocket: client })
  }
}
