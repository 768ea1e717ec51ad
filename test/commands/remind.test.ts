import { afterEach, describe, expect, test } from 'vitest'
import { ownBot, privately } from './bot.ts'

const bot = await ownBot({ variables: { APPROVAL: 'off' } })
const owner = bot.as('owner')

test('a reminder outlives a restart, and pings only the person who set it', async () => {
  const link = 'https://example.com/wiki/Red_panda'
  await bot.run('/remind set', { in: '3h', text: `tea ${link} @everyone <@${owner.id}>` })
  await bot.restart()
  const [{ text, raw }] = (await bot.advance('3h')).replies
  expect(text).toContain(`tea ${link} `)
  expect(raw).toMatchObject({
    channel_id: bot.guild.channel('general').id,
    mention_everyone: false,
  })
  expect(raw.mentions.map(({ id }) => id)).toEqual([bot.id])
})

test('a reminder comes by DM when the channel is closed to the bot', async () => {
  bot.failNext('POST /channels/{channel_id}/messages', { status: 403, code: 50001 })
  await bot.run('/remind set', { in: '1h', text: 'stretch' })
  await bot.advance('1h')
  expect(bot.guild.dms('member').at(-1).text).toContain('stretch')
})

test('people list and cancel their own reminders only', async () => {
  await owner.run('/remind set', { in: ' 1h30m ', text: 'Water plants' })
  await owner.run('/remind set', { in: '10m', text: '*Oven*' })
  const listed = async () => (await owner.run('/remind list')).embeds[0].description
  expect(await listed()).toMatch(/^<t:\d+:R> \\\*Oven\\\*\n<t:\d+:R> Water plants$/)

  const choices = await owner.autocomplete('/remind cancel', { reminder: 'PLANT' })
  expect(choices.map(({ name }) => name)).toEqual(['Water plants'])
  const reminder = choices[0].value
  expect((await bot.run('/remind cancel', { reminder })).text).toContain('no such reminder')
  expect(await owner.run('/remind cancel', { reminder })).toMatchObject(privately('Cancelled.'))
  expect(await listed()).not.toContain('plants')
})

test('a reminder comes after the delay in `in`, at the time that was promised', async () => {
  const [confirmation] = (await bot.run('/remind set', { in: '5h', text: 'laundry' })).replies
  const promisedSeconds = Number(confirmation.text.match(/<t:(\d+):R>/)[1])
  const nowSeconds = Date.parse(confirmation.raw.timestamp) / 1000
  expect((promisedSeconds - nowSeconds) / 3600).toBeCloseTo(5, 1)
  expect((await bot.advance('4h55m')).text).not.toContain('laundry')
  expect((await bot.advance('5m')).text).toContain('laundry')
})

test('a 26th reminder is refused, so that /remind cancel can offer every one', async () => {
  const moderator = bot.as('moderator')
  const set = async (text) => (await moderator.run('/remind set', { in: '30d', text })).text
  for (let count = 1; count <= 25; count++) {
    expect(await set(`Chore ${count}`)).toContain('I will remind you')
  }
  expect(await set('One too many')).toContain('which is the limit')
  expect(await moderator.autocomplete('/remind cancel', { reminder: '' })).toHaveLength(25)
})

test.each([
  ['soon', 'Write it like 1h30m'],
  ['400d', 'at most a year'],
])('the delay "%s" is explained', async (delay, reason) => {
  expect((await bot.run('/remind set', { in: delay, text: 'x' })).text).toContain(reason)
})

describe("a reminder checks its owner's rights when it is due", () => {
  const { guild } = bot
  const postedIn = (channel, text) => guild.messages(channel).some((one) => one.text.includes(text))
  const deny = (permission) => guild.setOverwrite('general', 'member', { deny: [permission] })
  const call = (tool, input) => bot.callTool(tool, { user_id: bot.id, ...input })
  afterEach(() => guild.reset())

  test.each([
    ['is banned', () => call('ban_member', {})],
    ['has left', () => guild.removeMember('member')],
    ['is timed out', () => call('timeout_member', { duration: '1h' })],
    ['cannot write there', () => deny('SendMessages')],
    ['cannot see the channel', () => deny('ViewChannel')],
  ])('and is not posted if its owner %s', async (text, change) => {
    await bot.run('/remind set', { in: '10m', text })
    await change()
    await bot.advance('10m')
    expect(postedIn('general', text)).toBe(false)
    if (guild.member('member')) expect(guild.dms('member').at(-1).text).toContain(text)
  })

  test('and is posted if a timeout has ended by then', async () => {
    await bot.run('/remind set', { in: '10m', text: 'free again' })
    await call('timeout_member', { duration: '5m' })
    await bot.advance('10m')
    expect(postedIn('general', 'free again')).toBe(true)
  })

  test('and is posted in a thread only until that is locked', async () => {
    await bot.callTool('create_thread', { channel_id: 'general', name: 'plans' })
    const inThread = bot.as('member', { in: 'plans' })
    await inThread.run('/remind set', { in: '5m', text: 'while open' })
    await inThread.run('/remind set', { in: '10m', text: 'while locked' })
    await bot.advance('5m')
    await bot.callTool('lock_thread', { thread_id: 'plans' })
    await bot.advance('5m')
    expect(['while open', 'while locked'].map((text) => postedIn('plans', text))).toEqual([
      true,
      false,
    ])
  })
})
