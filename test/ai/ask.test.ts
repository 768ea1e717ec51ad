import { once } from 'node:events'
import { createServer } from 'node:http'
import { PermissionFlagsBits } from 'discord-api-types/v10'
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { messageSaying, press } from '../support/conversation.ts'
import { isPrivate, shown } from '../support/interactions.ts'
import { TOKEN, useMcpBot } from '../support/mcp.ts'
import { startModel } from '../support/model.ts'
import { startBystander } from '../support/project.ts'

const model = await startModel()
afterAll(() => model.close())
const configWith = (limits) => `${model.config()}\n[ai.limits]\n${limits}`
const bot = useMcpBot({
  commands: 'test/ai/fixtures',
  config: configWith('rounds = 3\nuser_daily = false'),
  variables: model.variables,
})

/** Asks, and waits until the bot has done all that it can without an answer. */
async function ask(prompt, who = {}) {
  const exchange = await bot.discord.run('ask', { options: { prompt }, ...who })
  await exchange.settled()
  await bot.idle()
  return exchange
}

async function askAboutPicture(content_type, url, answer) {
  const { id } = await bot.call('send_message', { channel_id: 'general', content: 'Look' })
  const picture = { id: '1', filename: 'picture', content_type, size: 9, url, proxy_url: url }
  bot.discord.state.messages.get(id).attachments = [picture]
  const exchange = await bot.discord.run('Ask AI', { target: id })
  await expect.poll(() => shown(exchange)).toEqual([`🔒 ${answer}`])
}
const calling = (name, input) => ({ toolCalls: [{ name, input }] })
const lastRequest = () => JSON.stringify(model.requests.at(-1).turns)
const rolesNamed = (name) =>
  [...bot.discord.state.roles.values()].filter((role) => role.name === name)

// Conversations and memories of one test end before the next.
beforeEach(() => bot.advance(2 * 3_600_000))

describe('answers', () => {
  test('a long one streams in few edits, in messages that keep their code blocks and ping nobody', async () => {
    const code = Array.from({ length: 250 }, (_, n) => `line(${n})`).join('\n')
    model.script({ text: `@everyone look:\n\`\`\`js\n${code}\n\`\`\`\nEnd.`, chunkDelayMs: 10 })
    const before = Date.now()
    const exchange = await ask('Show code')
    const texts = shown(exchange)
    expect(texts).toEqual([
      expect.stringMatching(/^@everyone.*\n```$/s),
      expect.stringMatching(/^```js\n.*End\.$/s),
    ])
    expect(texts.join().match(/line\(\d+\)/g)).toHaveLength(250)
    expect(exchange.messages[0].mention_everyone).toBe(false)
    expect(exchange.history.length).toBeGreaterThan(2)
    expect(exchange.history.length).toBeLessThanOrEqual(5 + (Date.now() - before) / 600)
  })

  test('reasoning that takes every token is named as that', async () => {
    model.script({ text: '<think>On and on', capped: true })
    const texts = shown(await ask('Ponder')).join()
    expect(texts).toContain('token limit before it began to answer')
    expect(texts).not.toContain('On and on')
  })

  test('a very long one also comes as a file', async () => {
    const text = 'word '.repeat(2000)
    model.script({ text })
    const { messages } = await ask('Go on')
    expect(messages).toHaveLength(5)
    expect(await (await fetch(messages[4].attachments[0].url)).text()).toBe(text)
  })

  test('one that breaks off says so', async () => {
    model.script({ text: 'Half of an answer', truncate: true })
    expect(shown(await ask('Why?'))).toEqual([
      expect.stringContaining('broke off'),
      expect.stringMatching(/^🔒/),
    ])
  })

  test("a person's recent turns are remembered, in that channel alone", async () => {
    model.script({ text: 'Noted.' }, { text: 'Teal.' }, { text: 'No idea.' }, { text: 'No idea.' })
    await ask('I like teal')
    await bot.restart()
    await ask('Which colour?')
    expect(lastRequest()).toMatch(/I like teal.*Noted\..*Which colour/)
    for (const who of [{ as: 'owner' }, { channel: 'dm' }]) {
      await ask('Which colour?', who)
      expect(lastRequest()).not.toContain('teal')
    }
    expect(model.requests.at(-1).tools).toEqual([])
  })

  test('Ask AI quotes its message, and answers privately', async () => {
    const { id } = await bot.call('send_message', {
      channel_id: 'general',
      content: 'What is TOML?',
    })
    model.script({ text: 'A format.' })
    const exchange = await bot.discord.run('Ask AI', { target: id })
    await expect.poll(() => shown(exchange)).toEqual(['🔒 A format.'])
    expect(lastRequest()).toContain('What is TOML?')
  })

  test('Ask AI reads a forwarded card, and is shown its picture', async () => {
    const files = [{ name: 'chart.gif', base64: btoa('GIF89a') }]
    const { id } = await bot.call('send_message', { channel_id: 'general', files })
    const stored = bot.discord.state.messages.get(id)
    const [{ id: attachment_id, url }] = stored.attachments
    const components = [
      { type: 10, id: 1, content: 'Sales doubled' },
      { type: 12, id: 2, items: [{ media: { url, proxy_url: url, attachment_id } }] },
    ]
    stored.attachments = []
    stored.message_snapshots = [{ message: { ...stored, components } }]
    model.script({ text: 'Good news.' })
    const exchange = await bot.discord.run('Ask AI', { target: id })
    await expect.poll(() => shown(exchange)).toEqual(['🔒 Good news.'])
    expect(lastRequest()).toContain('Sales doubled')
    expect(model.requests.at(-1).turns.at(-1).images).toHaveLength(1)
    bot.discord.state.messages.delete(id)
  })

  test('Ask AI answers without a picture that the CDN refuses, and says so', async () => {
    const cdn = createServer((_request, response) => response.writeHead(403).end())
    await once(cdn.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => cdn.close().closeAllConnections())
    model.script({ text: 'It says to look.' })
    await askAboutPicture(
      'image/png',
      `http://127.0.0.1:${cdn.address().port}/cat.png`,
      'It says to look.\n-# The AI did not see a picture that could not be downloaded.',
    )
    expect(lastRequest()).toContain('cannot see it')
  })

  test('Ask AI leaves out a picture that no model takes', async () => {
    model.script({ text: 'It says to look.' })
    await askAboutPicture('image/svg+xml', `${bot.discord.url}/logo.svg`, 'It says to look.')
    expect(model.requests.at(-1).turns[0].images).toBeUndefined()
  })
})

describe('tools', () => {
  test('what everyone here can read is answered in public', async () => {
    await bot.call('send_message', { channel_id: 'rules', content: 'Be kind' })
    model.script(calling('get_recent_messages', { channel_id: 'rules' }), { text: 'Kindness.' })
    expect(shown(await ask('The rules?', { as: 'moderator' }))).toEqual(['Kindness.'])
    expect(lastRequest()).toContain('Be kind')
    expect(model.requests.at(-1).tools).toHaveLength(8)
  })

  test.each([
    ['get_recent_messages', { channel_id: 'mod-log' }],
    ['search_messages', { content: 'hush' }],
    ['list_channels', {}],
    ['call_read_tool', { name: 'get_bans', arguments: {} }],
  ])(
    'what %s finds that others cannot see is answered privately, and not remembered',
    async (name, input) => {
      await bot.call('send_message', { channel_id: 'mod-log', content: 'hush hush' })
      model.script(calling(name, input), { text: 'The secret.' }, { text: 'Next.' })
      const exchange = await ask('Tell me', { as: 'moderator' })
      expect(shown(exchange)).toEqual(['🔒 The secret.'])
      expect(JSON.stringify(exchange.history.filter((each) => !isPrivate(each)))).not.toContain(
        'secret',
      )
      await ask('Repeat that', { as: 'moderator' })
      expect(lastRequest()).not.toContain('secret')
    },
  )

  test('an age-restricted channel is not repeated in public', async () => {
    const rules = bot.discord.state.channels.get(bot.discord.ids.channels.rules)
    rules.nsfw = true
    model.script(calling('get_recent_messages', { channel_id: 'rules' }), { text: 'For adults.' })
    const exchange = await ask('The rules?')
    rules.nsfw = false
    expect(shown(exchange)).toEqual(['🔒 For adults.'])
  })

  test("a voice channel's chat is repeated in public only if everyone may connect", async () => {
    const { ids, state } = bot.discord
    const answerTo = async (text) => {
      model.script(calling('get_recent_messages', { channel_id: ids.channels.voice }), { text })
      return shown(await ask('What was said?', { as: 'owner' }))
    }
    expect(await answerTo('Open.')).toEqual(['Open.'])

    const voice = state.channels.get(ids.channels.voice)
    const before = voice.permission_overwrites
    onTestFinished(() => {
      voice.permission_overwrites = before
    })
    const deny = String(PermissionFlagsBits.Connect)
    voice.permission_overwrites = [{ id: ids.roles.regulars, type: 0, allow: '0', deny }]
    await bot.advance(60_000)
    expect(await answerTo('Closed.')).toEqual(['🔒 Closed.'])
  })

  test('a model that has had ten minutes gets no further round', async () => {
    const { promise: until, resolve: finish } = Promise.withResolvers()
    model.script({ ...calling('list_roles', {}), text: 'Let me think.', until })
    const before = model.requests.length
    const exchange = await bot.discord.run('ask', { options: { prompt: 'Slowly' } })
    await expect.poll(() => model.requests.length).toBe(before + 1)
    await bot.advance(10 * 60_000)
    finish()
    await expect.poll(() => shown(exchange).at(-1), { timeout: 30_000 }).toContain('took too long')
    expect(model.requests.length).toBe(before + 1)
  })

  test("the model has only the asker's rights", async () => {
    model.script(
      calling('get_recent_messages', { channel_id: bot.discord.ids.channels['mod-log'] }),
      { text: 'I cannot.' },
    )
    await ask('Read the log')
    expect(lastRequest()).toContain('NOT_FOUND')
    expect(lastRequest()).not.toContain('hush')
  })

  test.each([
    ['Yes', 1, 'done'],
    ['No', 0, 'DECLINED'],
  ])(
    'a harmless write waits for the asker, even with APPROVAL=off; %s makes %i',
    async (answer, made, told) => {
      const name = `Asked ${answer}`
      model.script(calling('call_write_tool', { name: 'create_role', arguments: { name } }), {
        text: `After ${answer}.`,
      })
      const before = model.requests.length
      const exchange = await ask('Make a role', { as: 'owner' })
      expect([shown(exchange), rolesNamed(name)]).toEqual([
        [expect.stringMatching(/^🔒 Create the role/)],
        [],
      ])
      await bot.restart()
      await press(bot, exchange.messages[0], answer, { as: 'owner' })
      await messageSaying(bot, new RegExp(`^After ${answer}`))
      expect([rolesNamed(name).length, model.requests.length - before]).toEqual([made, 2])
      expect(lastRequest()).toContain(told)
    },
  )

  describe('a batch', () => {
    const batch = (steps) =>
      calling('call_write_tool', { name: 'run_batch', arguments: { title: 'Tidy up', steps } })
    const topic = (channel_id, text) => ({
      tool: 'edit_channel',
      arguments: { channel_id, topic: text },
    })
    const channel = (name) => bot.discord.state.channels.get(bot.discord.ids.channels[name])

    test('asks once, and its answer is private though only a later step is hidden', async () => {
      model.script(batch([topic('general', 'Chat'), topic('mod-log', 'Cases')]), {
        text: 'Tidied.',
      })
      const exchange = await ask('Tidy up', { as: 'owner' })
      expect(shown(exchange)).toEqual([expect.stringMatching(/^🔒 Tidy up\n2 steps.*Cases/s)])
      await press(bot, exchange.messages[0], 'Yes', { as: 'owner' })
      expect(isPrivate(await messageSaying(bot, /^Tidied/))).toBe(true)
      expect([channel('general').topic, channel('mod-log').topic]).toEqual(['Chat', 'Cases'])
    })

    test('that fails after its approval is answered privately', async () => {
      model.script(batch([topic('general', 'Late')]), { text: 'It failed.' })
      const exchange = await ask('Tidy up', { as: 'owner' })
      bot.discord.fail({ match: 'PATCH /channels/{channel_id}', with: { status: 400, body: {} } })
      await press(bot, exchange.messages[0], 'Yes', { as: 'owner' })
      expect(isPrivate(await messageSaying(bot, /^It failed/))).toBe(true)
    })

    test.each(['get_action', 'list_actions'])('is read privately by %s', async (name) => {
      const steps = [topic('general', name)]
      const { action_id } = await bot.call('run_batch', { title: 'Tidy up', steps })
      const input = { name, arguments: name === 'get_action' ? { action_id } : {} }
      model.script(calling('call_read_tool', input), { text: 'It is done.' })
      expect(shown(await ask('How did it go?', { as: 'owner' }))).toEqual(['🔒 It is done.'])
      expect(lastRequest()).toContain('Tidy up')
    })
  })

  test('a picture is downloaded once for all the rounds', async () => {
    const host = await startBystander()
    onTestFinished(host.close)
    model.script(calling('list_roles', {}), calling('list_roles', {}), { text: 'A cat.' })
    await askAboutPicture('image/png', `${host.url}/cat.png`, 'A cat.')
    expect(model.requests.at(-1).turns[0].images).toHaveLength(1)
    expect(host.paths).toEqual(['/cat.png'])
  })

  test('a model that never finishes is stopped', async () => {
    model.script(...Array.from({ length: 3 }, () => calling('list_roles', {})))
    const before = model.requests.length
    expect(shown(await ask('Loop'))).toEqual([expect.stringContaining('after 3 rounds')])
    expect(model.requests.length - before).toBe(3)
  })
})

test("an author's call is not made again after a wait", async () => {
  model.script({ text: 'Five, seven, five.' })
  const before = model.requests.length
  await bot.discord.run('haiku')
  await press(bot, await messageSaying(bot, /^Post it/), 'Yes')
  await messageSaying(bot, /^Five, seven/)
  expect(model.requests.slice(before)).toMatchObject([{ system: 'You are a poet.' }])
})

test('summarize_channel uses the provider when the client has no model', async () => {
  model.script({ text: '<think>Musing.</think> They spoke of kindness.' })
  const result = JSON.stringify(await bot.call('summarize_channel', { channel_id: 'rules' }))
  expect(result).toContain('They spoke of kindness.')
  expect(result).not.toContain('Musing')
})

test('a model that reads all it can may still ask to write', async () => {
  await bot.reload({ config: configWith('rounds = 12\nuser_daily = false') })
  const reading = { toolCalls: Array(6).fill({ name: 'read_tome', input: {} }) }
  const writing = calling('create_role', { name: 'Well read' })
  model.script(...Array(10).fill(reading), writing, { text: 'After reading.' })
  await ask('Read it all, then make a role', { as: 'owner' })
  const question = await messageSaying(bot, /^Create the role.*Well read/)
  expect(model.requests.at(-1).turns.at(-1).results[0].text).toContain('read as much as')
  await press(bot, question, 'Yes', { as: 'owner' })
  await messageSaying(bot, /^After reading/)
  expect(rolesNamed('Well read')).toHaveLength(1)
})

test('daily limits refuse before the model is asked, and end at midnight', async () => {
  await bot.reload({ config: configWith('user_daily = 2\nguild_daily = 3') })
  await bot.advance(86_400_000 - (bot.now() % 86_400_000) + 1000)
  model.script(...Array.from({ length: 4 }, () => ({ text: 'Yes.' })))
  const answers = []
  for (const as of ['member', 'member', 'member', 'owner', 'owner'])
    answers.push(...shown(await ask('Well?', { as })))
  expect(answers).toEqual([
    'Yes.',
    'Yes.',
    expect.stringContaining('Your daily limit of 2'),
    'Yes.',
    expect.stringContaining("server's daily limit of 3"),
  ])
  await bot.advance(86_400_000)
  expect(shown(await ask('Well?'))).toEqual(['Yes.'])
})

test('with no key, /ask says what to set', async () => {
  await bot.reload({ config: '', variables: { MCP_AUTH_TOKEN: TOKEN } })
  expect(shown(await ask('Hello'))[0].replaceAll('\\', '')).toMatch(/^🔒.*DEEPSEEK_API_KEY/s)
  expect(bot.outbound).toEqual([])
})
