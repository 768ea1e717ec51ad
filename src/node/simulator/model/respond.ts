import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http'
import { json } from 'node:stream/consumers'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { prettifyError, ZodError } from 'zod'
import { describeError } from '../../../runtime/errors.ts'
import { anthropic } from './anthropic.ts'
import { openai } from './openai.ts'
import { PROFILES } from './profiles.ts'
import { ENDPOINTS, RequestError } from './rules.ts'
import type {
  ErrorReply,
  ModelRequest,
  ModelServerOptions,
  PreparedReply,
  StreamedReply,
  WireFormat,
} from './types.ts'

const PACKET_BYTES = 61

function prepareReply({ model, raw }: ModelRequest, reply: StreamedReply): PreparedReply {
  const { refusal, capped, reasoning, toolCalls = [] } = reply
  const text = reply.text ?? (typeof refusal === 'string' ? refusal : '')
  const calls = toolCalls.map(({ name, input }) => ({
    id: `call_${crypto.randomUUID().slice(0, 8)}`,
    name,
    json: typeof input === 'string' ? input : JSON.stringify(input ?? {}),
  }))
  let stopReason: PreparedReply['stopReason'] = calls.length > 0 ? 'tools' : 'stop'
  if (capped) stopReason = 'capped'
  if (refusal || refusal === '') stopReason = 'refusal'
  return {
    model,
    request: raw,
    reasoning,
    chunks: text.match(/\S+\s*|\s+/g) ?? [],
    calls,
    stopReason,
  }
}

function sendError(response: ServerResponse, format: WireFormat, reply: ErrorReply): void {
  const { status, body = `Scripted HTTP ${status}.`, headers } = reply
  response.writeHead(status, { 'content-type': 'application/json', ...headers })
  response.end(JSON.stringify(typeof body === 'string' ? format.errorBody(status, body) : body))
}

/** Writes an event as a network may deliver it: after a comment, and cut inside lines and characters. */
async function writeInPackets(response: ServerResponse, event: string): Promise<void> {
  const bytes = Buffer.from(`: keep-alive\n\n${event}`.replaceAll('\n', '\r\n'))
  for (let start = 0; start < bytes.length; start += PACKET_BYTES) {
    response.write(bytes.subarray(start, start + PACKET_BYTES))
    await nextTurn()
  }
}

async function stream(
  response: ServerResponse,
  format: WireFormat,
  prepared: PreparedReply,
  reply: StreamedReply,
  inPackets: boolean,
) {
  if (reply.hang && prepared.chunks.length === 0) return
  const { content, closing } = format.write(prepared)
  response.writeHead(200, { 'content-type': 'text/event-stream' })
  for (const event of content) {
    if (response.destroyed) return
    if (inPackets) await writeInPackets(response, event)
    else response.write(event)
    if (reply.chunkDelayMs) await sleep(reply.chunkDelayMs)
  }
  await reply.until
  if (!reply.hang) response.end(reply.truncate ? '' : closing.join(''))
}

/**
 * Checks each request as its provider would, and writes the reply in the same format. A path that
 * begins with a profile's name, as in `/deepseek/v1/chat/completions`, gets that provider's rules.
 */
export function createRequestListener(options: ModelServerOptions): RequestListener {
  const reasoningById = new Map<string, string>()

  async function read(request: IncomingMessage, format?: WireFormat): Promise<ModelRequest> {
    const { method, headers, url: path = '' } = request
    if (!format || method !== 'POST') throw new RequestError(`There is no ${method} ${path}.`, 404)
    const key = format.readApiKey(headers)
    if (!key || key !== (options.key ?? key))
      throw new RequestError('The key is missing or wrong.', 401)
    if (headers['content-type'] !== 'application/json')
      throw new RequestError('The body must be JSON.')
    const raw = (await json(request)) as ModelRequest['raw']
    return { spec: format.spec, ...format.read(raw, reasoningById), raw, headers, path }
  }

  return async (request, response) => {
    const path = request.url?.split('?')[0] ?? ''
    const [, profile] =
      Object.entries(PROFILES).find(
        ([name, { format }]) => path === `/${name}${ENDPOINTS[format.spec]}`,
      ) ?? []
    const format =
      profile?.format ?? [openai, anthropic].find(({ spec }) => ENDPOINTS[spec] === path)
    const wire = format ?? openai
    try {
      const received = await read(request, format)
      const isUnknown = profile && !profile.models.includes(received.model)
      const reply = isUnknown ? profile.unknownModel(received.model) : options.reply(received)
      if ('status' in reply) return sendError(response, wire, reply)
      const prepared = prepareReply(received, reply)
      if (prepared.reasoning && prepared.calls[0])
        reasoningById.set(prepared.calls[0].id, prepared.reasoning)
      await stream(response, wire, prepared, reply, profile !== undefined)
    } catch (error) {
      const body = error instanceof ZodError ? prettifyError(error) : describeError(error)
      options.onRejected?.(body)
      const status = error instanceof RequestError ? error.status : 400
      sendError(response, wire, profile && status === 401 ? profile.badKey : { status, body })
    }
  }
}
