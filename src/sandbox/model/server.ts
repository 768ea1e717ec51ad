import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { prettifyError, ZodError } from 'zod'
import { describeError } from '../../config/errors.ts'
import { anthropic } from './anthropic.ts'
import { openai } from './openai.ts'
import { Rejection } from './rules.ts'
import type {
  ErrorReply,
  ModelRequest,
  Reply,
  Script,
  Spec,
  StreamedReply,
  WireFormat,
} from './types.ts'

export const ENDPOINTS: Record<Spec, string> = {
  openai: '/v1/chat/completions',
  anthropic: '/v1/messages',
}

export interface ModelServerOptions {
  /** The only key that is accepted. Default: any. */
  key?: string
  reply(request: ModelRequest): Reply
  /** Told why a request was one that a real provider would refuse. */
  onRejected?(reason: string): void
}

export interface ModelServer {
  /** The origin. `ENDPOINTS` has the paths. */
  url: string
  close(): void
}

function scriptOf(model: string, reply: StreamedReply): Script {
  const { refusal, capped, reasoning, toolCalls = [] } = reply
  const text = reply.text ?? (typeof refusal === 'string' ? refusal : '')
  const calls = toolCalls.map(({ name, input }) => ({
    id: `call_${crypto.randomUUID().slice(0, 8)}`,
    name,
    json: typeof input === 'string' ? input : JSON.stringify(input ?? {}),
  }))
  let ending: Script['ending'] = calls.length > 0 ? 'tools' : 'stop'
  if (capped) ending = 'capped'
  if (refusal || refusal === '') ending = 'refusal'
  return { model, reasoning, chunks: text.match(/\S+\s*|\s+/g) ?? [], calls, ending }
}

function sendError(response: ServerResponse, format: WireFormat, reply: ErrorReply): void {
  const { status, body = `Scripted HTTP ${status}.`, headers } = reply
  response.writeHead(status, { 'content-type': 'application/json', ...headers })
  response.end(JSON.stringify(typeof body === 'string' ? format.errorBody(status, body) : body))
}

async function stream(
  response: ServerResponse,
  format: WireFormat,
  script: Script,
  reply: StreamedReply,
) {
  if (reply.hang && script.chunks.length === 0) return
  const { content, closing } = format.write(script)
  response.writeHead(200, { 'content-type': 'text/event-stream' })
  for (const event of content) {
    if (response.destroyed) return
    response.write(event)
    if (reply.chunkDelayMs) await sleep(reply.chunkDelayMs)
  }
  if (!reply.hang) response.end(reply.truncate ? '' : closing.join(''))
}

/** A model on loopback that speaks both wire formats, and says what `reply` tells it to. */
export async function startModelServer(options: ModelServerOptions): Promise<ModelServer> {
  const thoughts = new Map<string, string>()

  async function read(request: IncomingMessage, format?: WireFormat): Promise<ModelRequest> {
    const { method, headers, url: path = '' } = request
    if (!format || method !== 'POST') throw new Rejection(`There is no ${method} ${path}.`, 404)
    const key = format.keyIn(headers)
    if (!key || key !== (options.key ?? key))
      throw new Rejection('The key is missing or wrong.', 401)
    if (headers['content-type'] !== 'application/json')
      throw new Rejection('The body must be JSON.')
    const raw = (await json(request)) as ModelRequest['raw']
    return { spec: format.spec, ...format.read(raw, thoughts), raw, headers, path }
  }

  const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    const path = request.url?.split('?')[0]
    const format = [openai, anthropic].find(({ spec }) => ENDPOINTS[spec] === path)
    const wire = format ?? openai
    try {
      const asked = await read(request, format)
      const reply = options.reply(asked)
      if ('status' in reply) return sendError(response, wire, reply)
      const script = scriptOf(asked.model, reply)
      if (script.reasoning && script.calls[0]) thoughts.set(script.calls[0].id, script.reasoning)
      await stream(response, wire, script, reply)
    } catch (error) {
      const body = error instanceof ZodError ? prettifyError(error) : describeError(error)
      options.onRejected?.(body)
      sendError(response, wire, { status: error instanceof Rejection ? error.status : 400, body })
    }
  })
  // It serves another program, and is never the reason for this one to keep running.
  server.on('connection', (socket) => socket.unref())
  await once(server.listen(0, '127.0.0.1').unref(), 'listening')
  const { port } = server.address() as AddressInfo
  return { url: `http://127.0.0.1:${port}`, close: () => server.close().closeAllConnections() }
}
