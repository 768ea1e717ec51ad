import { PermissionFlagsBits as Can } from 'discord-api-types/v10'
import { beforeEach, describe, expect, test } from 'vitest'
import { IDS } from '../../src/sandbox/discord/ids.ts'
import { useBot } from '../support/bot.ts'
import { controls, press } from '../support/conversation.ts'
import { shown } from '../support/interactions.ts'
import { decide, fillIn } from './person.ts'

const bot = useBot()
const { guild, users, roles, channels } = IDS
const state = () => bot.discord.state
const member = (name) => state().members.get(`${guild}:${users[name]}`)
const role = (name) => state().roles.get(roles[name])
const general = () => state().channels.get(channels.general)
const run = async (name, options, as = 'moderator') =>
  (await bot.discord.run(name, { options, as })).settled()

let start: object
beforeEach(() => {
  bot.discord.rateLimits.enabled = false
  const { members, roles, channels, bans } = state()
  start ??= structuredClone({ members, roles, channels, bans })
  Object.assign(state(), structuredClone(start))
  role('moderators').permissions = `${BigInt(role('moderators').permissions) | Can.ManageRoles}`
})

describe('/mod', () => {
  test('bans only once confirmed, and unbans', async () => {
    const ban = () => run('mod ban', { user: 'member', reason: 'Spam' })
    await decide(bot, await ban(), false, 'Nobody was banned.')
    expect(state().bans.size).toBe(0)
    await decide(bot, await ban(), true, 'Banned **member**.')
    expect([...state().bans.values()][0].reason).toContain('Spam')
    await run('mod unban', { user: 'member' })
    expect(state().bans.size).toBe(0)
  })

  test("does not ask about, or do, what is beyond the moderator's own rank", async () => {
    member('member').roles = [roles.moderators]
    for (const name of ['mod ban', 'mod kick']) {
      const exchange = await run(name, { user: 'member' })
      expect(shown(exchange)[0]).toMatch(/^🔒.*role/s)
      expect(controls(exchange.messages[0])).toEqual([])
    }
    expect(member('member')).toBeDefined()
  })

  test('times out and kicks', async () => {
    const exchange = await run('mod timeout', { user: 'member', duration: '1h' })
    const end = Math.floor(Date.parse(member('member').communication_disabled_until) / 1000)
    expect(shown(exchange)).toEqual([`🔒 **member** is timed out until <t:${end}:f>.`])
    await run('mod kick', { user: 'member' })
    expect(member('member')).toBeUndefined()
  })

  test("purges one person's messages, or anyone's, once confirmed", async () => {
    const left = (text) => [...state().messages.values()].some(({ content }) => content === text)
    const both = () => ['Welcome to the sandbox!', 'Glad to be here.'].map(left)
    await decide(bot, await run('mod purge', { count: 5 }), false, 'Nothing was deleted.')
    expect(both()).toEqual([true, true])
    await decide(
      bot,
      await run('mod purge', { count: 5, user: 'owner' }),
      true,
      'Deleted 1 message.',
    )
    expect(both()).toEqual([false, true])
    await decide(bot, await run('mod purge', { count: 5 }), true, 'Deleted 1 message.')
    expect(both()).toEqual([false, false])
  })
})

describe('/permissions', () => {
  /** The form comes behind a button when the handler was slow to reach it. */
  async function edit(name, options, ...values) {
    const exchange = await run(name, options)
    const form = exchange.modal
      ? exchange
      : await press(bot, exchange.messages[0], 'Continue', { as: 'moderator' })
    const done = await fillIn(bot, form, ...values)
    return [...shown(exchange), ...shown(done)].join()
  }

  test('shows what a user or a role may do, in the server or a channel', async () => {
    const allowed = async (name, options) =>
      (await run(name, options)).messages[0].embeds[0].description
    expect(await allowed('permissions user get', { user: 'member' })).toContain('SendMessages,')
    const inRules = { user: 'member', channel: 'rules' }
    expect(await allowed('permissions user get', inRules)).not.toContain('SendMessages,')
    expect(await allowed('permissions role get', { role: 'Moderators' })).toContain('BanMembers')
  })

  test("edits a user's permissions in a channel, and explains why it needs one", async () => {
    await edit(
      'permissions user edit',
      { user: 'member', channel: 'general' },
      '',
      'Attach Files\nEmbed Links',
    )
    await expect
      .poll(() => general().permission_overwrites)
      .toEqual([
        { id: users.member, type: 1, allow: '0', deny: `${Can.AttachFiles | Can.EmbedLinks}` },
      ])
    expect(shown(await run('permissions user edit', { user: 'member' }))[0]).toContain(
      'Name a channel',
    )
  })

  test('edits a role, but gives it nothing that the editor lacks', async () => {
    const editRegulars = (text) => edit('permissions role edit', { role: 'Regulars' }, text)
    await editRegulars('Kick Members')
    expect(role('regulars').permissions).toBe(`${Can.KickMembers}`)
    expect(await editRegulars('Manage Server')).toContain('Manage Server')
    expect(role('regulars').permissions).toBe(`${Can.KickMembers}`)
    await editRegulars('none')
    expect(role('regulars').permissions).toBe('0')
  })
})

describe('/roles panel', () => {
  const post = async () => (await run('roles panel', { role: 'Regulars' })).messages[0]
  const click = async (panel) => shown(await (await press(bot, panel, 'Regulars')).settled())[0]

  test('its buttons give and take a role, after a restart too', async () => {
    const panel = await post()
    await bot.restart()
    expect(await click(panel)).toMatch(/^🔒 You now have/)
    expect(member('member').roles).toEqual([roles.regulars])
    await click(panel)
    expect(member('member').roles).toEqual([])
  })

  const moderatesGeneral = {
    id: roles.regulars,
    type: 0,
    allow: `${Can.ManageMessages}`,
    deny: '0',
  }
  const UNSAFE = [
    [
      'has a moderator permission',
      () => Object.assign(role('regulars'), { permissions: `${Can.BanMembers}` }),
      'BanMembers',
    ],
    [
      'moderates one channel',
      () => general().permission_overwrites.push(moderatesGeneral),
      'ManageMessages',
    ],
    [
      'ranks above the author',
      () => Object.assign(role('moderators'), { position: 1 }),
      'not below',
    ],
  ]

  test.each(UNSAFE)('neither offers nor gives a role that %s', async (_, change, cause) => {
    const panel = await post()
    change()
    expect(await click(panel)).toContain(cause)
    expect(member('member').roles).toEqual([])
    const refused = await post()
    expect(refused.content).toContain(cause)
    expect(controls(refused)).toEqual([])
  })

  test('stops working when its author is demoted or leaves', async () => {
    const panel = await post()
    member('moderator').roles = []
    expect(await click(panel)).toContain('needs Manage Roles')
    state().members.delete(`${guild}:${users.moderator}`)
    expect(await click(panel)).toContain('has left')
    expect(member('member').roles).toEqual([])
  })
})
