import { waitUntil } from 'cloudflare:workers'
import type { Runtime } from '../../handlers/base-context.ts'
import type { SessionStub } from '../../replay/session-object.ts'
import { callObject } from '../../runtime/durable-objects.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { McpCall } from '../calls/dispatch.ts'
import { type CallOutcome, errorOutcome } from '../calls/outcome.ts'
import { type ClientStream, type Peer, readCapabilities } from '../calls/peer.ts'
import { type CallHistory, runRound } from '../calls/round.ts'
import { type McpRequest, META, MODERN_VERSION, metaOf } from '../protocol.ts'
import { bindToPlans } from './input-keys.ts'
import {
  BAD_STATE,
  callHash,
  inputRequired,
  newHandle,
  newState,
  sessionIdOf,
} from './request-state.ts'
import type { RoundMessage } from './rounds.ts'

/** Retrying is safe, because the object answers a repeated round with its first result. */
function sendToSession({ env }: Runtime, session: string, message: RoundMessage) {
  return callObject(env, {
    binding: 'SESSION',
    name: `mcp:${session}`,
    call: (stub: SessionStub<RoundMessage, CallOutcome>) => stub.receive('mcp', message),
  })
}

/** The first round runs in the shared object, and stores nothing unless it needs input. */
async function runFirstRound(runtime: Runtime, call: McpCall, peer: Peer): Promise<CallOutcome> {
  try {
    const history: CallHistory = { entries: [], rounds: 0 }
    const round = await runRound(runtime, call, peer, history)
    if (!('waits' in round)) return round
    const session = newHandle()
    const state = newState(session)
    const binding = await callHash(call)
    const waits = await bindToPlans(runtime, { binding, session }, round.waits)
    await sendToSession(runtime, session, { kind: 'open', binding, state, waits, history })
    return inputRequired(waits, peer.abilities, state)
  } catch (error) {
    return errorOutcome(runtime, call, error)
  }
}

/** A later round runs in the call's `Session` Durable Object, which ensures that it runs once. */
async function resumeInSession(
  runtime: Runtime,
  call: McpCall,
  { signal, ...peer }: Peer,
  { state, replies }: RoundReplies,
): Promise<CallOutcome> {
  const session = sessionIdOf(state)
  if (!session) return BAD_STATE
  const binding = await callHash(call)
  // An AbortSignal cannot be sent to a Durable Object, so the abort goes as a message.
  const abort = () => waitUntil(sendToSession(runtime, session, { kind: 'abort', binding, state }))
  signal.addEventListener('abort', abort)
  try {
    const message: RoundMessage = { kind: 'resume', binding, state, call, peer, replies }
    return await sendToSession(runtime, session, message)
  } catch (error) {
    return errorOutcome(runtime, call, error)
  } finally {
    signal.removeEventListener('abort', abort)
  }
}

interface RoundReplies {
  state: string
  replies: UnknownRecord
}

/**
 * Runs one round of a call. A modern client answers `input_required` by repeating its request with
 * `answers`: https://modelcontextprotocol.io/specification/2026-07-28/basic/patterns/mrtr
 */
export function serveRound(
  { runtime, body }: McpRequest,
  call: McpCall,
  stream: ClientStream,
  answers?: RoundReplies,
): Promise<CallOutcome> {
  const meta = metaOf(body)
  const peer: Peer = {
    ...stream,
    abilities: readCapabilities(meta[META.capabilities], MODERN_VERSION),
    progressToken: meta.progressToken as Peer['progressToken'],
    logLevel: meta[META.logLevel] as Peer['logLevel'],
  }
  const outcome = answers
    ? resumeInSession(runtime, call, peer, answers)
    : runFirstRound(runtime, call, peer)
  // Keep running if the client disconnects, so that a write that was made is also recorded.
  waitUntil(outcome)
  return outcome
}
