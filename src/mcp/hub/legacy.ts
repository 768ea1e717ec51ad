import { Server } from '@modelcontextprotocol/sdk/server/index.js'
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js'
import type { Env } from '../../runtime/env.ts'
import { describeError } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { InputRequest } from '../calls/input-requests.ts'
import { type RpcOutcome, toolError } from '../calls/outcome.ts'
import { readCapabilities } from '../calls/peer.ts'
import { MAX_ROUNDS } from '../calls/round.ts'
import { SdkConnection } from '../legacy/connection.ts'
import { downgradeContent } from '../legacy/content.ts'
import type { SessionContext } from '../legacy/run-call.ts'
import { RPC_ERRORS, recordAt } from '../protocol.ts'
import type { Hub } from './fan-out.ts'
import { forwardCall, type HubCall } from './forward.ts'
import { readInstances } from './instances.ts'
import { downgradeForm } from './legacy-forms.ts'
import { HUB_INFO, HUB_OPTIONS } from './server-info.ts'
import { listTools } from './tools.ts'

const REPLY_TIMEOUT_MS = 15 * 60_000

type AskClient = (request: InputRequest) => Promise<UnknownRecord>

/** Acts as a modern client to the instance, and relays its input requests to the legacy client. */
async function forwardRounds(hub: Hub, call: HubCall, askClient: AskClient): Promise<RpcOutcome> {
  let round = call
  for (let rounds = 0; rounds <= MAX_ROUNDS; rounds++) {
    const outcome = await forwardCall(hub, round)
    if ('fault' in outcome || outcome.result.resultType !== 'input_required') return outcome
    const replies = Object.entries(recordAt(outcome.result, 'inputRequests')).map(
      async ([key, request]) => [key, await askClient(request as InputRequest)],
    )
    try {
      const inputResponses = Object.fromEntries(await Promise.all(replies))
      round = { ...call, requestState: outcome.result.requestState as string, inputResponses }
    } catch (error) {
      return toolError(describeError(error))
    }
  }
  return toolError(`TOO_MANY_ROUNDS: A call may ask ${MAX_ROUNDS} times. Give it less to do.`)
}

/** Legacy versions have no `resultType`, and no error code for a missing capability. */
function toLegacy(version: string, outcome: RpcOutcome): RpcOutcome {
  if ('fault' in outcome) {
    return outcome.fault.code === RPC_ERRORS.missingCapability
      ? toolError(outcome.fault.message)
      : outcome
  }
  const { resultType: _complete, ...result } = outcome.result
  return { result: downgradeContent(version, result) }
}

/** Creates the SDK server for one legacy session of the hub. */
export function connectHub(env: Env, session: SessionContext, query: string) {
  const { id, capabilities, protocolVersion } = session
  const { richForms } = readCapabilities(capabilities, protocolVersion)
  const hub = () => ({ instances: readInstances(env), query })
  const connection = new SdkConnection(new Server(HUB_INFO, HUB_OPTIONS), id)

  connection.on(ListToolsRequestSchema, async ({ params }) =>
    toLegacy(protocolVersion, await listTools(hub(), params?.cursor)),
  )
  connection.onCall(CallToolRequestSchema, async ({ params }, { signal, notify, ask }) => {
    const call: HubCall = {
      name: params.name,
      input: params.arguments ?? {},
      capabilities,
      progressToken: params._meta?.progressToken,
      signal,
      notify,
    }
    const askClient: AskClient = (asked) =>
      ask(richForms ? asked : downgradeForm(asked), REPLY_TIMEOUT_MS)
    return toLegacy(protocolVersion, await forwardRounds(hub(), call, askClient))
  })
  return connection.open()
}
