import { Server } from '@modelcontextprotocol/sdk/server/index.js'
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js'
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js'
import {
  CallToolRequestSchema,
  CompleteRequestSchema,
  ErrorCode,
  GetPromptRequestSchema,
  ListPromptsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  McpError,
  ReadResourceRequestSchema,
  ResultSchema,
  type ServerNotification,
  type ServerRequest,
  SetLevelRequestSchema,
  SubscribeRequestSchema,
  UnsubscribeRequestSchema,
} from '@modelcontextprotocol/sdk/types.js'
import { CfWorkerJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/cfworker'
import type { Setting } from '../../command/create-context.ts'
import { describeError, GuildhandError } from '../../config/errors.ts'
import { type Entry, entryOf } from '../../session/journal.ts'
import type { Access } from '../../tools/access.ts'
import { type Call, callOf } from '../calls/call.ts'
import type { Ending } from '../calls/ending.ts'
import { entryFor, type InputWait, patienceFor, requestFor } from '../calls/inputs.ts'
import { abilitiesOf, type Peer } from '../calls/peer.ts'
import { type History, remember, runRound } from '../calls/run.ts'
import { CAPABILITIES, INSTRUCTIONS, SERVER_INFO } from '../identity.ts'
import { lookUp } from '../lookups.ts'
import { MAX_SUBSCRIPTIONS, TOO_MANY_SUBSCRIPTIONS } from '../subscriptions.ts'
import { type Data, RPC } from '../wire.ts'

const LOOKUP_SCHEMAS = [
  ListToolsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListPromptsRequestSchema,
  CompleteRequestSchema,
]
const CALL_SCHEMAS = [CallToolRequestSchema, GetPromptRequestSchema, ReadResourceRequestSchema]

type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>

/** What a client has asked its session to keep. */
export interface Preferences {
  logLevel?: string
  subscriptions: string[]
}

export interface Session {
  id: string
  access: Access
  protocolVersion: string
  preferences(): Preferences
  prefer(changes: Partial<Preferences>): void
}

export interface Connection {
  handle(request: Request, body: unknown): Promise<Response>
  close(): Promise<void>
}

/** The SDK sends any error's `code` and `data`. Its own class would add a prefix to the message. */
function resultOf(ending: Ending): Data {
  if ('result' in ending) return ending.result
  throw Object.assign(new Error(), ending.fault)
}

function unanswered(error: unknown): GuildhandError {
  if (error instanceof McpError && error.code === ErrorCode.RequestTimeout) {
    return new GuildhandError('TIMED_OUT', 'No answer came in time. Make the call again.')
  }
  const message = `The MCP client did not answer: ${describeError(error)}`
  return new GuildhandError('CLIENT_REFUSED', message)
}

/** Runs a call to its end, and puts each of its questions to the client on the call's own stream. */
async function converse(setting: Setting, call: Call, peer: Peer, extra: Extra): Promise<Ending> {
  async function ask(wait: InputWait): Promise<Entry> {
    const request = requestFor(wait.detail, peer.abilities) as ServerRequest
    const options = { timeout: patienceFor(wait.detail), signal: peer.signal }
    try {
      const reply = await extra.sendRequest(request, ResultSchema, options)
      return await entryFor(setting, call, wait, reply)
    } catch (error) {
      return entryOf(wait.key, { error: unanswered(error) })
    }
  }

  for (const history: History = { entries: [], rounds: 0 }; ; history.rounds++) {
    const step = await runRound(setting, call, peer, history)
    if (!('waits' in step)) return step
    remember(history, await Promise.all(step.waits.map(ask)))
    peer.signal.throwIfAborted()
  }
}

function keepPreferences(server: Server, { preferences, prefer }: Session): void {
  const without = (uri: string) => preferences().subscriptions.filter((other) => other !== uri)
  server.setRequestHandler(SetLevelRequestSchema, ({ params }) => {
    prefer({ logLevel: params.level })
    return {}
  })
  server.setRequestHandler(SubscribeRequestSchema, ({ params: { uri } }) => {
    const subscriptions = [...without(uri), uri]
    if (subscriptions.length > MAX_SUBSCRIPTIONS) {
      return resultOf({ fault: { code: RPC.invalidParams, message: TOO_MANY_SUBSCRIPTIONS } })
    }
    prefer({ subscriptions })
    return {}
  })
  server.setRequestHandler(UnsubscribeRequestSchema, ({ params: { uri } }) => {
    prefer({ subscriptions: without(uri) })
    return {}
  })
}

/** A 2025-era server for one session, waiting for its `initialize`. */
export async function connect(setting: Setting, session: Session): Promise<Connection> {
  const { id, access, protocolVersion } = session
  const transport = new WebStandardStreamableHTTPServerTransport({ sessionIdGenerator: () => id })
  const server = new Server(SERVER_INFO, {
    capabilities: CAPABILITIES,
    instructions: INSTRUCTIONS,
    // The default validator compiles code, which workerd forbids.
    jsonSchemaValidator: new CfWorkerJsonSchemaValidator(),
  })

  for (const schema of LOOKUP_SCHEMAS) {
    server.setRequestHandler(schema, async (request) =>
      resultOf(await lookUp(setting, access, request)),
    )
  }
  for (const schema of CALL_SCHEMAS) {
    server.setRequestHandler(schema, async ({ method, params }, extra) => {
      // A cancelled call gets no response, and its open stream would keep the object awake.
      extra.signal.addEventListener('abort', () => transport.closeSSEStream(extra.requestId))
      const peer: Peer = {
        abilities: abilitiesOf(server.getClientCapabilities(), protocolVersion),
        progressToken: params._meta?.progressToken,
        logLevel: session.preferences().logLevel,
        signal: extra.signal,
        notify: (notice) => extra.sendNotification(notice as ServerNotification),
      }
      return resultOf(await converse(setting, callOf(method, params, access), peer, extra))
    })
  }
  keepPreferences(server, session)

  await server.connect(transport)
  return {
    handle: (request, parsedBody) => transport.handleRequest(request, { parsedBody }),
    close: () => server.close(),
  }
}
