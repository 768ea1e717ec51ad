import { PermissionFlagsBits as Can } from 'discord-api-types/v10'
import { beforeEach, describe, expect, test } from 'vitest'
import { ownBot, privately } from './bot.ts'

const bot = await ownBot()
const { guild } = bot
const { run } = bot.as('moderator')
const decide = async (asking, label) => (await (await asking).press(label)).text

beforeEach(() => {
  guild.reset()
  const held = BigInt(guild.role('Moderators').permissions) | Can.ManageRoles
  guild.setRole('Moderators', { permissions: Object.keys(Can).filter((name) => held & Can[name]) })
})

describe('/mod', () => {
  test('bans only once confirmed, and unbans', async () => {
    const ban = () => run('/mod ban', { user: 'member', reason: 'Spam' })
    expect(await decide(ban(), 'No')).toContain('Nobody was banned.')
    expect(guild.bans()).toEqual([])
    expect(await decide(ban(), 'Yes')).toContain('Banned **member**.')
    expect(guild.bans()[0].reason).toContain('Spam')
    await run('/mod unban', { user: 'member' })
    expect(guild.bans()).toEqual([])
  })

  test("does not ask about, or do, what is beyond the moderator's own rank", async () => {
    guild.setRoles('member', ['Moderators'])
    for (const command of ['/mod ban', '/mod kick']) {
      const refused = await run(command, { user: 'member' })
      expect(refused).toMatchObject(privately(expect.stringContaining('role')))
      expect(refused.buttons).toEqual([])
    }
    expect(guild.member('member')).toBeDefined()
  })

  test('times out and kicks', async () => {
    const done = await run('/mod timeout', { user: 'member', duration: '1h' })
    const end = Math.floor(Date.parse(guild.member('member').communication_disabled_until) / 1000)
    expect(done).toMatchObject(privately(`**member** is timed out until <t:${end}:f>.`))
    await run('/mod kick', { user: 'member' })
    expect(guild.member('member')).toBeUndefined()
  })

  test("purges one person's messages, or anyone's, once confirmed", async () => {
    const left = (wanted) => guild.messages('general').some(({ text }) => text === wanted)
    const both = () => ['Welcome to the sandbox!', 'Glad to be here.'].map(left)
    const purge = (options, label) => decide(run('/mod purge', { count: 5, ...options }), label)
    expect(await purge({}, 'No')).toContain('Nothing was deleted.')
    expect(both()).toEqual([true, true])
    expect(await purge({ user: 'owner' }, 'Yes')).toContain('Deleted 1 message.')
    expect(both()).toEqual([false, true])
    expect(await purge({}, 'Yes')).toContain('Deleted 1 message.')
    expect(both()).toEqual([false, false])
  })
})

describe('/permissions', () => {
  test('shows what a user or a role may do, in the server or a channel', async () => {
    const allowed = async (command, options) => (await run(command, options)).embeds[0].description
    expect(await allowed('/permissions user get', { user: 'member' })).toContain('SendMessages,')
    const inRules = { user: 'member', channel: 'rules' }
    expect(await allowed('/permissions user get', inRules)).not.toContain('SendMessages,')
    expect(await allowed('/permissions role get', { role: 'Moderators' })).toContain('BanMembers')
  })

  test("edits a user's permissions in a channel, and explains why it needs one", async () => {
    const editing = await run('/permissions user edit', { user: 'member', channel: 'general' })
    await editing.answer({ Allow: '', Deny: 'Attach Files\nEmbed Links' })
    expect(guild.channel('general').permission_overwrites).toEqual([
      { id: bot.id, type: 1, allow: '0', deny: `${Can.AttachFiles | Can.EmbedLinks}` },
    ])
    const { text } = await run('/permissions user edit', { user: 'member' })
    expect(text).toContain('Name a channel')
  })

  test('edits a role, but gives it nothing that the editor lacks', async () => {
    const edit = async (permissions) =>
      (await run('/permissions role edit', { role: 'Regulars' })).answer({ permissions })
    await edit('Kick Members')
    expect(guild.role('Regulars').permissions).toBe(`${Can.KickMembers}`)
    expect((await edit('Manage Server')).text).toContain('Manage Server')
    expect(guild.role('Regulars').permissions).toBe(`${Can.KickMembers}`)
    await edit('none')
    expect(guild.role('Regulars').permissions).toBe('0')
  })
})

describe('/roles panel', () => {
  const post = async () => (await run('/roles panel', { role: 'Regulars' })).replies[0]
  const click = (panel) => bot.press('Regulars', panel)

  test('its buttons give and take a role, after a restart too', async () => {
    const panel = await post()
    await bot.restart()
    expect(await click(panel)).toMatchObject(privately(expect.stringMatching(/^You now have/)))
    expect(guild.member('member').roles).toEqual([guild.role('Regulars').id])
    await click(panel)
    expect(guild.member('member').roles).toEqual([])
  })

  const UNSAFE = [
    [
      'has a moderator permission',
      () => guild.setRole('Regulars', { permissions: ['BanMembers'] }),
      'BanMembers',
    ],
    [
      'moderates one channel',
      () => guild.setOverwrite('general', 'Regulars', { allow: ['ManageMessages'] }),
      'ManageMessages',
    ],
    ['ranks above the author', () => guild.setRole('Moderators', { position: 1 }), 'not below'],
  ]

  test.each(UNSAFE)('neither offers nor gives a role that %s', async (_, change, cause) => {
    const panel = await post()
    change()
    expect((await click(panel)).text).toContain(cause)
    expect(guild.member('member').roles).toEqual([])
    const refused = await post()
    expect(refused.text).toContain(cause)
    expect(refused.buttons).toEqual([])
  })

  test('stops working when its author is demoted or leaves', async () => {
    const panel = await post()
    guild.setRoles('moderator', [])
    expect((await click(panel)).text).toContain('needs Manage Roles')
    guild.removeMember('moderator')
    expect((await click(panel)).text).toContain('has left')
    expect(guild.member('member').roles).toEqual([])
  })
})
