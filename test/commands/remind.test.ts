import { expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { shown } from '../support/interactions.ts'

const bot = useBot()
const run = async (name, options = {}, who = {}) =>
  (await bot.discord.run(`remind ${name}`, { options, ...who })).settled()

async function delivered(word) {
  const find = () =>
    [...bot.discord.state.messages.values()].find(({ content }) => content.includes(word))
  await expect.poll(find).toBeDefined()
  return find()
}

test('a reminder outlives a restart, and pings only the person who set it', async () => {
  const { users, channels } = bot.discord.ids
  await run('set', { in: '3s', text: `tea @everyone <@${users.owner}>` })
  await bot.restart()
  const message = await delivered('tea')
  expect(message).toMatchObject({ channel_id: channels.general, mention_everyone: false })
  expect(message.mentions.map(({ id }) => id)).toEqual([users.member])
})

test('a reminder comes by DM when the channel is closed to the bot', async () => {
  const match = 'POST /channels/{channel_id}/messages'
  bot.discord.fail({ match, with: { status: 403, body: { code: 50001, message: 'No access' } } })
  await run('set', { in: '1s', text: 'stretch' })
  const channel = bot.discord.state.channels.get((await delivered('stretch')).channel_id)
  expect(channel.recipients[0].id).toBe(bot.discord.ids.users.member)
})

test('people list and cancel their own reminders only', async () => {
  const owner = { as: 'owner' }
  await run('set', { in: ' 1h30m ', text: 'Water plants' }, owner)
  await run('set', { in: '10m', text: '*Oven*' }, owner)
  const listed = async () => (await run('list', {}, owner)).messages[0].embeds[0].description
  expect(await listed()).toMatch(/^<t:\d+:R> \\\*Oven\\\*\n<t:\d+:R> Water plants$/)

  const typing = { focused: 'reminder', options: { reminder: 'PLANT' }, ...owner }
  const { choices } = await bot.discord.autocomplete('remind cancel', typing)
  expect(choices.map(({ name }) => name)).toEqual(['Water plants'])
  const reminder = choices[0].value
  expect(shown(await run('cancel', { reminder }))[0]).toContain('no such reminder')
  expect(shown(await run('cancel', { reminder }, owner))).toEqual(['🔒 Cancelled.'])
  expect(await listed()).not.toContain('plants')
})

test.each([
  ['soon', 'Write it like 1h30m'],
  ['400d', 'at most a year'],
])('the delay "%s" is explained', async (delay, reason) => {
  expect(shown(await run('set', { in: delay, text: 'x' }))[0]).toContain(reason)
})
