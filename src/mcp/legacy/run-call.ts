import type { Runtime } from '../../handlers/base-context.ts'
import { type JournalEntry, journalEntry } from '../../replay/journal.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { Access } from '../../tools/authorize/access.ts'
import { type CallMethod, type McpCall, toMcpCall } from '../calls/dispatch.ts'
import {
  type InputRequest,
  type InputWait,
  replyToEntry,
  timeoutFor,
  toInputRequest,
} from '../calls/input-requests.ts'
import type { CallOutcome } from '../calls/outcome.ts'
import { type ClientStream, type Peer, readCapabilities } from '../calls/peer.ts'
import { appendEntries, type CallHistory, runRound } from '../calls/round.ts'
import { recordAt } from '../protocol.ts'
import { downgradeContent } from './content.ts'

/** What the client has set with `logging/setLevel` and `resources/subscribe`. This is stored. */
export interface Preferences {
  logLevel?: string
  subscriptions: string[]
}

export interface SessionContext {
  id: string
  access: Access
  protocolVersion: string
  capabilities: unknown
  preferences(): Preferences
  setPreferences(changes: Partial<Preferences>): void
}

export interface LegacyStream extends ClientStream {
  /** Sends the client a request on the call's stream. Throws a `GuildhandError` if no reply comes. */
  ask(request: InputRequest, timeoutMs: number): Promise<UnknownRecord>
}

/** A legacy call keeps its HTTP request open, and asks the client for input between rounds. */
async function runAllRounds(
  runtime: Runtime,
  call: McpCall,
  peer: Peer,
  stream: LegacyStream,
): Promise<CallOutcome> {
  async function ask(wait: InputWait): Promise<JournalEntry> {
    try {
      const request = toInputRequest(wait.detail, peer.abilities)
      const reply = await stream.ask(request, timeoutFor(wait.detail))
      return await replyToEntry(runtime, call, wait, reply)
    } catch (error) {
      return journalEntry(wait.key, { error })
    }
  }

  for (const history: CallHistory = { entries: [], rounds: 0 }; ; history.rounds++) {
    const round = await runRound(runtime, call, peer, history)
    if (!('waits' in round)) return round
    appendEntries(history, await Promise.all(round.waits.map(ask)))
    peer.signal.throwIfAborted()
  }
}

/** `params` must already be validated. */
export async function runCall(
  runtime: Runtime,
  session: SessionContext,
  method: CallMethod,
  params: UnknownRecord,
  stream: LegacyStream,
): Promise<CallOutcome> {
  const { access, capabilities, protocolVersion } = session
  const peer: Peer = {
    signal: stream.signal,
    notify: stream.notify,
    abilities: readCapabilities(capabilities, protocolVersion),
    progressToken: recordAt(params, '_meta').progressToken as Peer['progressToken'],
    logLevel: session.preferences().logLevel,
  }
  const outcome = await runAllRounds(runtime, toMcpCall(method, params, access), peer, stream)
  if ('fault' in outcome) return outcome
  return { result: downgradeContent(protocolVersion, outcome.result) }
}
