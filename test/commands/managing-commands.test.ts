import { PermissionFlagsBits } from 'discord-api-types/v10'
import { beforeEach, describe, expect, test } from 'vitest'
import { ownBot, privately } from './bot.ts'

const bot = await ownBot()
const { guild } = bot
const { run } = bot.as('moderator')
const decide = async (asking, label) => (await (await asking).press(label)).text
const remaining = (...texts) =>
  texts.filter((wanted) => guild.messages('general').some(({ text }) => text === wanted))
const HOUR_MS = 3_600_000

beforeEach(() => {
  guild.reset()
  const held = BigInt(guild.role('Moderators').permissions) | PermissionFlagsBits.ManageRoles
  guild.setRole('Moderators', {
    permissions: Object.keys(PermissionFlagsBits).filter(
      (name) => held & PermissionFlagsBits[name],
    ),
  })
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

  test('a purge deletes only the newest `count` messages', async () => {
    for (const text of ['One', 'Two', 'Three']) await bot.say(text)
    expect(await decide(run('/mod purge', { count: 2 }), 'Yes')).toContain('Deleted 2 messages.')
    expect(remaining('One', 'Two', 'Three')).toEqual(['One'])
  })

  test('a purge deletes what was confirmed, and not what was written meanwhile', async () => {
    for (const text of ['Old', 'Older']) await bot.say(text)
    const question = await run('/mod purge', { count: 2 })
    expect(question.text).toBe('Delete the last 2 messages here?')
    for (const text of ['New', 'Newer']) await bot.say(text)
    await question.press('Yes')
    expect(remaining('Old', 'Older', 'New', 'Newer')).toEqual(['New', 'Newer'])
  })

  test('a purge says when pinned messages are among them', async () => {
    await bot.say('Read this first')
    const { id } = guild.messages('general').at(-1)
    await bot.callTool('pin_message', { channel_id: 'general', message_id: id })
    const question = await run('/mod purge', { count: 1, user: 'member' })
    expect(question.text).toContain('That includes **1 pinned message**.')
    await question.press('Yes')
    expect(remaining('Read this first')).toEqual([])
  })

  test('a ban is refused if its target has been promoted since the question', async () => {
    const question = await run('/mod ban', { user: 'member' })
    guild.setRoles('member', ['Moderators'])
    expect((await question.press('Yes')).text).not.toContain('Banned')
    expect(guild.bans()).toEqual([])
  })

  test('a ban deletes the messages of the last `delete_days` days, and none by default', async () => {
    await bot.say('36 hours old')
    await bot.advance('24h')
    await bot.say('12 hours old')
    await bot.advance('12h')
    await decide(run('/mod ban', { user: 'member' }), 'Yes')
    expect(remaining('36 hours old', '12 hours old')).toHaveLength(2)

    guild.reset()
    const question = await run('/mod ban', { user: 'member', delete_days: 1 })
    expect(question.text).toContain('delete their last 24 hours of messages')
    await question.press('Yes')
    expect(remaining('36 hours old', '12 hours old')).toEqual(['36 hours old'])
  })

  test('a timeout lasts for `duration`', async () => {
    const timeOut = async (duration) => {
      await run('/mod timeout', { user: 'member', duration })
      return Date.parse(guild.member('member').communication_disabled_until)
    }
    const [short, long] = [await timeOut('1h'), await timeOut('3h')]
    expect((long - short) / HOUR_MS).toBeCloseTo(2, 1)
  })

  // The simulated Discord keeps no audit log entries for deleted messages.
  test("a purge's `reason` is recorded with the action", async () => {
    await bot.say('Buy now')
    await decide(run('/mod purge', { count: 1, reason: 'Why purge' }), 'Yes')
    expect((await bot.callTool('list_actions', { limit: 1 })).text).toContain('Why purge')
  })

  test("the `reason` for acting on a member reaches Discord's audit log", async () => {
    await run('/mod timeout', { user: 'member', duration: '1h', reason: 'Why timeout' })
    await run('/mod kick', { user: 'member', reason: 'Why kick' })
    await decide(run('/mod ban', { user: 'member', reason: 'Why ban' }), 'Yes')
    await run('/mod unban', { user: 'member', reason: 'Why unban' })
    const { text } = await bot.callTool('get_audit_log')
    for (const name of ['timeout', 'kick', 'ban', 'unban']) {
      expect(text).toContain(`Why ${name}`)
    }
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

  test('answers about the user, role and channel that it is given', async () => {
    const heading = async (command, options) => (await run(command, options)).text
    expect(await heading('/permissions user get', { user: 'member' })).toContain('member')
    expect(await heading('/permissions user get', { user: 'owner' })).toContain('owner')
    const inRules = { role: 'Regulars', channel: 'rules' }
    expect(await heading('/permissions role get', inRules)).toMatch(/Regulars.* in .*rules/)
  })

  test("edits a role's overwrite in a channel, and leaves the role itself alone", async () => {
    const role = guild.role('Regulars')
    const editing = await run('/permissions role edit', { role: 'Regulars', channel: 'general' })
    await editing.answer({ Allow: 'Attach Files' })
    expect(guild.channel('general').permission_overwrites).toEqual([
      { id: role.id, type: 0, allow: `${PermissionFlagsBits.AttachFiles}`, deny: '0' },
    ])
    expect(guild.role('Regulars')).toEqual(role)
  })

  test("edits a user's permissions in a channel, and explains why it needs one", async () => {
    const editing = await run('/permissions user edit', { user: 'member', channel: 'general' })
    await editing.answer({ Allow: '', Deny: 'Attach Files\nEmbed Links' })
    expect(guild.channel('general').permission_overwrites).toEqual([
      {
        id: bot.id,
        type: 1,
        allow: '0',
        deny: `${PermissionFlagsBits.AttachFiles | PermissionFlagsBits.EmbedLinks}`,
      },
    ])
    const { text } = await run('/permissions user edit', { user: 'member' })
    expect(text).toContain('Name a channel')
  })

  test('does not give back what someone took from the role while the form was open', async () => {
    const edit = () => run('/permissions role edit', { role: 'Regulars' })
    await (await edit()).answer({ permissions: 'Ban Members' })
    const editing = await edit()
    guild.setRole('Regulars', { permissions: [] })
    const refused = await editing.answer({ permissions: 'Ban Members, Kick Members' })
    expect(refused.text).toContain('while the form was open')
    expect(guild.role('Regulars').permissions).toBe('0')
  })

  test("stops for a change to the same overwrite, and keeps a change to another's", async () => {
    async function editWhileChanging(other) {
      const editing = await run('/permissions role edit', { role: 'Regulars', channel: 'general' })
      guild.setOverwrite('general', other, { deny: ['AttachFiles'] })
      return (await editing.answer({ Allow: 'Attach Files' })).text
    }
    const allowed = () => guild.channel('general').permission_overwrites.map(({ allow }) => allow)
    expect(await editWhileChanging('Regulars')).toContain('while the form was open')
    expect(allowed()).toEqual(['0'])
    expect(await editWhileChanging('member')).toContain('Saved')
    expect(allowed().sort()).toEqual(['0', `${PermissionFlagsBits.AttachFiles}`])
  })

  test('edits a role, but gives it nothing that the editor lacks', async () => {
    const edit = async (permissions) =>
      (await run('/permissions role edit', { role: 'Regulars' })).answer({ permissions })
    await edit('Kick Members')
    expect(guild.role('Regulars').permissions).toBe(`${PermissionFlagsBits.KickMembers}`)
    expect((await edit('Manage Server')).text).toContain('Manage Server')
    expect(guild.role('Regulars').permissions).toBe(`${PermissionFlagsBits.KickMembers}`)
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

  test('shows its `text` above a button for each of five roles', async () => {
    const roles = { role: 'Red', role2: 'Green', role3: 'Blue', role4: 'Cyan', role5: 'Pink' }
    for (const name of Object.values(roles)) guild.setRole(name, { permissions: [] })
    const panel = await run('/roles panel', { ...roles, text: 'Pick a colour' })
    expect([panel.text, panel.buttons]).toEqual(['Pick a colour', Object.values(roles)])
  })

  test('tells only its author that channels hidden from the bot were not checked', async () => {
    guild.setOverwrite('mod-log', 'Guildhand', { deny: ['ViewChannel'] })
    guild.setOverwrite('mod-log', 'Regulars', { allow: ['ViewChannel', 'ManageMessages'] })
    const [panel, note] = (await run('/roles panel', { role: 'Regulars' })).replies
    expect([panel.private, panel.buttons, note.private]).toEqual([false, ['Regulars'], true])
    expect(note.raw.embeds[0].description).toContain('could not check channels that are hidden')

    guild.setRole('Guildhand', { permissions: ['Administrator'] })
    expect((await post()).text).toContain('ManageMessages')
    guild.setRole('Red', { permissions: [] })
    expect((await run('/roles panel', { role: 'Red' })).replies).toHaveLength(1)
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

  test('posts no button for a role that the bot cannot give', async () => {
    guild.setRole('Above the bot', { permissions: [], position: 100 })
    const refused = await bot.as('owner').run('/roles panel', { role: 'Above the bot' })
    expect(refused).toMatchObject(privately(expect.stringContaining('Above the bot')))
    expect(refused.buttons).toEqual([])
  })

  test('gives nothing while its author is timed out', async () => {
    const panel = await post()
    await bot.as('owner').run('/mod timeout', { user: 'moderator', duration: '1h' })
    expect((await click(panel)).text).toContain('is timed out')
    expect(guild.member('member').roles).toEqual([])
    await bot.advance('1h')
    await click(panel)
    expect(guild.member('member').roles).toEqual([guild.role('Regulars').id])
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

describe('/setup', () => {
  test('needs Manage Server', async () => {
    await expect(run('/setup reports', { channel: 'general' })).rejects.toThrow(
      'default_member_permissions hides it',
    )
  })

  test('saves the welcome channel, and forgets it when none is given', async () => {
    const owner = bot.as('owner')
    await owner.run('/setup welcome', { channel: 'rules' })
    expect(await guild.stored('setup:welcome-channel')).toBe(guild.channel('rules').id)
    await owner.run('/setup welcome')
    expect(await guild.stored('setup:welcome-channel')).toBeUndefined()
  })
})
