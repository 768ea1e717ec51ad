import { expect, test } from 'vitest'
import { controls, messageSaying, press } from '../support/conversation.ts'
import { shown } from '../support/interactions.ts'
import { useMcpBot } from '../support/mcp.ts'
import { decide } from './person.ts'

const bot = useMcpBot()
const audit = async (as = 'owner') => (await bot.discord.run('audit', { as })).settled()
const stored = ({ id }) => bot.discord.state.messages.get(id)
const text = (message) => stored(message).embeds[0].description
const enabled = (message) =>
  controls(stored(message)).flatMap((one) => (one.disabled ? [] : one.label))
const roleNames = () => [...bot.discord.state.roles.values()].map(({ name }) => name)
const click = async (message, label, as = 'owner') =>
  (await press(bot, stored(message), label, { as })).settled()

test('an empty log says so in private, and a member is not offered it', async () => {
  const exchange = await audit('moderator')
  const [message] = exchange.messages
  expect(shown(exchange)[0]).toMatch(/^🔒/)
  expect([text(message), enabled(message)]).toEqual(['The log has nothing here.', []])
  await expect(audit('member')).rejects.toThrow('default_member_permissions hides it')
})

test('Older and Newer page through the log', async () => {
  for (let n = 1; n <= 12; n++) await bot.call('create_role', { name: `r${n}` })
  const [message] = (await audit()).messages
  const numbers = () =>
    text(message)
      .match(/(?<=@r)\d+/g)
      .join(' ')
  const pages = [numbers()]
  for (const label of ['Older', 'Older', 'Newer', 'Newer']) {
    await click(message, label)
    await expect.poll(numbers).not.toBe(pages.at(-1))
    pages.push(numbers())
    if (pages.length === 3) expect(enabled(message)).toEqual(['Undo 1', 'Undo 2', 'Newer'])
  }
  expect(pages).toEqual(['12 11 10 9 8', '7 6 5 4 3', '2 1', '7 6 5 4 3', '12 11 10 9 8'])
  expect(enabled(message)).not.toContain('Newer')
})

test('Undo shows the plan and what is lost, and acts only once confirmed', async () => {
  await bot.call('delete_role', { role_id: 'r1' })
  const [message] = (await audit()).messages
  const first = await click(message, 'Undo 1')
  const question = await messageSaying(bot, /Go ahead/)
  expect(question.content).toMatch(
    /Undo: Delete the role @r1.*Cannot come back: .*who had the role/s,
  )
  await decide(bot, first, false, 'Nothing was undone.')
  expect(roleNames()).not.toContain('r1')
  await decide(bot, await click(message, 'Undo 1'), true, 'Undone: Delete the role @r1')
  expect(roleNames()).toContain('r1')
  expect(text((await audit()).messages[0])).toContain('undone by owner')
})

test("an Undo beyond the presser's rights is refused without a question", async () => {
  await bot.call('create_role', { name: 'Kept' })
  const exchange = await click((await audit('moderator')).messages[0], 'Undo 1', 'moderator')
  await expect.poll(() => shown(exchange).join()).toMatch(/🔒.*Manage Roles/s)
  expect(roleNames()).toContain('Kept')
})

test("users' text stays text", async () => {
  await bot.call('create_role', { name: '[a](https://example.com)\n# **b**' })
  const [line] = text((await audit()).messages[0]).split('\n')
  expect(line).toBe('**1.** Create the role @\\[a\\](https://example.com) # \\*\\*b\\*\\*')
})

test('someone who has lost View Audit Log can turn no more pages', async () => {
  const [message] = (await audit('moderator')).messages
  const { state, ids } = bot.discord
  state.members.get(`${ids.guild}:${ids.users.moderator}`).roles = []
  const before = text(message)
  const exchange = await click(message, 'Older', 'moderator')
  await expect.poll(() => shown(exchange).join()).toMatch(/🔒.*View Audit Log/s)
  expect(text(message)).toBe(before)
})
