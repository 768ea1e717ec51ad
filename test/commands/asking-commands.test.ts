import { describe, expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { shown } from '../support/interactions.ts'
import { decide, fillIn, inputsOf } from './person.ts'

const bot = useBot()
const run = async (name, options = {}, as = 'member') =>
  (await bot.discord.run(name, { options, as })).settled()

test('/suggest saves only what is confirmed, across a restart', async () => {
  const suggest = async () => fillIn(bot, await run('suggest', { topic: 'rules' }), '*Quiz*', true)
  await decide(bot, await suggest(), false, 'Nothing was sent.')
  const asked = await suggest()
  expect(shown(asked)[0]).toContain('Send "\\*Quiz\\*"?')
  await bot.restart()
  await decide(bot, asked, true, 'Saved as suggestion 1.')
  const query = "SELECT value FROM entries WHERE key = 'suggestion:1'"
  const [{ value }] = await bot.sql('Store', `guild:${bot.discord.ids.guild}`, query)
  expect(JSON.parse(value)).toEqual({ topic: 'rules', title: '*Quiz*', urgent: true })
})

describe('/tag', () => {
  const create = async (name, text, as) => fillIn(bot, await run('tag create', {}, as), name, text)
  const get = async (name) => shown(await run('tag get', { name }))[0]

  test('a tag is found however its name is typed, and completed', async () => {
    await create(' House  Rules ', 'Be **kind**')
    expect(await get('house RULES')).toBe('Be **kind**')
    expect(await get('nope')).toMatch(/^🔒 There is no tag/)
    const typing = { focused: 'name', options: { name: 'HOU' } }
    const { choices } = await bot.discord.autocomplete('tag get', typing)
    expect(choices.map(({ value }) => value)).toEqual(['house rules'])
  })

  test('of people who create one name at once, one wins', async () => {
    const people = ['member', 'moderator', 'owner']
    const results = await Promise.all(people.map((as) => create('race', as, as)))
    const winners = people.filter((_, index) => shown(results[index])[0].includes('Saved'))
    expect(winners).toEqual([await get('race')])
  })

  test('only its author or a moderator changes a tag', async () => {
    await create('faq', 'Old', 'owner')
    for (const name of ['tag edit', 'tag delete']) {
      expect(shown(await run(name, { name: 'faq' }))[0]).toContain('Only its author')
    }
    const editing = await run('tag edit', { name: 'faq' }, 'moderator')
    expect(inputsOf(editing)[0].value).toBe('Old')
    await fillIn(bot, editing, 'New')
    await decide(bot, await run('tag delete', { name: 'faq' }, 'owner'), false, 'Nothing was')
    expect(await get('faq')).toBe('New')
  })

  test('an edit does not bring back a tag that was deleted meanwhile', async () => {
    await create('brief', 'Old')
    const editing = await run('tag edit', { name: 'brief' })
    await decide(bot, await run('tag delete', { name: 'brief' }), true, 'Deleted the tag')
    expect(shown(await fillIn(bot, editing, 'New'))[0]).toContain('There is no tag')
    expect(await get('brief')).toContain('There is no tag')
  })
})

describe('Report Message', () => {
  const messages = () => [...bot.discord.state.messages.values()]
  const begin = async () => {
    const target = messages().find(({ content }) => content === 'Welcome to the sandbox!')
    return (await bot.discord.run('Report Message', { target })).settled()
  }
  const cards = () =>
    messages()
      .filter(({ channel_id }) => channel_id === bot.discord.ids.channels['mod-log'])
      .flatMap(({ embeds }) => embeds)

  test('points to /setup, and after it posts one card for the moderators', async () => {
    expect(shown(await begin())[0]).toContain('/setup reports')
    await run('setup reports', { channel: 'mod-log' }, 'owner')
    await decide(bot, await fillIn(bot, await begin(), 'Never mind'), false, 'Nothing was')
    await decide(bot, await fillIn(bot, await begin(), '[Spam](x)'), true, 'Reported.')
    expect(cards().map(({ description }) => description)).toEqual(['\\[Spam\\](x)'])
    expect(cards()[0].fields[0].value).toBe('Welcome to the sandbox!')
  })

  test('says what to do when the bot cannot post there', async () => {
    await run('setup reports', { channel: 'rules' }, 'owner')
    bot.discord.state.channels.delete(bot.discord.ids.channels.rules)
    await decide(bot, await fillIn(bot, await begin(), 'Spam'), true, 'was not delivered')
  })
})
