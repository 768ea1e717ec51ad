import type { FxgpFrame, Payload } from './frames.ts'
import { BURST_FRAMES, CONNECT_WITHIN_MS, FRAME_INTERVAL_MS } from './limits.ts'

/** From RFC 6455. */
const POLICY_VIOLATION = 1008

export interface User {
  /** `uuid@issuer`. */
  fxid: string
  issuer: string
  name: string
  kind: 'member' | 'guest'
  /** The Discord user to whom this server issued the FXID. It gives a guest no rights. */
  ownerId?: string
}

/** Kept with the socket, so that it outlasts hibernation. This is a stored format. */
interface State {
  format: 1
  version: FxgpFrame['version']
  expiresAt: number
  /** When the frames so far will all have been earned back. */
  repaidAt: number
  user?: User
  guildId?: string
  ended?: boolean
}

/** Someone who replays a member's FXID as a guest shares nothing with that member. */
export function keyOf({ kind, fxid }: User): string {
  return `${kind}:${fxid}`
}

/** One client's socket, and its place in the lifecycle. */
export class Connection {
  readonly socket: WebSocket

  constructor(socket: WebSocket) {
    this.socket = socket
  }

  get state(): State {
    return this.socket.deserializeAttachment()
  }

  get isLive(): boolean {
    const { ended, expiresAt } = this.state
    return !ended && expiresAt > Date.now() && this.socket.readyState === WebSocket.OPEN
  }

  begin(): void {
    const expiresAt = Date.now() + CONNECT_WITHIN_MS
    this.save({ format: 1, version: 'FXGP/1.1', expiresAt, repaidAt: 0 })
  }

  save(changes: Partial<State>): void {
    this.socket.serializeAttachment({ ...this.state, ...changes })
  }

  /** Counts a frame. A client that goes on after being told to slow down is `flooding`. */
  pace(): 'ok' | 'fast' | 'flooding' {
    const repaidAt = Math.max(this.state.repaidAt, Date.now()) + FRAME_INTERVAL_MS
    this.save({ repaidAt })
    const owed = (repaidAt - Date.now()) / FRAME_INTERVAL_MS
    if (owed <= BURST_FRAMES) return 'ok'
    return owed <= 2 * BURST_FRAMES ? 'fast' : 'flooding'
  }

  send(type: string, payload: Payload, id: FxgpFrame['id'] = null): void {
    if (this.socket.readyState !== WebSocket.OPEN) return
    this.socket.send(JSON.stringify({ version: this.state.version, id, type, payload }))
  }

  /** Gives the reason, and closes. */
  end(code: string, message: string, id: FxgpFrame['id'] = null): void {
    if (this.state.ended) return
    this.send('ERROR', { code, message }, id)
    this.save({ ended: true })
    if (this.socket.readyState === WebSocket.OPEN) this.socket.close(POLICY_VIOLATION, code)
  }

  endIfExpired(): void {
    const { user, expiresAt } = this.state
    if (expiresAt > Date.now()) return
    const cause = user ? 'The session has expired' : 'No CONNECT came in time'
    this.end('SESSION_EXPIRED', `${cause}. Open a new connection.`)
  }
}
