import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import {
  IMAGE_TYPES,
  pairResults,
  RequestError,
  signatureOf,
  splitInHalf,
  TOOL_NAME,
} from './rules.ts'
import type { ReceivedAssistantTurn, ReceivedTurn, ReceivedUserTurn } from './turns.ts'
import type { ChatDialect, PreparedReply, WireFormat } from './types.ts'

// OpenAI's Chat Completions. profiles.ts has what each provider adds to it.
// https://platform.openai.com/docs/api-reference/chat/completions

const DATA_URL = new RegExp(`^data:(${IMAGE_TYPES.join('|')});base64,[\\w+/]+=*$`)
const FINISH_REASONS = {
  stop: 'stop',
  tools: 'tool_calls',
  capped: 'length',
  refusal: 'content_filter',
}

const ADDED_FIELDS = [
  'reasoning_content',
  'reasoning',
  'reasoning_details',
  'extra_content',
] as const

const signature = z.object({ google: z.object({ thought_signature: z.string() }) })
const part = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('text'), text: z.string() }),
  z.strictObject({
    type: z.literal('image_url'),
    image_url: z.strictObject({ url: z.string().regex(DATA_URL) }),
  }),
])
const user = z.strictObject({
  role: z.literal('user'),
  content: z.union([z.string(), z.array(part).min(1)]),
})
const call = z.strictObject({
  id: z.string().min(1),
  type: z.literal('function'),
  function: z.strictObject({ name: z.string().regex(TOOL_NAME), arguments: z.string() }),
  extra_content: signature.optional(),
})
const assistant = z.strictObject({
  role: z.literal('assistant'),
  content: z.string().nullish(),
  reasoning_content: z.string().optional(),
  reasoning: z.string().optional(),
  reasoning_details: z.array(z.unknown()).optional(),
  extra_content: signature.optional(),
  tool_calls: z.array(call).min(1).optional(),
})
const message = z.discriminatedUnion('role', [
  z.strictObject({ role: z.literal('system'), content: z.string() }),
  z.strictObject({ role: z.literal('tool'), tool_call_id: z.string(), content: z.string() }),
  user,
  assistant,
])
const tool = z.strictObject({
  type: z.literal('function'),
  function: z.strictObject({
    name: z.string().regex(TOOL_NAME),
    description: z.string().optional(),
    parameters: z.looseObject({ type: z.literal('object') }),
  }),
})
const request = z
  .strictObject({
    model: z.string().min(1),
    messages: z.array(message).min(1),
    max_tokens: z.int().positive().optional(),
    max_completion_tokens: z.int().positive().optional(),
    tools: z.array(tool).min(1).max(128).optional(),
    stream: z.literal(true),
  })
  .refine((body) => !body.max_tokens !== !body.max_completion_tokens, {
    message: 'Give one of max_tokens and max_completion_tokens.',
  })

function userTurn({ content }: z.infer<typeof user>): ReceivedUserTurn {
  if (typeof content === 'string') return { role: 'user', text: content }
  const text = content.flatMap((each) => (each.type === 'text' ? [each.text] : [])).join('\n')
  const images = content.flatMap((each) => (each.type === 'image_url' ? [each.image_url] : []))
  return { role: 'user', text, ...(images.length > 0 && { images }) }
}

function assistantTurn(
  given: z.infer<typeof assistant>,
  { fields }: ChatDialect,
): ReceivedAssistantTurn {
  const { content, tool_calls } = given
  if (!content && !tool_calls)
    throw new RequestError('An assistant message needs content or tool_calls.')
  const foreign = ADDED_FIELDS.find(
    (field) =>
      !fields.includes(field) && [given, ...(tool_calls ?? [])].some((part) => field in part),
  )
  if (foreign) throw new RequestError(`${foreign} is another provider's field.`)
  const toolCalls = tool_calls?.map(({ id, function: { name, arguments: json } }) => ({
    id,
    name,
    input: JSON.parse(json),
  }))
  return { role: 'assistant', text: content ?? '', ...(toolCalls && { toolCalls }) }
}

/** Streams each call's arguments in two pieces. `firstFields` go on the first call. */
export function callDeltas({ calls }: PreparedReply, firstFields: object = {}): object[] {
  return calls.flatMap(({ id, name, json }, index) => {
    const added = index === 0 ? firstFields : {}
    const opening = { index, id, type: 'function', function: { name, arguments: '' }, ...added }
    const pieces = splitInHalf(json).map((piece) => ({ index, function: { arguments: piece } }))
    return [opening, ...pieces].map((delta) => ({ tool_calls: [delta] }))
  })
}

export const thoughtSignature = (reasoning: string): object => ({
  google: { thought_signature: signatureOf(reasoning) },
})

export const chatFormat = (dialect: ChatDialect): WireFormat => ({
  spec: 'openai',

  readApiKey: ({ authorization }) => /^Bearer (.+)$/.exec(authorization ?? '')?.[1],

  read(body, reasoningById) {
    const { model, messages, tools = [] } = request.parse(body)
    const turns: ReceivedTurn[] = []
    const system: string[] = []
    for (const each of messages) {
      if (each.role === 'system') system.push(each.content)
      else if (each.role === 'user') turns.push(userTurn(each))
      else if (each.role === 'assistant') {
        turns.push(assistantTurn(each, dialect))
        const reasoning = reasoningById.get(each.tool_calls?.[0]?.id ?? '')
        dialect.check(each, { reasoning, hasTools: tools.length > 0 })
      } else {
        const result = { id: each.tool_call_id, name: '', text: each.content, isError: false }
        const last = turns.at(-1)
        if (last?.role === 'tool') last.results.push(result)
        else turns.push({ role: 'tool', results: [result] })
      }
    }
    const names = tools.map((each) => each.function.name)
    return {
      model,
      system: system.join('\n') || undefined,
      turns: pairResults(turns),
      tools: names,
    }
  },

  write(reply) {
    const { model, stopReason } = reply
    const event = (delta: object, finish_reason: string | null = null) => {
      const choices = [{ index: 0, delta, finish_reason }]
      const chunk = {
        id: 'chatcmpl-scripted',
        object: 'chat.completion.chunk',
        created: 0,
        model,
        choices,
      }
      return `data: ${JSON.stringify(chunk)}\n\n`
    }
    const deltas = [{ role: 'assistant', content: '' }, ...dialect.deltas(reply)]
    const reason = (stopReason === 'tools' && dialect.afterCalls) || FINISH_REASONS[stopReason]
    return {
      content: deltas.map((delta) => event(delta)),
      closing: [event({}, reason), 'data: [DONE]\n\n'],
    }
  },

  errorBody: (status, message) => ({
    error: {
      message,
      type: status >= 500 ? 'server_error' : 'invalid_request_error',
      param: null,
      code: null,
    },
  }),
})

/** A server of no particular provider, which wants both its reasoning and its signature back. */
export const openai: WireFormat = chatFormat({
  fields: ['reasoning_content', 'extra_content'],
  check({ reasoning_content, tool_calls }, { reasoning }) {
    if (!reasoning) return
    const isSigned = isDeepStrictEqual(tool_calls?.[0]?.extra_content, thoughtSignature(reasoning))
    if (reasoning_content === reasoning && isSigned) return
    throw new RequestError('reasoning_content and thought_signature must be passed back.')
  },
  deltas(reply) {
    const { reasoning, chunks } = reply
    return [
      ...(reasoning ? splitInHalf(reasoning) : []).map((piece) => ({ reasoning_content: piece })),
      ...chunks.map((content) => ({ content })),
      ...callDeltas(reply, reasoning ? { extra_content: thoughtSignature(reasoning) } : {}),
    ]
  },
})
