import { isDeepStrictEqual } from 'node:util'
import { anthropic } from './anthropic.ts'
import { callDeltas, chatFormat, thoughtSignature } from './openai.ts'
import { RequestError, signatureOf, splitInHalf } from './rules.ts'
import type { ChatDialect, PreparedReply, Profile } from './types.ts'

// How six providers differ, by their documentation and by the errors in public bug reports.

function requireSame(given: unknown, sent: unknown, message: string): void {
  if (!isDeepStrictEqual(given, sent)) throw new RequestError(message)
}

const textDeltas = ({ chunks }: PreparedReply) => chunks.map((content) => ({ content }))
const halves = (text = '') => (text ? splitInHalf(text) : [])
const wholeCall = ({ id, name, json }: PreparedReply['calls'][number]) => ({
  id,
  type: 'function',
  function: { name, arguments: json },
})

/** https://api-docs.deepseek.com/guides/thinking_mode */
const deepseek: ChatDialect = {
  fields: ['reasoning_content'],
  check({ reasoning_content }, { reasoning, hasTools }) {
    if (!hasTools) return
    const message = 'The `reasoning_content` in the thinking mode must be passed back to the API.'
    requireSame(reasoning_content, reasoning ?? reasoning_content ?? '', message)
  },
  deltas: (reply) => [
    ...halves(reply.reasoning).map((piece) => ({
      content: null,
      reasoning_content: piece,
      tool_calls: [],
    })),
    ...textDeltas(reply).map((delta) => ({ ...delta, reasoning_content: null })),
    ...callDeltas(reply),
  ],
}

/** Calls come whole and with no index, and their signature may follow by itself. */
const gemini: ChatDialect = {
  fields: ['extra_content'],
  check({ tool_calls }, { reasoning = '' }) {
    if (!tool_calls) return
    const message = 'Function call is missing a thought_signature.'
    requireSame(tool_calls[0]?.extra_content, thoughtSignature(reasoning), message)
  },
  deltas(reply) {
    const signed = { extra_content: thoughtSignature(reply.reasoning ?? '') }
    const calls = reply.calls.map((call) => ({ tool_calls: [wholeCall(call)] }))
    return [...textDeltas(reply), ...calls, calls.length > 0 ? { tool_calls: [signed] } : signed]
  },
  afterCalls: 'stop',
}

const TEXT_DETAIL = { type: 'reasoning.text', format: 'unknown', index: 0 }
const encryptedDetail = (reasoning: string) => ({
  type: 'reasoning.encrypted',
  data: signatureOf(reasoning),
  format: 'unknown',
  index: 1,
})

/** A block's text comes in pieces and its signature after them, and it must go back whole. */
const openrouter: ChatDialect = {
  fields: ['reasoning', 'reasoning_details'],
  check({ reasoning_details }, { reasoning }) {
    if (!reasoning) return
    const block = { ...TEXT_DETAIL, text: reasoning, signature: signatureOf(reasoning) }
    const message = 'Invalid `signature` in `thinking` block'
    requireSame(reasoning_details, [block, encryptedDetail(reasoning)], message)
  },
  deltas(reply) {
    const { reasoning } = reply
    const answer = [...textDeltas(reply), ...callDeltas(reply)]
    if (!reasoning) return answer
    return [
      ...halves(reasoning).map((text) => ({
        reasoning: text,
        reasoning_details: [{ ...TEXT_DETAIL, text, signature: null }],
      })),
      {
        reasoning: null,
        reasoning_details: [{ ...TEXT_DETAIL, signature: signatureOf(reasoning) }],
      },
      ...answer,
      { reasoning_details: [encryptedDetail(reasoning)] },
    ]
  },
}

/** It wants nothing back, and sends all its calls whole in one event. */
const xai: ChatDialect = {
  fields: ['reasoning_content'],
  check() {},
  deltas: (reply) => [
    ...halves(reply.reasoning).map((piece) => ({ reasoning_content: piece })),
    ...textDeltas(reply),
    { tool_calls: reply.calls.map((call, index) => ({ ...wholeCall(call), index })) },
  ],
}

/** Reasoning has a field of its own, unless the model is one whose tags Ollama does not parse. */
const ollama: ChatDialect = {
  fields: ['reasoning'],
  check() {},
  deltas(reply) {
    const { model, reasoning, calls } = reply
    const tagged = reasoning ? `<think>\n${reasoning}\n</think>\n\n` : ''
    const thoughts = model.startsWith('hf.co/')
      ? (tagged.match(/.{1,3}/gsu) ?? []).map((content) => ({ content }))
      : halves(reasoning).map((piece) => ({ content: '', reasoning: piece }))
    const whole = calls.map((call) => ({ tool_calls: [{ ...wholeCall(call), index: 0 }] }))
    return [...thoughts, ...textDeltas(reply), ...whole]
  },
}

export const PROFILES: Record<string, Profile> = {
  deepseek: {
    format: chatFormat(deepseek),
    models: ['deepseek-flash', 'deepseek-v4-pro'],
    badKey: { status: 401, body: 'Authentication Fails, Your api key is invalid' },
    unknownModel: (model) => ({
      status: 400,
      body: `The supported API model names are deepseek-flash, deepseek-v4-pro, but you passed ${model}`,
    }),
  },
  gemini: {
    format: chatFormat(gemini),
    models: ['gemini-3.8-flash'],
    badKey: {
      status: 400,
      body: [{ error: { code: 400, message: 'Please pass a valid API key' } }],
    },
    unknownModel: (model) => ({
      status: 404,
      body: [
        { error: { code: 404, message: `This model models/${model} is no longer available.` } },
      ],
    }),
  },
  openrouter: {
    format: chatFormat(openrouter),
    models: ['google/gemini-3.8-flash'],
    badKey: { status: 401, body: { error: { code: 401, message: 'User not found.' } } },
    unknownModel: (model) => ({ status: 400, body: `${model} is not a valid model ID` }),
  },
  xai: {
    format: chatFormat(xai),
    models: ['grok-4.3'],
    badKey: { status: 400, body: { error: 'Incorrect API key provided: xa***00.' } },
    unknownModel: (model) => ({ status: 400, body: { error: `Model not found: ${model}` } }),
  },
  anthropic: {
    format: anthropic,
    models: ['claude-opus-5-5'],
    badKey: { status: 401, body: 'invalid x-api-key' },
    unknownModel: (model) => ({ status: 404, body: `model: ${model}` }),
  },
  ollama: {
    format: chatFormat(ollama),
    models: ['qwen3:8b', 'hf.co/Qwen/Qwen3-8B-GGUF'],
    badKey: { status: 401, body: { error: 'unauthorized' } },
    unknownModel: (model) => ({ status: 404, body: `model '${model}' not found` }),
  },
}
