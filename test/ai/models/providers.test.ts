import fc from 'fast-check'
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { ChatExtras } from '../../../src/ai/models/chat-extras.ts'
import { failureOf, isRetryable } from '../../../src/ai/models/failure.ts'
import { generate, toolResultTurn } from '../../../src/ai/models/index.ts'
import { PROFILES } from '../../../src/node/simulator/model/profiles.ts'
import { ThinkTagFilter } from '../../../src/text/think-tags.ts'
import { startModel } from '../../support/model.ts'
import { profileFields } from './profiles.ts'
import { aiContext, read, user } from './site.ts'

const model = await startModel()
beforeEach(model.reset)
afterAll(model.close)

const tools = [{ name: 'look', description: 'Looks.', inputSchema: { type: 'object' } }]
const look = { name: 'look', input: {} }
const on = (name, fields = {}, variables = model.variables) =>
  aiContext(model.config({ ...profileFields(model, name), ...fields }), variables)
const ask = (ai, turns = [user('Hi')], options = {}) =>
  generate(ai, { provider: 'local', tools, turns, ...options })
const roundOf = ({ turn, toolCalls }) => [
  user('Hi'),
  turn,
  toolResultTurn(toolCalls.map(({ id, name }) => ({ id, name, text: 'blue', isError: false }))),
]
const lastSent = () => model.requests.at(-1).raw.messages.find(({ role }) => role === 'assistant')
/** What memory holds when 0.1.0 wrote it. */
const OLD_MEMORY = [user('Hi'), { role: 'assistant', text: 'Hello.' }, user('Again')]

describe.each(Object.keys(PROFILES))('%s', (name) => {
  test('a bad key and a retired model are named as that', async () => {
    const wrongKey = on(name, {}, { LOOPBACK_MODEL: 'another-key' })
    await expect(ask(wrongKey)).rejects.toMatchObject({ code: 'AI_BAD_KEY' })
    await expect(ask(on(name, { model: 'old-1' }))).rejects.toMatchObject({ code: 'AI_BAD_MODEL' })
  })

  test('memory from 0.1.0 and a tool call with no reasoning are accepted at once', async () => {
    model.script({ toolCalls: [look] }, { text: 'Blue.' })
    const [, ...round] = roundOf(await ask(on(name), OLD_MEMORY))
    expect((await ask(on(name), [...OLD_MEMORY, ...round])).text).toBe('Blue.')
    expect(model.rejected).toEqual([])
  })
})

test.each([
  ['AI_NO_CREDIT', 402],
  ['AI_FAILED', 429],
  ['AI_FAILED', 502],
])('%s, and no retry, for a %i in the middle of an answer', (expected, code) => {
  const failure = failureOf({ code, message: 'Stopped.' }, new AbortController().signal, true)
  expect([failure.code, isRetryable(failure)]).toEqual([expected, false])
})

test.each([
  ['AI_NO_CREDIT', 400, 'Your credit balance is too low to access the API.'],
  ['AI_NO_CREDIT', 429, { error: { message: 'Over quota.', code: 'insufficient_quota' } }],
  ['AI_REFUSED', 403, 'This model requires moderation, and your input was flagged.'],
  ['AI_FAILED', 404, 'There is no such path.'],
])('%s is read from the words of a %i', async (code, status, body) => {
  model.script({ status, body })
  await expect(ask(on('xai'))).rejects.toMatchObject({ code })
  expect(model.requests).toHaveLength(1)
})

test("the default DeepSeek provider, and any table with DeepSeek's URL, get its rules", async () => {
  const bodies = []
  const stub = vi.spyOn(globalThis, 'fetch').mockImplementation(async (_url, { body }) => {
    bodies.push(JSON.parse(body))
    return new Response('data: {"choices":[{"delta":{"content":"Hi"},"finish_reason":"stop"}]}\n\n')
  })
  onTestFinished(() => stub.mockRestore())
  const config = model.config({ url: 'https://api.deepseek.com/v1/chat/completions' })
  const ai = aiContext(config, { ...model.variables, DEEPSEEK_API_KEY: 'key' })
  await ask(ai, OLD_MEMORY, { provider: 'deepseek_chat' })
  await ask(ai, OLD_MEMORY, { maxTokens: 200 })
  expect(bodies.map(({ messages, thinking }) => [messages[1].reasoning_content, thinking])).toEqual(
    [
      ['', undefined],
      ['', { type: 'disabled' }],
    ],
  )
})

test("Anthropic's URL is enough to get its format and auth header", () => {
  const table =
    '[ai.providers.c]\nurl = "https://api.anthropic.com/v1/messages"\nmodel = "m"\napi_key_env = "K"\nmax_tokens = 9\n'
  expect(read(table).ai.providers.c).toMatchObject({ spec: 'anthropic', authHeader: 'x-api-key' })
  expect(read(`${table}spec = "anthropic"`).ai.providers.c.authHeader).toBe('Authorization')
})

test("a gateway that asks for DeepSeek's field gets it", async () => {
  model.script({ status: 400, body: '`reasoning_content` must be passed back.' }, { text: 'Hi' })
  await ask(aiContext(model.config(), model.variables), OLD_MEMORY)
  expect(lastSent().reasoning_content).toBe('')
})

test('thinking that Claude no longer accepts is dropped, and the round goes as text', async () => {
  model.script({ reasoning: 'Hm.', toolCalls: [look] }, { text: 'Blue.' })
  const turns = roundOf(await ask(on('anthropic')))
  expect((await ask(on('anthropic'), turns, { system: 'A new prompt.' })).text).toBe('Blue.')
  expect(model.rejected).toEqual([expect.stringContaining('signature')])
  expect(lastSent().content).toEqual([{ type: 'text', text: expect.stringContaining('look') }])
})

test('a name that now stands for another model gets nothing that the old one attached', async () => {
  model.script({ reasoning: 'Hm.', text: 'Hello.' }, { text: 'Hello.' })
  const { turn } = await ask(on('openrouter'))
  await ask(on('xai'), [user('Hi'), turn, user('Again')])
  expect([lastSent(), model.rejected]).toEqual([{ role: 'assistant', content: 'Hello.' }, []])
})

test('reasoning that is too long to remember is left out whole', async () => {
  model.script({ reasoning: 'a'.repeat(33_000), text: 'Done.' })
  const { turn } = await ask(aiContext(model.config(), model.variables))
  expect(turn).toEqual({ role: 'assistant', text: 'Done.' })
})

test('a round that 0.1.0 stored goes back with its reasoning and signature', async () => {
  model.script({ reasoning: 'Hm.', toolCalls: [look] }, { text: 'Blue.' })
  const ai = aiContext(model.config(), model.variables)
  const first = await ask(ai)
  const calls = { [first.toolCalls[0].id]: { google: { thoughtSignature: btoa('Hm.') } } }
  first.turn.providerData = { provider: 'local', reasoning: [{ text: 'Hm.' }], calls }
  await ask(ai, roundOf(first))
  expect(model.rejected).toEqual([])
})

test("OpenRouter's blocks are joined, but not across a signature or a change of kind", async () => {
  const text = (fields) => ({ type: 'reasoning.text', index: 0, ...fields })
  const summary = (words) => ({ type: 'reasoning.summary', index: 0, summary: words })
  const pieces = [
    text({ text: 'é' }),
    text({ text: 'b' }),
    text({ signature: 'S' }),
    text({ text: 'c' }),
    summary('d'),
    summary('e'),
  ]
  const events = pieces
    .map(
      (piece) =>
        `data: ${JSON.stringify({ choices: [{ delta: { reasoning_details: [piece] } }] })}\n\n`,
    )
    .join('')
  const bytes = ReadableStream.from([...Buffer.from(events)].map((byte) => Uint8Array.of(byte)))
  const extras = new ChatExtras()
  expect(await extras.watch(new Response(bytes)).text()).toBe(events)
  expect(extras.fields).toEqual({
    reasoning_details: [text({ text: 'éb', signature: 'S' }), text({ text: 'c' }), summary('de')],
  })
})

describe('reasoning between tags', () => {
  test.each([
    ['\n<think>\nsecret\n</think>\n\nFour.', 'Four.'],
    ['<thought>secret</thought>Four.', 'Four.'],
    ['One. <THINKING>secret</THINKING>Two.', 'One. Two.'],
    ['<think>secret `code</think>Four.<think>secret</think>', 'Four.'],
    ['<think>secret, never closed', ''],
    ['Well.\n<think>secret, never closed', 'Well.\n'],
    ['never opened\n</think>\nFour.', 'Four.'],
    ['Use `<think>` and `</think>`.'],
    ['```xml\n<think>a</think>\n```'],
    ['The <think> tag is common.'],
    ['1 < 2, <@1> and <t'],
  ])('%j, cut anywhere', (text, answer = text) => {
    fc.assert(
      fc.property(fc.array(fc.nat(text.length)), (cuts) => {
        const filter = new ThinkTagFilter()
        const ends = [...cuts.sort((a, b) => a - b), text.length]
        for (const [index, end] of ends.entries()) {
          filter.add(text.slice(ends[index - 1] ?? 0, end))
          expect(filter.answer).not.toContain('secret')
        }
        expect(filter.end()).toBe(answer)
      }),
    )
  })

  test('is never shown, and goes back with its tool call', async () => {
    const ai = on('ollama', { model: PROFILES.ollama.models[1] })
    const seen = []
    model.script({ reasoning: 'Hm.', text: 'Looking.', toolCalls: [look] }, { text: 'Blue.' })
    await ask(ai, roundOf(await ask(ai, undefined, { onText: (text) => seen.push(text) })))
    expect(seen).toEqual(['Looking.'])
    expect(lastSent().content).toBe('<think>\nHm.\n</think>\n\nLooking.')
  })

  test('a model that may never open its tag shows nothing until it closes it', async () => {
    const seen = []
    model.script({ text: 'Let me see now. </think> It is four.' })
    await ask(on('ollama'), undefined, { onText: (text) => seen.push(text) })
    expect(seen).toEqual(['It ', 'It is ', 'It is four.'])
  })
})
