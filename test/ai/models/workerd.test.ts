import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { PROFILES } from '../../../src/node/simulator/model/profiles.ts'
import { signatureOf } from '../../../src/node/simulator/model/rules.ts'
import { startStandIn } from '../../../src/node/simulator/model/stand-in.ts'
import { useBot } from '../../support/bot.ts'
import { messageSaying, press } from '../../support/conversation.ts'
import { shown } from '../../support/interactions.ts'
import { MODEL_KEY, startModel } from '../../support/model.ts'
import { profileFields } from './profiles.ts'

const model = await startModel()
const bot = useBot({ variables: await startStandIn() })
beforeEach(model.reset)
afterEach(() => expect([...model.rejected, ...bot.outbound]).toEqual([]))
afterAll(model.close)

async function ask(prompt = 'Hi', more = {}) {
  // Past any cooldown, and the memory of earlier questions.
  await bot.advance(2 * 3_600_000)
  const exchange = await bot.discord.run('ask', { options: { prompt, ...more }, as: 'owner' })
  await exchange.settled()
  await bot.idle()
  return exchange
}
const answerTo = async (...question) => shown(await ask(...question)).join('\n')

describe('the stand-in', () => {
  test('says that it is scripted, and shows a read', async () => {
    expect(await answerTo('Who are you?')).toMatch(/Scripted stand-in.*Who are you\?/s)
    expect(await answerTo('read')).toMatch(/Scripted stand-in.*list_channels.*"id"/s)
  })

  test('shows a write, which waits for approval', async () => {
    const exchange = await ask('write')
    await press(bot, exchange.messages[0], 'Yes', { as: 'owner' })
    await bot.idle()
    await messageSaying(bot, /^\*\*Scripted stand-in.* Hello!$/)
  })
})

describe.each([
  ['openai', 'anthropic'],
  ['anthropic', 'openai'],
] as const)('%s in workerd', (spec, other) => {
  beforeAll(() => {
    const extra = [
      'reasoner = "deep"\n[ai.fallback]\non_censored = ["second"]\n[ai.limits]\nuser_daily = false\n',
      model.provider('deep', { spec, is_reasoner: true, timeout_secs: 1 }),
      model.provider('second', { spec: other }),
    ].join('')
    return bot.reload({ config: model.config({ spec, extra }), variables: model.variables })
  })
  const chat = { text: 'chat' }
  const asked = () => model.requests.map((request) => request.model)

  test('a 429, a tool round and a refusal end in an answer from the fallback', async () => {
    const call = { reasoning: 'Look first.', toolCalls: [{ name: 'list_channels', input: {} }] }
    model.script(
      chat,
      { status: 429 },
      call,
      { refusal: 'I will not' },
      { text: 'There is a general channel.' },
    )
    // Private, since the owner's list has channels that others cannot see.
    expect(await answerTo()).toBe('🔒 There is a general channel.')
    expect(asked()).toEqual(['local', 'local', 'local', 'local', 'second'])
    expect(model.requests[3].turns.at(-1).results[0].text).toContain('general')
  })

  test.each([{ hang: true }, { text: 'Well', hang: true }])(
    'the reasoner times out on %j',
    async (reply) => {
      model.script({ text: 'reasoner' }, reply)
      expect(await answerTo()).toContain('took too long')
      expect(asked()).toEqual(['local', 'deep'])
    },
  )

  test('a stream that ends early is an error', async () => {
    model.script(chat, { text: 'Half an', truncate: true })
    expect(await answerTo()).toContain('could not finish')
  })

  test('an attachment reaches the model', async () => {
    model.script({ text: 'A dot.' })
    const image = { name: 'dot.gif', data: 'GIF89a', contentType: 'image/gif' }
    expect(await answerTo('See', { image })).toBe('A dot.')
    expect(model.requests[0].turns.at(-1).images).toEqual([
      { url: `data:image/gif;base64,${btoa('GIF89a')}` },
    ])
  })

  test('a key that the provider repeats reaches no log', async () => {
    model.script(chat, { status: 401, body: `${spec} does not know ${MODEL_KEY}` })
    expect(await answerTo()).toContain('did not accept')
    await expect.poll(() => JSON.stringify(bot.logs)).toContain(`${spec} does not know [redacted]`)
    expect(JSON.stringify(bot.logs)).not.toContain(MODEL_KEY)
  })
})

describe('each real provider', () => {
  const names = Object.keys(PROFILES)
  const config = model.config({
    extra: [
      `[ai.fallback]\non_censored = ${JSON.stringify(names)}\n`,
      ...names.map((name) => model.provider(name, profileFields(model, name))),
      '[ai.limits]\nuser_daily = false\noutside_daily = 1\ntotal_daily = 2',
    ].join(''),
  })
  const tomorrow = () => bot.advance(86_400_000 - (bot.now() % 86_400_000) + 2 * 3_600_000)
  beforeAll(() => bot.reload({ config, variables: model.variables }))
  beforeEach(tomorrow)

  async function askNow(prompt, who = {}) {
    const exchange = await bot.discord.run('ask', { options: { prompt }, ...who })
    await exchange.settled()
    await bot.idle()
    return exchange
  }

  // One bot reaches them all, since each provider before the one under test refuses the question.
  // Those also show that no provider is sent what another attached.
  test.each(names)('%s answers two questions with a tool round in each', async (name) => {
    const refusals = Array(names.indexOf(name) + 1).fill({ refusal: true })
    const toolCalls = [
      { name: 'list_roles', input: {} },
      { name: 'get_recent_messages', input: { channel_id: 'general' } },
    ]
    for (const text of ['Thé first 🙂.', 'The second.']) {
      const reasoning = `Musing on ${text}`
      model.script(...refusals, { reasoning: 'Musing: 看.', toolCalls }, { reasoning, text })
      const exchange = await askNow('Well?')
      expect(shown(exchange)).toEqual([text])
      expect(JSON.stringify(exchange.history)).not.toContain('Musing')
      expect(model.requests.at(-1).turns.at(-1).results).toMatchObject(
        toolCalls.map(({ name }) => ({ name })),
      )
    }
    const thought = 'Musing on Thé first 🙂.'
    const remembering = model.requests.filter(({ raw }) =>
      [thought, signatureOf(thought)].some((sign) => JSON.stringify(raw).includes(sign)),
    )
    // Claude's thinking is bound to the first question's prompt, so it must not come back.
    const expected = name === 'anthropic' ? [] : [name, name]
    expect(remembering.map(({ path }) => path.split('/')[1])).toEqual(expected)
  })

  test('the reasoning of a private answer is not remembered', async () => {
    const toolCalls = [{ name: 'list_channels', input: {} }]
    model.script({ toolCalls }, { reasoning: 'A hidden channel.', text: 'Some.' }, { text: 'No.' })
    expect(await answerTo()).toBe('🔒 Some.')
    await askNow('Again?', { as: 'owner' })
    expect(JSON.stringify(model.requests.at(-1).raw.messages)).toMatch(/^(?!.*hidden).*privately/)
  })

  test('total_daily counts guilds and DMs together', async () => {
    model.script({ text: 'Yes.' }, { text: 'Yes.' })
    await askNow('Well?')
    await askNow('Well?', { channel: 'dm' })
    const refused = await askNow('Well?', { as: 'owner' })
    expect(shown(refused)).toEqual([expect.stringMatching(/limit of 2 .*total/)])
    expect(model.requests).toHaveLength(2)
  })

  test('a guild outside ALLOWED_GUILDS shares one allowance with DMs', async () => {
    const variables = { ...model.variables, ALLOWED_GUILDS: '1300000000000000999' }
    await bot.reload({ config, variables })
    model.script({ text: 'Yes.' })
    expect(shown(await askNow('Well?', { channel: 'dm' }))).toEqual(['Yes.'])
    expect(shown(await askNow('Well?'))).toEqual([expect.stringMatching(/limit of 1 .*outside/)])
    expect(model.requests).toHaveLength(1)
  })
})
