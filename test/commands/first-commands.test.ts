import { expect, test } from 'vitest'
import { ownBot, privately, publicly } from './bot.ts'

const bot = await ownBot()
const { guild } = bot

test('/help lists the commands, explains one, and says when none matches', async () => {
  const [all] = (await bot.run('/help')).embeds
  expect(all.description).toMatch(/`\/ping` Check.*`High Five` Right-click/s)
  const [one] = (await bot.run('/help', { command: ' /BLEP' })).embeds
  expect([one.title, one.fields[0].name]).toEqual(['/blep', 'animal (string, required)'])
  const none = await bot.run('/help', { command: '**x**' })
  expect(none.text).toContain('No command matches "\\*\\*x\\*\\*"')
})

test('/help completes command names', async () => {
  const choices = await bot.autocomplete('/help', { command: 'bir' })
  expect(choices).toEqual([{ name: '/birthday', value: 'birthday' }])
})

test('/blep picks the animal and its size', async () => {
  const blep = await bot.run('/blep', { animal: 'animal_cat', only_smol: true })
  expect(blep).toMatchObject(publicly('🐱 A smol cat bleps at you.'))
  const grown = await bot.run('/blep', { animal: 'animal_dog' })
  expect(grown).toMatchObject(publicly('🐕 A dog bleps at you.'))
})

test.each([
  ['en-US', '🎂 Happy birthday! 30 today!'],
  ['zh-CN', '🎂 30 岁生日快乐！'],
])('/birthday answers in %s', async (locale, text) => {
  const person = bot.as('member', { locale })
  expect(await person.run('/birthday', { age: 30 })).toMatchObject(publicly(text))
})

test('High Five pings its target alone', async () => {
  const [{ raw }] = (await bot.runOn('High Five', 'owner')).replies
  expect(raw.mentions.map(({ id }) => id)).toEqual([bot.as('owner').id])
})

test("User Info shows a member's roles, and copes with someone who is not one", async () => {
  const fields = async (target) => (await bot.runOn('User Info', target)).embeds[0].fields
  expect((await fields('moderator')).at(-1)).toMatchObject({
    name: 'Roles',
    value: `<@&${guild.role('Moderators').id}>`,
  })
  expect((await fields('stranger')).map(({ name }) => name)).toEqual([
    'Username',
    'ID',
    'On Discord since',
  ])
})

test("User Info reads the account's creation date from its ID", async () => {
  const { fields } = (await bot.runOn('User Info', 'owner')).embeds[0]
  const createdMs = Number(BigInt(bot.as('owner').id) >> 22n) + Date.UTC(2015, 0, 1)
  const since = fields.find(({ name }) => name === 'On Discord since')
  expect(since.value).toBe(`<t:${Math.floor(createdMs / 1000)}:D>`)
})

test('Bookmark DMs a link, and gives it privately when DMs are closed', async () => {
  const [target] = (await bot.run('/ping')).replies
  const link = `https://discord.com/channels/${guild.id}/${guild.channel('general').id}/${target.id}`
  const sent = await bot.runOn('Bookmark', target)
  expect(sent).toMatchObject(privately('Bookmarked. The link is in your DMs.'))
  expect(guild.dms('member').map(({ text }) => text)).toContain(`🔖 ${link}`)
  expect(guild.dms('member').at(-1).embeds[0].description).toContain('Pong!')

  guild.closeDms('member')
  const refused = await bot.runOn('Bookmark', target)
  expect(refused).toMatchObject(
    privately(`Your DMs are closed to me, so here is the link: ${link}`),
  )
})
