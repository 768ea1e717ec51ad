import { setTimeout as sleep } from 'node:timers/promises'
import type { JSONRPCRequest, JSONRPCResponse } from '@modelcontextprotocol/client'
import { recordAt } from '../../mcp/protocol.ts'
import { describeError, GuildhandError, hasCode } from '../../runtime/errors.ts'
import { endpointOrigin, refreshApplication } from '../mcp/application.ts'
import { openDataFolder, readRecord } from '../mcp/data-folder.ts'
import { joinRuntime, type Lease } from '../mcp/join.ts'
import { endpointNote, instructionNotes, resultNote, SCHEDULES_NOTE } from '../mcp/notes.ts'
import { readSettings, type Settings } from '../mcp/settings.ts'
import { type Supervisor, supervise } from '../serve/supervisor.ts'
import type { LocalRuntime, RelayTarget } from './target.ts'

/** The runtime's port changes when it restarts, so each request is readdressed as it is sent. */
const MCP_URL = 'http://127.0.0.1/mcp'
// `initialize` must not hang on a slow Discord. These are counted from the start of the process.
const START_WITHOUT_DISCORD_AT_MS = 600
const ANSWER_WITHOUT_DISCORD_AT_MS = 1200
const RESTART_TIMEOUT_MS = 10_000
const POLL_MS = 25

/** These narrow what one client may do. They travel in its URL, so other clients may differ. */
export interface ClientLimits {
  toolsets?: string
  readOnly?: boolean
  guild?: string
}

const processAge = (ms: number) => sleep(Math.max(ms - performance.now(), 0))

/** One client's use of the shared runtime. It joins at once, and again if the runtime ends. */
class SharedRuntime implements LocalRuntime {
  readonly #settings: Settings
  readonly #folder: string
  /** Settles when Discord has said whose token this is, or has failed to. */
  readonly #checked: Promise<void>
  #supervisor: Promise<Supervisor<Lease>> | undefined
  #badToken: unknown
  #lastCrash = ''

  constructor(settings: Settings) {
    this.#settings = settings
    this.#folder = openDataFolder(settings)
    console.error(`Guildhand keeps this bot's data in ${this.#folder}\n${SCHEDULES_NOTE}`)
    this.#checked = this.#checkToken()
    // The first request reports a failure.
    this.#join().catch(() => {})
  }

  async fetch(url: string | URL, init?: RequestInit): Promise<Response> {
    await Promise.race([this.#checked, processAge(ANSWER_WITHOUT_DISCORD_AT_MS)])
    const { origin, token } = await this.#lease()
    const { pathname, search } = new URL(url)
    const headers = new Headers(init?.headers)
    headers.set('authorization', `Bearer ${token}`)
    return fetch(origin + pathname + search, { ...init, headers })
  }

  amend(request: JSONRPCRequest, response: JSONRPCResponse): JSONRPCResponse {
    if (!('result' in response)) return response
    const { result } = response
    if (typeof result.instructions === 'string') {
      const notes = instructionNotes(readRecord(this.#folder, 'application')?.endpointOrigin)
      // Some clients keep only the start of long instructions.
      const instructions = [...notes, result.instructions].join('\n')
      return { ...response, result: { ...result, instructions } }
    }
    if (request.method !== 'tools/call' || !Array.isArray(result.content)) return response
    const errorText = result.isError ? String(result.content[0]?.text) : undefined
    if (errorText?.startsWith('APPROVAL_UNREACHABLE')) console.error(errorText)
    const text = resultNote(recordAt(request, 'params'), errorText)
    if (!text) return response
    const content = [...result.content, { type: 'text', text }]
    return { ...response, result: { ...result, content } }
  }

  async #checkToken(): Promise<void> {
    try {
      const deployed = endpointOrigin(await refreshApplication(this.#folder, this.#settings.shared))
      if (deployed) console.error(endpointNote(deployed))
    } catch (error) {
      console.error(describeError(error))
      if (!hasCode(error, 'BAD_TOKEN')) return
      this.#badToken = error
      process.exitCode = 1
      // A runtime with a dead token must not keep out a client that has the new one.
      void this.#supervisor?.then((supervisor) => supervisor.stop()).catch(() => {})
    }
  }

  /** If joining fails, the next request tries again: the other client may have closed by then. */
  #join(): Promise<Supervisor<Lease>> {
    this.#supervisor ??= this.#supervise().catch((error) => {
      this.#supervisor = undefined
      throw error
    })
    return this.#supervisor
  }

  async #supervise(): Promise<Supervisor<Lease>> {
    if (!readRecord(this.#folder, 'application')) {
      await Promise.race([this.#checked, processAge(START_WITHOUT_DISCORD_AT_MS)])
    }
    if (this.#badToken) throw this.#badToken
    return supervise(
      () => joinRuntime(this.#folder, this.#settings),
      (reason, waitMs) => {
        this.#lastCrash = reason
        console.error(`${reason} It starts again in ${waitMs} ms.`)
      },
    )
  }

  async #lease(): Promise<Lease> {
    const deadline = Date.now() + RESTART_TIMEOUT_MS
    do {
      if (this.#badToken) throw this.#badToken
      const { current } = await this.#join()
      if (current) return current
      await sleep(POLL_MS)
    } while (Date.now() < deadline)
    throw new GuildhandError('WORKER_FAILED', `The runtime is not running. ${this.#lastCrash}`)
  }
}

function urlFor({ toolsets, readOnly, guild }: ClientLimits, { approveInDiscord }: Settings): URL {
  const url = new URL(MCP_URL)
  if (toolsets !== undefined) url.searchParams.set('toolsets', toolsets)
  if (readOnly) url.searchParams.set('readonly', '1')
  if (guild !== undefined) url.searchParams.set('guild', guild)
  if (approveInDiscord) url.searchParams.set('approval', 'discord')
  return url
}

/** Where `guildhand mcp` relays to. It throws if a setting is missing or malformed. */
export function localTarget(root: string, limits: ClientLimits): RelayTarget {
  const settings = readSettings(root)
  return { url: urlFor(limits, settings), token: '', local: new SharedRuntime(settings) }
}

/** Answers every request with `error`. Clients show that, while few show stderr. */
export function failingTarget(error: unknown): RelayTarget {
  const local: LocalRuntime = { fetch: () => Promise.reject(error), amend: (_, answer) => answer }
  return { url: new URL(MCP_URL), token: '', local }
}
