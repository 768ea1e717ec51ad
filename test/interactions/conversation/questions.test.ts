import { describe, expect, test } from 'vitest'
import { useBot } from '../../support/bot.ts'
import { controls, messageSaying, patiently, storedSessions } from '../../support/conversation.ts'
import { shown } from '../../support/interactions.ts'

const bot = useBot({ commands: 'test/interactions/conversation/fixtures' })
const { pick, press, submit, ...person } = patiently(bot)
const run = (script, key) => person.run('talk', { options: { script, key } })
const inputs = ({ modal }) => modal.components.flatMap(({ component }) => component ?? [])
const fresh = (message) => bot.discord.state.messages.get(message.id)

describe('persistent components', () => {
  test('a button carries its payload, edits its message, and stores nothing', async () => {
    const [panel] = (await run('panel')).messages
    await press(panel, 'More')
    await bot.restart()
    await press(fresh(panel), 'More', { as: 'owner' })
    expect(fresh(panel).content).toBe('2 a&b=%26:é')
    expect(await storedSessions(bot)).toEqual([])
  })

  test('a select gives resolved objects', async () => {
    const [panel] = (await run('panel')).messages
    expect(shown(await pick(panel, [bot.discord.ids.roles.moderators]))).toEqual([
      'picked Moderators',
    ])
  })

  test('a modal is submitted after a restart, with its payload', async () => {
    const opened = await run('modal')
    await bot.restart()
    expect(shown(await submit(opened, { stars: ' 4 ' }))).toEqual(['b got 4'])
    expect(await storedSessions(bot)).toEqual([])
  })

  test('a modal that comes late has a button, and a wrong answer to it is asked again', async () => {
    await run('lateModal')
    const opened = await press(await messageSaying(bot, /^Feedback$/), 'Continue')
    await submit(opened, { stars: '9' })
    const again = await press(await messageSaying(bot, /⚠ Stars/), 'Try again')
    await submit(again, { stars: '5' })
    await messageSaying(bot, /^a got 5$/)
  })

  test('a modal that could show only some of its first choices is refused', async () => {
    const exchange = await run('crowdedModal')
    await expect.poll(() => shown(exchange)).toEqual([expect.stringMatching(/"Pick".*25/)])
  })

  test('a button can start a conversation, which leaves its message alone', async () => {
    const [panel] = (await run('panel')).messages
    const submitted = await submit(await press(panel, 'Reset'), { why: 'so' })
    await expect.poll(() => shown(submitted)).toEqual(['🔒 reset so'])
    expect(fresh(panel).content).toBe('panel')
  })
})

describe('asking', () => {
  test("a modal uses today's inputs", async () => {
    const opened = await run('inputs')
    expect(inputs(opened).map(({ type }) => type)).toEqual([5, 19, 21, 22, 23])
    const values = {
      who: [bot.discord.ids.users.owner],
      file: [{ name: 'a.png', data: 'x' }],
      size: 'm',
      tags: ['y'],
      ok: true,
    }
    expect(shown(await submit(opened, values))).toEqual([
      '["owner","a.png",{"size":"m","tags":["y"],"ok":true}]',
    ])
  })

  test('a wrong answer is asked again with what was typed, and a sixth field follows', async () => {
    const typed = { a: '1', b: '2', c: '3', d: '4' }
    const refused = await submit(await run('wide'), { ...typed, age: 'old' })
    expect(shown(refused)).toEqual([expect.stringMatching(/^🔒 .*⚠ Age/s)])
    const again = await press(refused.messages[0], 'Try again')
    expect(inputs(again).map(({ value }) => value)).toEqual(['1', '2', '3', '4', 'old'])
    await submit(again, { ...typed, age: ' 5 ' })
    await bot.evict('Session')
    await submit(await press(fresh(refused.messages[0]), 'Continue'), { f: '6' })
    await messageSaying(bot, /^{"a":"1","b":"2","c":"3","d":"4","age":5,"f":"6"}$/)
  })

  test('a question that comes after the defer gets a Continue button', async () => {
    const exchange = await run('late')
    await expect.poll(() => shown(exchange)).toEqual([expect.stringMatching(/^🔒 /)])
    await submit(await press(exchange.messages[0], 'Continue'), {
      name: 'at last',
    })
    await messageSaying(bot, /^at last$/)
  })

  test('one of 60 choices is picked by paging', async () => {
    const [prompt] = (await run('one')).messages
    await press(prompt, 'Next')
    await bot.evict('Session')
    await press(fresh(prompt), 'Next')
    expect(controls(fresh(prompt))[0].options).toHaveLength(10)
    await pick(fresh(prompt), ['c59'])
    await messageSaying(bot, /^c59$/)
  })

  test('several of 60 choices are gathered across pages', async () => {
    const [prompt] = (await run('many')).messages
    await pick(prompt, ['c1', 'c2'])
    await press(fresh(prompt), 'Next')
    await pick(fresh(prompt), ['c30'])
    await press(fresh(prompt), 'Done')
    await messageSaying(bot, /^c1,c2,c30$/)
  })

  test('Cancel ends the handler, or can be caught', async () => {
    const ended = await run('one')
    await press(ended.messages[0], 'Cancel')
    expect(fresh(ended.messages[0]).content).toContain('Cancelled.')
    await press((await run('caught')).messages[0], 'Cancel')
    await messageSaying(bot, /^caught CANCELLED$/)
  })

  test('an earlier question cannot answer a later one', async () => {
    const [prompt] = (await run('twice')).messages
    const stale = controls(prompt)[0].custom_id
    const click = await press(prompt, 'Yes')
    const { id: _id, token: _token, ...again } = click.interaction
    const replayed = await person.deliver({
      ...again,
      data: { ...again.data, custom_id: stale },
    })
    expect(shown(replayed)).toEqual([expect.stringContaining('already answered')])
    await press(fresh(prompt), 'No')
    expect(fresh(prompt).content).toBe('true false')
  })
})

describe('who may answer', () => {
  test.each(['user', 'role'])('a named %s may, and then nobody else', async (script) => {
    const { users, roles } = bot.discord.ids
    const key = script === 'user' ? users.moderator : roles.moderators
    const [prompt] = (await run(script, key)).messages
    for (const as of ['member', 'owner']) {
      expect(shown(await press(prompt, 'Yes', { as }))).toEqual(['🔒 This is not yours to answer.'])
    }
    await press(prompt, 'Yes', { as: 'moderator' })
    await messageSaying(bot, new RegExp(`^by ${script} true$`))
  })

  test('naming @everyone lets any member answer, though no member lists that role', async () => {
    const [prompt] = (await run('role', bot.discord.ids.guild)).messages
    await press(prompt, 'No', { as: 'moderator' })
    await messageSaying(bot, /^by role false$/)
  })

  test('anyone but the invoker is refused in private', async () => {
    const [prompt] = (await run('twice')).messages
    expect(shown(await press(prompt, 'Yes', { as: 'owner' }))).toEqual([
      `🔒 Only <@${bot.discord.ids.users.member}> can answer this.`,
    ])
    expect(fresh(prompt).content).toBe('Keep?')
  })

  test("a named permission takes the invoker's place, and private replies are still the invoker's", async () => {
    const asked = await run('others')
    const [prompt] = asked.messages
    expect(shown(await press(prompt, 'Yes'))).toEqual(['🔒 This is not yours to answer.'])
    const allowed = await press(prompt, 'Yes', { as: 'moderator' })
    await expect
      .poll(() => shown(asked))
      .toEqual(['Allow?\n-# Answered: yes.', '🔒 for the invoker'])
    expect(JSON.stringify(allowed.history)).not.toContain('for the invoker')
  })
})
