import { expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { shown } from '../support/interactions.ts'

const bot = useBot()
const embed = (exchange) => exchange.messages[0].embeds[0]

test('/help lists the commands, explains one, and says when none matches', async () => {
  expect(embed(await bot.discord.run('help')).description).toMatch(
    /`\/ping` Check.*`High Five` Right-click/s,
  )
  const one = embed(await bot.discord.run('help', { options: { command: ' /BLEP' } }))
  expect([one.title, one.fields[0].name]).toEqual(['/blep', 'animal (string, required)'])
  expect(shown(await bot.discord.run('help', { options: { command: '**x**' } }))[0]).toContain(
    'No command matches "\\*\\*x\\*\\*"',
  )
})

test('/help completes command names', async () => {
  const { choices } = await bot.discord.autocomplete('help', {
    focused: 'command',
    options: { command: 'bir' },
  })
  expect(choices).toEqual([{ name: '/birthday', value: 'birthday' }])
})

test('/blep picks the animal and its size', async () => {
  const options = { animal: 'animal_cat', only_smol: true }
  expect(shown(await bot.discord.run('blep', { options }))).toEqual(['🐱 A smol cat bleps at you.'])
})

test.each([
  ['en-US', '🎂 Happy birthday! 30 today!'],
  ['zh-CN', '🎂 30 岁生日快乐！'],
])('/birthday answers in %s', async (locale, text) => {
  expect(shown(await bot.discord.run('birthday', { options: { age: 30 }, locale }))).toEqual([text])
})

test('High Five pings its target alone', async () => {
  const [message] = (await bot.discord.run('High Five', { target: 'owner' })).messages
  expect(message.mentions.map(({ id }) => id)).toEqual([bot.discord.ids.users.owner])
})

test("User Info shows a member's roles, and copes with someone who is not one", async () => {
  const fields = async (target) => embed(await bot.discord.run('User Info', { target })).fields
  expect((await fields('moderator')).at(-1)).toMatchObject({
    name: 'Roles',
    value: `<@&${bot.discord.ids.roles.moderators}>`,
  })
  expect((await fields('stranger')).map(({ name }) => name)).toEqual([
    'Username',
    'ID',
    'On Discord since',
  ])
})

test('Bookmark DMs a link, and gives it privately when DMs are closed', async () => {
  const { ids, state } = bot.discord
  const [target] = (await bot.discord.run('ping')).messages
  const link = `https://discord.com/channels/${ids.guild}/${ids.channels.general}/${target.id}`
  const sent = await bot.discord.run('Bookmark', { target: target.id })
  await expect.poll(() => shown(sent)).toEqual(['🔒 Bookmarked. The link is in your DMs.'])
  expect([...state.messages.values()].map(({ content }) => content)).toContain(`🔖 ${link}`)

  state.closedDms.add(ids.users.member)
  const refused = await bot.discord.run('Bookmark', { target: target.id })
  await expect
    .poll(() => shown(refused))
    .toEqual([`🔒 Your DMs are closed to me, so here is the link: ${link}`])
})
