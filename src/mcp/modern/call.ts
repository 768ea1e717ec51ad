import { waitUntil } from 'cloudflare:workers'
import type { Setting } from '../../command/create-context.ts'
import { durableObject } from '../../config/settings.ts'
import type { SessionStub } from '../../session/session-object.ts'
import type { Call } from '../calls/call.ts'
import { type Ending, failure } from '../calls/ending.ts'
import type { Peer } from '../calls/peer.ts'
import { type History, runRound } from '../calls/run.ts'
import type { Data } from '../wire.ts'
import type { Message } from './rounds.ts'
import { BAD_STATE, bindingOf, inputRequired, newHandle, newState, sessionIn } from './state.ts'

function send({ env }: Setting, session: string, message: Message): Promise<Ending> {
  const stub = durableObject<SessionStub<Message, Ending>>(env, 'SESSION', `mcp:${session}`)
  return stub.receive('mcp', message)
}

/** A call's first round. It runs in the Worker, and stores nothing unless it has to wait. */
export async function beginCall(setting: Setting, call: Call, peer: Peer): Promise<Ending> {
  try {
    const history: History = { entries: [], rounds: 0 }
    const step = await runRound(setting, call, peer, history)
    if (!('waits' in step)) return step
    const session = newHandle()
    const state = newState(session)
    const { waits } = step
    const binding = await bindingOf(call)
    await send(setting, session, { kind: 'open', binding, state, waits, history })
    return inputRequired(waits, peer.abilities, state)
  } catch (error) {
    return failure(setting, call, error)
  }
}

/** A later round. It runs in the call's `Session` object, which sees to it that it runs once. */
export async function resumeCall(
  setting: Setting,
  call: Call,
  { signal, ...peer }: Peer,
  state: string,
  replies: Data,
): Promise<Ending> {
  const session = sessionIn(state)
  if (!session) return BAD_STATE
  const binding = await bindingOf(call)
  // A signal cannot cross to another object.
  const abort = () => waitUntil(send(setting, session, { kind: 'abort', binding, state }))
  signal.addEventListener('abort', abort)
  try {
    return await send(setting, session, { kind: 'resume', binding, state, call, peer, replies })
  } catch (error) {
    return failure(setting, call, error)
  } finally {
    signal.removeEventListener('abort', abort)
  }
}
