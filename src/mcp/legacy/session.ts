import type { App } from '../../command/app.ts'
import type { Setting } from '../../command/create-context.ts'
import { createLogger } from '../../config/log.ts'
import type { Env } from '../../config/settings.ts'
import type { Access } from '../../tools/access.ts'
import { accessKey } from '../scope.ts'
import { answerLegacyToolList } from '../tool-list.ts'
import { dataAt, refusalResponse } from '../wire.ts'
import { ACCESS_HEADER, OPENING_HEADER, SESSION_HEADER, unknownSession } from './headers.ts'
import { type Connection, connect, type Preferences } from './server.ts'

const DAY_MS = 24 * 60 * 60_000
const IDLE_LIFETIME_MS = 7 * DAY_MS
const RECORD_KEY = 'session'
const RECORD_VERSION = 1
const JSON_HEADERS = {
  accept: 'application/json, text/event-stream',
  'content-type': 'application/json',
}

/** All that a session needs to come back after an eviction. This is a stored format. */
interface SessionRecord extends Preferences {
  version: typeof RECORD_VERSION
  /** The `ownerOf` whoever opened it. */
  owner: string
  /** The client's `initialize` request. */
  opening: unknown
  expiresAt: number
}

/** The query of a request to the hub, and undefined for any other. */
function hubQuery(url: string): string | undefined {
  const { pathname, search } = new URL(url)
  return decodeURI(pathname) === '/hub/mcp' ? search : undefined
}

/** A session answers only the caller, endpoint and URL limits that opened it. */
function ownerOf(access: Access, url: string): string {
  const query = hubQuery(url)
  return query === undefined ? accessKey(access) : `hub${query}`
}

/** One 2025-era client's session, living in an `McpSession` object. */
export class LegacySession {
  readonly #setting: Setting
  readonly #state: DurableObjectState
  #connection: Promise<Connection> | undefined

  constructor(app: App, state: DurableObjectState, env: Env) {
    this.#setting = { app, env, log: createLogger(env, { door: 'mcp' }) }
    this.#state = state
  }

  async fetch(request: Request): Promise<Response> {
    const id = request.headers.get(SESSION_HEADER) ?? ''
    const access: Access = JSON.parse(decodeURIComponent(request.headers.get(ACCESS_HEADER) ?? ''))
    const body = request.method === 'POST' ? await request.json() : undefined
    if (request.headers.has(OPENING_HEADER)) return this.#open(id, access, request, body)

    const record = this.#record
    if (record?.owner !== ownerOf(access, request.url)) return refusalResponse(unknownSession())
    if (request.method === 'DELETE') {
      await this.end()
      return new Response(null, { status: 200 })
    }
    await this.#prolong(record)
    if (request.method === 'GET') return this.#listen(record)
    if (hubQuery(request.url) === undefined) {
      const inbound = { setting: this.#setting, access, request, body }
      const { protocolVersion } = dataAt(record.opening, 'params')
      const list = await answerLegacyToolList(inbound, protocolVersion)
      if (list) return list
    }
    this.#connection ??= this.#revive(id, access, request.url, record)
    return (await this.#connection).handle(request, body)
  }

  async end(): Promise<void> {
    const connection = this.#connection
    this.#connection = undefined
    for (const socket of this.#state.getWebSockets()) socket.close()
    await this.#state.storage.deleteAlarm()
    await this.#state.storage.deleteAll()
    await (await connection)?.close()
  }

  /** A record of another version counts as none, and its client connects again. */
  get #record(): SessionRecord | undefined {
    const record = this.#state.storage.kv.get<SessionRecord>(RECORD_KEY)
    return record?.version === RECORD_VERSION ? record : undefined
  }

  async #connect(id: string, access: Access, url: string, opening: unknown): Promise<Connection> {
    const query = hubQuery(url)
    if (query !== undefined) {
      return (await import('../hub/legacy.ts')).connectHub(this.#setting.env, id, query)
    }
    return connect(this.#setting, {
      id,
      access,
      protocolVersion: String(dataAt(opening, 'params').protocolVersion),
      preferences: () => this.#record ?? { subscriptions: [] },
      prefer: (changes) => this.#prefer(changes),
    })
  }

  async #open(id: string, access: Access, request: Request, opening: unknown): Promise<Response> {
    const connection = await this.#connect(id, access, request.url, opening)
    const response = await connection.handle(request, opening)
    if (!response.ok) return response
    this.#connection = Promise.resolve(connection)
    const owner = ownerOf(access, request.url)
    await this.#prolong({
      version: RECORD_VERSION,
      owner,
      opening,
      subscriptions: [],
      expiresAt: 0,
    })
    return response
  }

  /** The SDK keeps a session in memory alone, so a new server is told the same opening. */
  async #revive(
    id: string,
    access: Access,
    url: string,
    record: SessionRecord,
  ): Promise<Connection> {
    const connection = await this.#connect(id, access, url, record.opening)
    const request = new Request(url, { method: 'POST', headers: JSON_HEADERS })
    await (await connection.handle(request, record.opening)).text()
    return connection
  }

  /** Writes at most once a day, since rows written are what the free plan counts. */
  async #prolong(record: SessionRecord): Promise<void> {
    if (record.expiresAt > Date.now() + IDLE_LIFETIME_MS) return
    const expiresAt = Date.now() + IDLE_LIFETIME_MS + DAY_MS
    this.#state.storage.kv.put(RECORD_KEY, { ...record, expiresAt })
    await this.#state.storage.setAlarm(expiresAt)
  }

  #prefer(changes: Partial<Preferences>): void {
    const record = this.#record
    if (!record) return
    this.#state.storage.kv.put(RECORD_KEY, { ...record, ...changes })
    if (!changes.subscriptions) return
    for (const socket of this.#state.getWebSockets()) {
      if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(changes.subscriptions))
    }
  }

  /** MCP sends each notice on one stream only, so a new stream replaces the last. */
  #listen({ subscriptions }: SessionRecord): Response {
    for (const socket of this.#state.getWebSockets()) socket.close()
    const { 0: theirs, 1: ours } = new WebSocketPair()
    this.#state.acceptWebSocket(ours)
    ours.send(JSON.stringify(subscriptions))
    return new Response(null, { status: 101, webSocket: theirs })
  }
}
