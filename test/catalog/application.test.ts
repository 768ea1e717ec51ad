import { expect, test } from 'vitest'
import { IDS } from '../../src/node/simulator/discord/ids.ts'
import { useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot()
const { guild, users, roles, application: application_id } = IDS
const state = () => bot.discord.state
const ELSEWHERE = '1310000000000000001'

test("the application's profile is read and edited", async () => {
  await bot.call('edit_application', { tags: ['moderation'] })
  expect(state().application.tags).toEqual(['moderation'])
  const { application } = await bot.call('get_application')
  expect(application).toMatchObject({ id: application_id, owner: 'owner', tags: ['moderation'] })
})

test('commands are created, edited and deleted, each in its own scope', async () => {
  const registered = () => [...state().commands.values()].filter(({ name }) => name === 'weather')
  const options = [{ type: 3, name: 'city', description: 'Where' }]
  const weather = { name: 'weather', description: 'Forecast', options }
  await bot.call('create_global_command', weather)
  const { command } = await bot.call('create_guild_command', weather)
  expect(await bot.refusal('create_guild_command', weather)).toContain('exists already')

  await bot.call('edit_global_command', { command_id: '/weather', description: 'Everywhere' })
  const restricted = { command_id: command.id, default_member_permissions: 'ManageGuild' }
  await bot.call('edit_guild_command', restricted)
  expect(registered()).toMatchObject([
    { description: 'Everywhere', options, default_member_permissions: null },
    { description: 'Forecast', guild_id: guild, default_member_permissions: '32' },
  ])
  expect((await bot.call('list_guild_commands')).commands).toContainEqual(
    expect.objectContaining({ id: command.id, default_member_permissions: ['ManageGuild'] }),
  )

  await bot.call('delete_global_command', { command_id: 'weather' })
  const { commands } = await bot.call('list_global_commands')
  expect(commands.map(({ name }) => name)).not.toContain('weather')
  await bot.call('delete_guild_command', { command_id: 'weather' })
  expect(registered()).toEqual([])
})

test('command permissions are given by name', async () => {
  const permissions = [
    { id: roles.moderators, type: 1, permission: true },
    { id: String(BigInt(guild) - 1n), type: 3, permission: false },
  ]
  const overrides = { id: application_id, application_id, guild_id: guild, permissions }
  state().commandPermissions.set(application_id, overrides)
  expect((await bot.call('get_command_permissions')).overrides).toEqual([
    { type: 'role', id: roles.moderators, allowed: true },
    { type: 'channel', allowed: false },
  ])
})

test.each(['list_guild_commands', 'get_command_permissions', 'list_guild_entitlements'])(
  '%s is limited to the guild that the URL names',
  async (name) => {
    const query = `?toolsets=all&guild=${ELSEWHERE}`
    expect(await bot.refusal(name, { guild_id: guild }, query)).toMatch(/WRONG_GUILD|NOT_ALLOWED/)
  },
)

test("entitlements are granted, consumed and deleted, a guild's only by the guild's tools", async () => {
  const sku_id = '1310000000000000002'
  state().skus.set(sku_id, {
    id: sku_id,
    application_id,
    type: 3,
    name: 'Gem',
    slug: 'gem',
    flags: 4,
  })
  expect((await bot.call('list_skus')).skus).toEqual([
    { id: sku_id, name: 'Gem', type: 'consumable', available: true },
  ])
  const own = await bot.call('create_user_test_entitlement', { sku_id, user_id: users.member })
  const shared = await bot.call('create_guild_test_entitlement', { sku_id })
  expect((await bot.call('list_user_entitlements')).entitlements).toEqual([own.entitlement])
  expect((await bot.call('list_guild_entitlements')).entitlements).toEqual([shared.entitlement])

  const [ofUser, ofGuild] = [own, shared].map((one) => ({ entitlement_id: one.entitlement.id }))
  expect(await bot.refusal('delete_user_test_entitlement', ofGuild)).toContain('NOT_FOUND')
  await bot.call('consume_entitlement', ofUser)
  await bot.call('delete_user_test_entitlement', ofUser)
  await bot.call('delete_guild_test_entitlement', ofGuild)
  expect([...state().entitlements.values()]).toMatchObject([
    { consumed: true, deleted: true },
    { consumed: false, deleted: true },
  ])
})

test('a lobby is created, changed and closed', async () => {
  const { lobby } = await bot.call('create_lobby', { user_ids: [users.owner] })
  const lobby_id = lobby.id
  await bot.call('edit_lobby', { lobby_id, metadata: { mapName: 'dunes' } })
  await bot.call('add_lobby_member', { lobby_id, user_id: users.member, metadata: { team: 'red' } })
  await bot.call('remove_lobby_member', { lobby_id, user_id: users.owner })
  expect((await bot.call('get_lobby', { lobby_id })).lobby).toEqual({
    id: lobby_id,
    metadata: { mapName: 'dunes' },
    members: [{ id: users.member, metadata: { team: 'red' }, can_link_lobby: false }],
  })
  await bot.call('delete_lobby', { lobby_id })
  expect(state().lobbies.size).toBe(0)
})

test("a user's flag and name in a lobby survive an edit, and come back with an undo", async () => {
  const { lobby } = await bot.call('create_lobby')
  const ids = { lobby_id: lobby.id, user_id: users.member }
  await bot.call('add_lobby_member', { ...ids, can_link_lobby: true, additional_name: 'Scout' })
  await bot.call('add_lobby_member', { ...ids, metadata: { team: 'red' } })
  const { action_id } = await bot.call('remove_lobby_member', ids)
  await bot.call('undo_action', { action_id })
  expect(state().lobbies.get(lobby.id).members).toEqual([
    { id: users.member, metadata: { team: 'red' }, flags: 1, additional_name: 'Scout' },
  ])
})

test("undoing an edit of a command's options brings back their translations", async () => {
  const options = [
    { type: 3, name: 'city', description: 'Where', name_localizations: { de: 'ort' } },
  ]
  const { command } = await bot.call('create_guild_command', {
    name: 'tide',
    description: 'Tides',
    options,
  })
  const { action_id } = await bot.call('edit_guild_command', { command_id: 'tide', options: [] })
  await bot.call('undo_action', { action_id })
  expect(state().commands.get(command.id).options).toEqual(options)
})

test("a plan to rename a command warns that it erases its guilds' settings", async () => {
  await bot.call('create_global_command', { name: 'moon', description: 'Phases' })
  const plan = async (fields) =>
    (await bot.call('edit_global_command', { command_id: 'moon', dry_run: true, ...fields })).plan
  expect((await plan({ name: 'luna' })).lost).toEqual([expect.stringContaining('who may use it')])
  expect((await plan({ name: 'moon', nsfw: true })).lost).toBeUndefined()
})

test('an application emoji has a name of its own, and the bot reacts with it', async () => {
  const tick = { name: 'tick', image_url: 'data:image/png;base64,iVBORw0KGgo=' }
  const { emoji } = await bot.call('create_application_emoji', tick)
  expect(await bot.refusal('create_application_emoji', tick)).toContain('called tick already')
  expect((await bot.call('list_application_emojis')).emojis).toEqual([emoji])
  expect((await bot.call('list_emojis')).emojis).toEqual([])
  const { id, channel_id } = await bot.call('send_message', {
    channel_id: 'general',
    content: 'Hi',
  })
  await bot.call('add_reaction', { channel_id, message_id: id, emoji: emoji.text })
  expect(state().reactions.has(`${id}:tick:${emoji.id}`)).toBe(true)
})
