import { hash } from 'node:crypto'
import { z } from 'zod'
import { IMAGE_TYPES, pairResults, RequestError, splitInHalf, TOOL_NAME } from './rules.ts'
import type { ReceivedTurn } from './turns.ts'
import type { ModelRequest, PreparedReply, WireFormat } from './types.ts'

// Anthropic's Messages API.

const VERSION = '2023-06-01'
const STOP_REASONS = {
  stop: 'end_turn',
  tools: 'tool_use',
  capped: 'max_tokens',
  refusal: 'refusal',
}
const ERROR_TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
}

const text = z.strictObject({ type: z.literal('text'), text: z.string().regex(/\S/) })
const image = z.strictObject({
  type: z.literal('image'),
  source: z.strictObject({
    type: z.literal('base64'),
    media_type: z.enum(IMAGE_TYPES),
    data: z.base64(),
  }),
})
const toolResult = z.strictObject({
  type: z.literal('tool_result'),
  tool_use_id: z.string(),
  content: z.string(),
  is_error: z.boolean().optional(),
})
const toolUse = z.strictObject({
  type: z.literal('tool_use'),
  id: z.string().regex(/^[\w-]+$/),
  name: z.string().regex(TOOL_NAME),
  input: z.looseObject({}),
})
const thinking = z.strictObject({
  type: z.literal('thinking'),
  thinking: z.string(),
  signature: z.string(),
})
const userBlocks = z.array(z.discriminatedUnion('type', [text, image, toolResult])).min(1)
const assistantBlocks = z.array(z.discriminatedUnion('type', [text, toolUse, thinking])).min(1)
const message = z.discriminatedUnion('role', [
  z.strictObject({ role: z.literal('user'), content: userBlocks }),
  z.strictObject({ role: z.literal('assistant'), content: assistantBlocks }),
])
const tool = z.strictObject({
  name: z.string().regex(TOOL_NAME),
  description: z.string().optional(),
  input_schema: z.looseObject({ type: z.literal('object') }),
  eager_input_streaming: z.boolean().optional(),
})
const request = z.strictObject({
  model: z.string().min(1),
  max_tokens: z.int().positive(),
  system: z.array(text).optional(),
  messages: z.array(message).min(1),
  tools: z.array(tool).optional(),
  stream: z.literal(true),
})

function textOf(blocks: { type: string; text?: string }[]): string {
  return blocks.flatMap((block) => block.text ?? []).join('\n')
}

function userTurns(blocks: z.infer<typeof userBlocks>): ReceivedTurn[] {
  const results = blocks
    .filter((block) => block.type === 'tool_result')
    .map((block) => ({
      id: block.tool_use_id,
      name: '',
      text: block.content,
      isError: !!block.is_error,
    }))
  const rest = blocks.slice(results.length)
  if (rest.some(({ type }) => type === 'tool_result')) {
    throw new RequestError('tool_result blocks must come first in their message.')
  }
  const images = rest
    .filter((block) => block.type === 'image')
    .map(({ source }) => ({ url: `data:${source.media_type};base64,${source.data}` }))
  const turns: ReceivedTurn[] = results.length > 0 ? [{ role: 'tool', results }] : []
  if (rest.length > 0)
    turns.push({ role: 'user', text: textOf(rest), ...(images.length > 0 && { images }) })
  return turns
}

/**
 * Signs a thinking block together with all that came before it in the request, as newer models do.
 * https://platform.claude.com/docs/build-with-claude/preserved-thinking
 */
function sign(
  words: string,
  { system, tools, messages }: ModelRequest['raw'],
  position?: number,
): string {
  const before = (messages as unknown[]).slice(0, position)
  return hash('sha256', JSON.stringify([words, system, tools, before]), 'base64')
}

function assistantTurn(
  blocks: z.infer<typeof assistantBlocks>,
  reasoningById: Map<string, string>,
  signatureOf: (words: string) => string,
): ReceivedTurn {
  const toolCalls = blocks
    .filter((block) => block.type === 'tool_use')
    .map(({ id, name, input }) => ({ id, name, input }))
  const thought = reasoningById.get(toolCalls[0]?.id ?? '')
  const [first] = blocks
  if (
    blocks.some(
      (block) => block.type === 'thinking' && block.signature !== signatureOf(block.thinking),
    )
  ) {
    throw new RequestError(
      'Invalid `signature` in `thinking` block: what came before it has changed.',
    )
  }
  if (thought && !(first?.type === 'thinking' && first.thinking === thought)) {
    throw new RequestError('The thinking block must be passed back, unchanged and first.')
  }
  return { role: 'assistant', text: textOf(blocks), ...(toolCalls.length > 0 && { toolCalls }) }
}

function blocksOf(reply: PreparedReply): { start: object; deltas: object[] }[] {
  const { reasoning, chunks, calls } = reply
  const thought = (words: string) => ({
    start: { type: 'thinking', thinking: '' },
    deltas: [
      ...splitInHalf(words).map((piece) => ({ type: 'thinking_delta', thinking: piece })),
      { type: 'signature_delta', signature: sign(words, reply.request) },
    ],
  })
  const textBlock = {
    start: { type: 'text', text: '' },
    deltas: chunks.map((piece) => ({ type: 'text_delta', text: piece })),
  }
  const uses = calls.map(({ id, name, json }) => ({
    start: { type: 'tool_use', id, name, input: {} },
    deltas: splitInHalf(json).map((partial_json) => ({ type: 'input_json_delta', partial_json })),
  }))
  return [
    ...(reasoning ? [thought(reasoning)] : []),
    ...(chunks.length > 0 ? [textBlock] : []),
    ...uses,
  ]
}

function event(type: string, fields: object = {}): string {
  return `event: ${type}\ndata: ${JSON.stringify({ type, ...fields })}\n\n`
}

export const anthropic: WireFormat = {
  spec: 'anthropic',

  readApiKey(headers) {
    if (headers['anthropic-version'] !== VERSION)
      throw new RequestError(`anthropic-version must be ${VERSION}.`)
    return headers['x-api-key']?.toString()
  },

  read(body, reasoningById) {
    const { model, system, messages, tools = [] } = request.parse(body)
    const turns = messages.flatMap(({ role, content }, position) =>
      role === 'user'
        ? userTurns(content)
        : assistantTurn(content, reasoningById, (words) =>
            sign(words, body as ModelRequest['raw'], position),
          ),
    )
    if (turns.at(-1)?.role === 'assistant')
      throw new RequestError('The last message must be from the user.')
    const names = tools.map(({ name }) => name)
    return { model, system: system && textOf(system), turns: pairResults(turns), tools: names }
  },

  write(reply) {
    const usage = { input_tokens: 1, output_tokens: 1 }
    const opening = { id: 'msg_scripted', type: 'message', role: 'assistant', model: reply.model }
    const blocks = blocksOf(reply).flatMap(({ start, deltas }, index) => [
      event('content_block_start', { index, content_block: start }),
      ...deltas.map((delta) => event('content_block_delta', { index, delta })),
      event('content_block_stop', { index }),
    ])
    const delta = { stop_reason: STOP_REASONS[reply.stopReason], stop_sequence: null }
    return {
      content: [
        event('message_start', { message: { ...opening, content: [], stop_reason: null, usage } }),
        event('ping'),
        ...blocks,
      ],
      closing: [event('message_delta', { delta, usage }), event('message_stop')],
    }
  },

  errorBody: (status, message) => ({
    type: 'error',
    error: { type: ERROR_TYPES[status] ?? 'api_error', message },
  }),
}
