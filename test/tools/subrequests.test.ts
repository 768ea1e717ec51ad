import { ChannelType } from 'discord-api-types/v10'
import { beforeAll, expect, test } from 'vitest'
import { IDS } from '../../src/node/simulator/discord/ids.ts'
import { controls, press } from '../support/conversation.ts'
import { useOAuthBot } from '../support/oauth.ts'

// The largest calls. The sandbox counts their subrequests, and closing it fails if any made too many.

const bot = useOAuthBot()
const state = () => bot.discord.state
const { guild, channels, users } = IDS
const SLOW = { timeout: 180_000 }
const idsFrom = (first, length) => Array.from({ length }, (_, at) => String(first + BigInt(at)))
const raiders = idsFrom(1320000000000000000n, 200)

beforeAll(() => {
  const model = state().users.get(users.stranger)
  for (const id of raiders) state().users.set(id, { ...model, id, username: `raider${id}` })
})

const inDiscord = (name, input) => bot.call(name, input, '?toolsets=all&approval=discord')
const openCards = () =>
  [...state().messages.values()].filter(({ embeds }) => embeds[0]?.title === 'Approval needed')

async function approve(card) {
  const exchange = await press(bot, card, controls(card)[0].label, { as: 'owner' })
  await expect.poll(() => exchange.messages[0]?.content, SLOW).toMatch(/^\d+ done\.$/)
}

test(
  'a call that fills a card is put before people once, however often it is sent',
  SLOW,
  async () => {
    const ask = () => inDiscord('bulk_ban', { user_ids: raiders })
    const asked = [...(await Promise.all([ask(), ask()])), await ask()]
    expect(new Set(asked.map(({ approval_id }) => approval_id)).size).toBe(1)
    await expect.poll(openCards).toHaveLength(1)
    await press(bot, openCards()[0], 'Deny', { as: 'owner' })
    await expect.poll(openCards).toEqual([])
  },
)

test('200 bans are made, and undone by a button, within the limit', SLOW, async () => {
  const { action_id } = await bot.call('bulk_ban', { user_ids: raiders })
  await inDiscord('undo_action', { action_id })
  await approve(openCards()[0])
  expect(state().bans.size).toBe(0)
})

test('long calls in a row get cards that one click can carry out', SLOW, async () => {
  const long = idsFrom(1330000000000000000n, 1000)
  const model = bot.discord.say('Long ago')
  state().messages.delete(model.id)
  // Messages this old are deleted one by one.
  for (const batch of Array(10).keys()) {
    const { channel } = await bot.call('create_channel', { name: `old-${batch}` })
    for (const id of long.splice(0, 100))
      state().messages.set(id, { ...model, id, channel_id: channel.id })
    await inDiscord('delete_messages', { channel_id: channel.id, count: 100 })
  }
  const waiting = () => openCards().flatMap(({ embeds }) => embeds[0].description.match(/⏳/g))
  await expect.poll(waiting, SLOW).toHaveLength(10)
  await approve(openCards()[0])
})

test('a full card of small calls is carried out within the limit', SLOW, async () => {
  // The row of the calls before this ends.
  await bot.advance(6 * 60_000)
  for (const _ of Array(40).keys()) {
    const { id, channel_id } = bot.discord.say('Delete me')
    await inDiscord('delete_message', { channel_id, message_id: id })
  }
  const card = () => openCards().at(-1)
  await expect.poll(() => controls(card())[0].label, SLOW).toBe('Approve all 40')
  await approve(card())
})

test("a member's look among 600 private threads stays within the limit", SLOW, async () => {
  const member = await bot.signIn('member')
  const opening = { channel_id: channels.general, name: 'Ticket', private: true }
  const { thread } = await bot.call('create_thread', opening)
  await bot.call('add_thread_member', { thread_id: thread.id, user_id: users.member })
  const model = state().channels.get(thread.id)
  const said = await bot.call('send_message', { channel_id: thread.id, content: 'refund' })
  for (const id of idsFrom(1340000000000000000n, 600)) {
    state().channels.set(id, { ...model, id, type: ChannelType.PrivateThread })
    state().messages.set(id, { ...state().messages.get(said.id), id, channel_id: id })
  }
  const { threads } = await member.call('list_active_threads', { guild_id: guild })
  expect(threads.map(({ id }) => id)).toEqual([thread.id])
  const search = { guild_id: guild, content: 'refund', limit: 1000 }
  const { messages, note } = await member.call('search_messages', search)
  expect(note).toContain('300 channels')
  expect(messages.map(({ id }) => id)).toEqual([said.id])
})
