import type { Env } from '../runtime/env.ts'
import { HttpError, readBody } from '../runtime/http.ts'
import { isRecord } from '../runtime/unknown-record.ts'
import { optionalSetting } from '../settings/variables.ts'
import { type McpRequest, RPC_ERRORS, recordAt, rpcErrorResponse } from './protocol.ts'

const DEFAULT_MAX_BODY_BYTES = 64 * 1024
/** This gives each of a batch's 500 steps 2 kB, and holds the file of the largest guild. */
const DEFAULT_MAX_BATCH_BYTES = 1024 * 1024
const BATCH_TOOLS: unknown[] = ['run_batch', 'apply_server']
const METHODS = ['POST', 'GET', 'DELETE']

type Message = Pick<McpRequest, 'body' | 'bytes'>

const decoder = new TextDecoder()

function isMessage(body: unknown): boolean {
  return Array.isArray(body) ? body.length > 0 : isRecord(body) && 'jsonrpc' in body
}

function isBatchCall(body: unknown): boolean {
  if (!isRecord(body) || body.method !== 'tools/call') return false
  const params = recordAt(body, 'params')
  const { name } = params.name === 'call_write_tool' ? recordAt(params, 'arguments') : params
  return BATCH_TOOLS.includes(name)
}

/** Gives undefined, which no JSON text stands for, if the body is not JSON. */
function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decoder.decode(bytes))
  } catch {
    return undefined
  }
}

/** `MCP_MAX_BODY_BYTES` limits every request. Without it, a call of one of `BATCH_TOOLS` may be larger. */
async function readWithinLimit(request: Request, env: Env): Promise<Message> {
  const setting = optionalSetting(env, 'MCP_MAX_BODY_BYTES')
  // A modern request names its method in a header. A legacy one must be read to tell what it is.
  const mayBeBatch = (request.headers.get('mcp-method') ?? 'tools/call') === 'tools/call'
  const defaultLimit = mayBeBatch ? DEFAULT_MAX_BATCH_BYTES : DEFAULT_MAX_BODY_BYTES
  const bytes = await readBody(request, setting ? Number(setting) : defaultLimit)
  const body = parseJson(bytes)
  if (setting || bytes.length <= DEFAULT_MAX_BODY_BYTES || isBatchCall(body)) return { body, bytes }
  const message = `The body is over the limit of ${DEFAULT_MAX_BODY_BYTES} bytes. Only a call of ${BATCH_TOOLS.join(' or ')} may be larger.`
  throw new HttpError(413, 'BODY_TOO_LARGE', message)
}

/** Parses a POST's body, or returns an error response if it is not a JSON-RPC message. */
export async function readMessage(request: Request, env: Env): Promise<Message | Response> {
  if (!METHODS.includes(request.method)) {
    throw new HttpError(405, 'WRONG_METHOD', 'Send MCP messages with POST.')
  }
  if (request.method !== 'POST') return { body: undefined }
  const { body, bytes } = await readWithinLimit(request, env)
  if (body === undefined) {
    return rpcErrorResponse(400, RPC_ERRORS.parseError, 'BAD_JSON: The body is not valid JSON.')
  }
  if (isMessage(body)) return { body, bytes }
  const message = 'BAD_MESSAGE: The body is not a JSON-RPC message. It needs "jsonrpc": "2.0".'
  return rpcErrorResponse(400, RPC_ERRORS.invalidRequest, message, body)
}
