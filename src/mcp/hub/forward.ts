import { Deadline } from '../../ai/models/deadline.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { type RpcOutcome, toolError } from '../calls/outcome.ts'
import type { McpNotification } from '../calls/peer.ts'
import { META, recordAt } from '../protocol.ts'
import { fanOut, type Hub, problemLines } from './fan-out.ts'
import { chooseInstance, instanceNamed, unwrapDispatcher } from './routing.ts'
import { LIST_INSTANCES, listInstances } from './tools.ts'
import { sendRequest } from './upstream.ts'

const CALL_TIMEOUT_MS = 120_000
/** The hub's `requestState` is the instance's name, then the instance's own state. */
const STATE = /^([\w-]+):(.+)$/s
const UNKNOWN_OUTCOME =
  ' The call was sent once and may have run: if it writes, check before you make it again.'

/** One round of a `tools/call`. The hub always speaks the modern protocol to its instances. */
export interface HubCall {
  name: string
  input: UnknownRecord
  capabilities: unknown
  progressToken?: unknown
  requestState?: string
  inputResponses?: UnknownRecord
  signal: AbortSignal
  notify(notification: McpNotification): Promise<void>
}

/** An approval's ID is random, so at most one instance knows it. */
async function findApproval(hub: Hub, input: UnknownRecord): Promise<RpcOutcome> {
  const params = { name: 'get_approval', arguments: input }
  const reports = await fanOut(hub, (read) => read('tools/call', params))
  const result = reports.find(({ found }) => found)?.found
  if (result) return { result }
  throw new GuildhandError('NOT_FOUND', `No instance gave that approval.${problemLines(reports)}`)
}

async function route(hub: Hub, call: HubCall): Promise<RpcOutcome> {
  const { name, progressToken, inputResponses, notify } = call
  if (name === LIST_INSTANCES.name) return { result: await listInstances(hub) }
  const { instance: given, ...input } = call.input
  const [, asker, requestState = call.requestState] = STATE.exec(call.requestState ?? '') ?? []
  const named = given || asker
  const inner = unwrapDispatcher(name, input)
  if (named === undefined && inner.name === 'get_approval') return findApproval(hub, inner.input)

  const instance =
    named === undefined ? await chooseInstance(hub, inner.input) : instanceNamed(hub, named)
  const _meta = { [META.capabilities]: call.capabilities ?? {}, progressToken }
  const deadline = new Deadline(CALL_TIMEOUT_MS, call.signal)
  const outcome = await sendRequest(instance, {
    method: 'tools/call',
    params: { name, arguments: input, requestState, inputResponses, _meta },
    query: hub.query,
    signal: deadline.signal,
    notify,
  }).finally(() => deadline.clear())
  if ('fault' in outcome || outcome.result.requestState === undefined) return outcome
  const state = `${instance.name}:${outcome.result.requestState}`
  return { result: { ...outcome.result, requestState: state } }
}

/** Forwards a round to its instance, which does all checking of request states and approvals. */
export async function forwardCall(hub: Hub, call: HubCall): Promise<RpcOutcome> {
  try {
    const outcome = await route(hub, call)
    if ('fault' in outcome) return outcome
    const { [META.serverInfo]: _instanceInfo, ..._meta } = recordAt(outcome.result, '_meta')
    return { result: { ...outcome.result, _meta } }
  } catch (error) {
    if (!(error instanceof GuildhandError)) throw error
    const caution = error.code === 'INSTANCE_DOWN' ? UNKNOWN_OUTCOME : ''
    return toolError(describeError(error) + caution)
  }
}
