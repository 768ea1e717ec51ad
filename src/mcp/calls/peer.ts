import type { Env } from '../../runtime/env.ts'
import { redact } from '../../runtime/redact.ts'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { LOG_LEVELS, recordAt } from '../protocol.ts'

export type Capability = 'elicitation' | 'sampling' | 'roots'

/** The kinds of input request that a client supports. */
export interface PeerCapabilities extends Record<Capability, boolean> {
  /** Whether forms may have titled choices and multiple choice, which 2025-11-25 added. */
  richForms: boolean
}

export interface McpNotification {
  method: 'notifications/progress' | 'notifications/message'
  params: UnknownRecord
}

/** The client that made a call. It is sent to Durable Objects, so its fields keep their names. */
export interface Peer {
  abilities: PeerCapabilities
  progressToken?: string | number
  /** The last progress value sent. It is kept here because a 2025 peer lasts for all its rounds. */
  lastProgress?: number
  /** The lowest level to send. If it is undefined, no log lines are sent. */
  logLevel?: string
  signal: AbortSignal
  notify(notification: McpNotification): Promise<void>
}

/** The response stream to the client, which the SDK opens. */
export type ClientStream = Pick<Peer, 'signal' | 'notify'>

/** Notifications are dropped while this many are waiting to be sent. */
const MAX_UNSENT = 100

export function readCapabilities(capabilities: unknown, protocolVersion: string): PeerCapabilities {
  const has = (name: Capability) => isRecord(capabilities) && isRecord(capabilities[name])
  const modes = recordAt(capabilities, 'elicitation')
  return {
    // A client that declares no elicitation mode supports forms.
    elicitation: has('elicitation') && ('form' in modes || !('url' in modes)),
    sampling: has('sampling'),
    roots: has('roots'),
    richForms: protocolVersion >= '2025-11-25',
  }
}

function redactedLogData(env: Env, message: string, fields: UnknownRecord): unknown {
  try {
    return JSON.parse(redact(JSON.stringify({ ...fields, message }), env))
  } catch {
    return { message: redact(message, env) }
  }
}

/** Sends a round's progress and log lines in order, if the client asked for them. */
export class Notifier {
  readonly #peer: Peer
  readonly #env: Env
  #unsent = 0
  #sent: Promise<void> = Promise.resolve()
  #isClosed = false

  constructor(peer: Peer, env: Env) {
    this.#peer = peer
    this.#env = env
  }

  progress(progress: number, total?: number, message?: string): void {
    const { progressToken, lastProgress = Number.NEGATIVE_INFINITY } = this.#peer
    if (progressToken === undefined || !Number.isFinite(progress)) return
    // It must increase: https://modelcontextprotocol.io/specification/2025-11-25/basic/utilities/progress
    if (progress <= lastProgress) return
    this.#peer.lastProgress = progress
    const params = {
      progressToken,
      progress,
      total: Number.isFinite(total) ? total : undefined,
      message: message && redact(message, this.#env),
    }
    this.#send({ method: 'notifications/progress', params })
  }

  log(ownLevel: string, message: string, fields: UnknownRecord = {}): void {
    const { logLevel } = this.#peer
    const level = ownLevel === 'warn' ? 'warning' : ownLevel
    if (logLevel === undefined || LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(logLevel)) return
    const params = { level, data: redactedLogData(this.#env, message, fields) }
    this.#send({ method: 'notifications/message', params })
  }

  /** Sends what is queued and drops anything later, since no notification may follow the result. */
  close(): Promise<void> {
    this.#isClosed = true
    return this.#sent
  }

  #send(notification: McpNotification): void {
    if (this.#isClosed || this.#unsent >= MAX_UNSENT) return
    this.#unsent++
    this.#sent = this.#sent
      .then(() => this.#peer.notify(notification))
      // The call goes on even if the client has disconnected.
      .catch(() => {})
      .finally(() => this.#unsent--)
  }
}
