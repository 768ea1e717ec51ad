import { Server } from '@modelcontextprotocol/sdk/server/index.js'
import {
  CallToolRequestSchema,
  CompleteRequestSchema,
  GetPromptRequestSchema,
  ListPromptsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  ReadResourceRequestSchema,
  SetLevelRequestSchema,
  SubscribeRequestSchema,
  UnsubscribeRequestSchema,
} from '@modelcontextprotocol/sdk/types.js'
import type { Runtime } from '../../handlers/base-context.ts'
import { describeError } from '../../runtime/errors.ts'
import type { CallOutcome } from '../calls/outcome.ts'
import { lookUp } from '../lookups.ts'
import { RPC_ERRORS } from '../protocol.ts'
import { CAPABILITIES, INSTRUCTIONS, SERVER_INFO } from '../server-info.ts'
import { MAX_SUBSCRIPTIONS, TOO_MANY_SUBSCRIPTIONS } from '../subscriptions.ts'
import { SdkConnection } from './connection.ts'
import { type Preferences, runCall, type SessionContext } from './run-call.ts'

const LOOKUP_SCHEMAS = [
  ListToolsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListPromptsRequestSchema,
  CompleteRequestSchema,
]
const CALL_SCHEMAS = [CallToolRequestSchema, GetPromptRequestSchema, ReadResourceRequestSchema]

function handlePreferences(connection: SdkConnection, runtime: Runtime, session: SessionContext) {
  const { access, preferences, setPreferences } = session
  const without = (uri: string) => preferences().subscriptions.filter((other) => other !== uri)
  const save = (changes: Partial<Preferences>): CallOutcome => {
    setPreferences(changes)
    return { result: {} }
  }
  connection.on(SetLevelRequestSchema, async ({ params }) => save({ logLevel: params.level }))
  connection.on(SubscribeRequestSchema, async ({ params: { uri } }) => {
    const { findResource, unknownResource } = await import('../reading/resources.ts')
    if (!findResource(await runtime.app.catalog(), access, uri)) {
      const message = describeError(unknownResource(uri))
      return { fault: { code: RPC_ERRORS.resourceNotFound, message, data: { uri } } }
    }
    const subscriptions = [...without(uri), uri]
    if (subscriptions.length <= MAX_SUBSCRIPTIONS) return save({ subscriptions })
    return { fault: { code: RPC_ERRORS.invalidParams, message: TOO_MANY_SUBSCRIPTIONS } }
  })
  connection.on(UnsubscribeRequestSchema, async ({ params }) =>
    save({ subscriptions: without(params.uri) }),
  )
}

/** Creates the SDK server for one legacy session of `/mcp`. */
export function connect(runtime: Runtime, session: SessionContext): Promise<SdkConnection> {
  const server = new Server(SERVER_INFO, { capabilities: CAPABILITIES, instructions: INSTRUCTIONS })
  const connection = new SdkConnection(server, session.id)
  for (const schema of LOOKUP_SCHEMAS) {
    connection.on(schema, (request) => lookUp(runtime, session.access, request))
  }
  for (const schema of CALL_SCHEMAS) {
    connection.onCall(schema, ({ method, params }, stream) =>
      runCall(runtime, session, method, params, stream),
    )
  }
  handlePreferences(connection, runtime, session)
  return connection.open()
}
