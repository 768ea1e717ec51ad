import { ChannelType, MessageFlags, MessageType, PermissionFlagsBits, Routes } from 'discord.js'
import { describe, expect, test } from 'vitest'
import { IDS } from '../../../../src/node/simulator/discord/ids.ts'
import { errorCodeOf, ping, setUp } from './harness.ts'

const { guild, channels, roles, users, application } = IDS
const PNG = `data:image/png;base64,${btoa('png')}`
const poll = { question: { text: 'Tea?' }, answers: [{ poll_media: { text: 'Yes' } }] }

function deny({ state }, channelId, bits) {
  const overwrite = { id: IDS.bot, type: 1, allow: '0', deny: String(bits) }
  state.channels.get(channelId).permission_overwrites = [overwrite]
}

describe('lobbies', () => {
  test('an unknown one has its own code, and metadata has two limits', async () => {
    const { rest } = await setUp()
    expect(await errorCodeOf(rest.get('/lobbies/1'))).toBe(10031)
    const keys = (count) => Object.fromEntries(Array.from({ length: count }, (_, key) => [key, '']))
    const given = [keys(25), keys(26), { a: '😀'.repeat(999) }, { a: 'x'.repeat(1000) }]
    const answers = given.map((metadata) =>
      errorCodeOf(rest.post('/lobbies', { body: { metadata } })),
    )
    expect(await Promise.all(answers)).toEqual(['accepted', 50035, 'accepted', 50035])
  })

  test("a member's additional name is kept when left out, and cleared by null", async () => {
    const { rest } = await setUp()
    const { id } = await rest.post('/lobbies', { body: {} })
    const put = (body) => rest.put(`/lobbies/${id}/members/${users.member}`, { body })
    await put({ additional_name: 'Scout' })
    expect((await put({ flags: 1 })).additional_name).toBe('Scout')
    expect(await put({ additional_name: null })).not.toHaveProperty('additional_name')
  })
})

describe('commands', () => {
  test.each([
    ['an edit', 1, (rest, path) => rest.patch(path, { body: { description: 'Pong' } })],
    ['a rename', 0, (rest, path) => rest.patch(path, { body: { name: 'pong' } })],
    ['a delete', 0, (rest, path) => rest.delete(path)],
  ])("after %s, %i of a guild's overrides remain", async (_what, count, change) => {
    const { rest, register, commands, discord } = await setUp()
    const [{ id }] = await register(ping)
    const overrides = { id, application_id: application, guild_id: guild, permissions: [] }
    discord.state.commandPermissions.set(id, overrides)
    await change(rest, `${commands}/${id}`)
    expect(
      await rest.get(Routes.guildApplicationCommandsPermissions(application, guild)),
    ).toHaveLength(count)
  })

  test('an overwrite that gives an ID renames that command', async () => {
    const { register } = await setUp()
    const [{ id }] = await register(ping)
    expect(await register({ ...ping, id, name: 'pong' })).toMatchObject([{ id, name: 'pong' }])
  })

  test("an option's translation may not be another option's name", async () => {
    const { register } = await setUp()
    const option = (name, de) => ({ type: 3, name, description: 'A', name_localizations: { de } })
    const trying = (...options) => errorCodeOf(register({ ...ping, options }))
    expect(await trying(option('a', 'x'), option('b', 'y'))).toBe('accepted')
    expect(await trying(option('a', 'b'), option('b', 'y'))).toBe(50035)
    expect(await trying(option('a', 'x'), option('b', 'x'))).toBe(50035)
  })
})

describe('roles', () => {
  test("a new one takes only @everyone's permissions, and null restores a default", async () => {
    const { rest, discord } = await setUp()
    const everyone = Object.assign(discord.state.roles.get(guild), { mentionable: true })
    const role = await rest.post(Routes.guildRoles(guild), { body: { hoist: true, color: 5 } })
    expect(role).toMatchObject({ mentionable: false, permissions: everyone.permissions })
    const body = { hoist: null, colors: null }
    expect(await rest.patch(Routes.guildRole(guild, role.id), { body })).toMatchObject({
      hoist: false,
      color: 0,
    })
  })

  test.each([
    ['ROLE_ICONS', { unicode_emoji: '⛵' }],
    ['ROLE_ICONS', { icon: PNG }],
    ['ENHANCED_ROLE_COLORS', { colors: { primary_color: 1, secondary_color: 2 } }],
  ])('%s is needed for %j', async (feature, body) => {
    const { rest, discord } = await setUp()
    const create = () => errorCodeOf(rest.post(Routes.guildRoles(guild), { body }))
    expect(await create()).toBe(50101)
    discord.state.guilds.get(guild).features.push(feature)
    expect(await create()).toBe('accepted')
  })

  test('their members are counted, without @everyone', async () => {
    const { rest } = await setUp()
    const counts = await rest.get(`/guilds/${guild}/roles/member-counts`)
    expect([counts[roles.moderators], counts[guild]]).toEqual([1, undefined])
  })
})

describe('a guild', () => {
  test('that is no Community has no stages or announcements, and needs no rules', async () => {
    const { rest, discord } = await setUp()
    discord.state.guilds.get(guild).features = []
    for (const type of [ChannelType.GuildStageVoice, ChannelType.GuildAnnouncement]) {
      expect(
        await errorCodeOf(rest.post(Routes.guildChannels(guild), { body: { name: 'a', type } })),
      ).toBe(type === ChannelType.GuildAnnouncement ? 50035 : 50024)
    }
    expect(await errorCodeOf(rest.delete(Routes.channel(channels.rules)))).toBe('accepted')
  })

  test('turns onboarding on with seven channels, five of them open to all', async () => {
    const { rest, discord } = await setUp()
    const default_channel_ids = Object.values(channels)
    const enable = () =>
      errorCodeOf(
        rest.put(Routes.guildOnboarding(guild), { body: { enabled: true, default_channel_ids } }),
      )
    for (const id of default_channel_ids) discord.state.channels.get(id).permission_overwrites = []
    const close = (id) =>
      discord.state.channels.get(id).permission_overwrites.push({
        id: guild,
        type: 0,
        allow: '0',
        deny: String(PermissionFlagsBits.SendMessages),
      })
    default_channel_ids.slice(0, 2).forEach(close)
    expect(await enable()).toBe('accepted')
    close(default_channel_ids[2])
    expect(await enable()).toBe(350000)
  })

  test('has at most 100 upcoming events', async () => {
    const { rest, discord } = await setUp()
    const body = {
      name: 'Quiz',
      entity_type: 2,
      privacy_level: 2,
      channel_id: channels.voice,
      scheduled_start_time: '2099-01-01T00:00:00Z',
    }
    const create = () => rest.post(Routes.guildScheduledEvents(guild), { body })
    const event = await create()
    for (let id = 1; id < 99; id++) discord.state.scheduledEvents.set(String(id), event)
    expect([await errorCodeOf(create()), await errorCodeOf(create())]).toEqual(['accepted', 30038])
  })

  test.each(['true', 'True', '1'])('reads %s as true in a query', async (with_counts) => {
    const { rest } = await setUp()
    const query = new URLSearchParams({ with_counts })
    expect((await rest.get(Routes.guild(guild), { query })).approximate_member_count).toBe(4)
  })
})

describe('messages', () => {
  test.each([
    ['text-to-speech', PermissionFlagsBits.SendTTSMessages, 50013, () => ({ tts: true })],
    [
      'a reply',
      PermissionFlagsBits.ReadMessageHistory,
      160002,
      (message_id) => ({ message_reference: { message_id } }),
    ],
  ])('%s takes a permission of its own', async (_what, bits, code, fields) => {
    const { rest, messages, discord } = await setUp()
    const { id } = await rest.post(messages, { body: { content: 'a' } })
    deny(discord, channels.general, bits)
    expect(await errorCodeOf(rest.post(messages, { body: { content: 'b', ...fields(id) } }))).toBe(
      code,
    )
  })

  test("a voice channel's are refused without Connect", async () => {
    const { rest, discord } = await setUp()
    deny(discord, channels.voice, PermissionFlagsBits.Connect)
    expect(await errorCodeOf(rest.get(Routes.channelMessages(channels.voice)))).toBe(50001)
  })

  test('an edit changes no flag but those that it may, and never a poll', async () => {
    const { rest, messages, discord } = await setUp()
    const edit = (id, body) => rest.patch(`${messages}/${id}`, { body })
    const { Crossposted, SuppressEmbeds, Urgent } = MessageFlags
    const { id } = await rest.post(messages, { body: { content: 'a' } })
    discord.state.messages.get(id).flags = Crossposted
    expect((await edit(id, { flags: SuppressEmbeds | Urgent })).flags).toBe(
      Crossposted | SuppressEmbeds,
    )
    const asked = await rest.post(messages, { body: { poll } })
    expect(await errorCodeOf(edit(asked.id, { content: 'b' }))).toBe(520003)
  })

  test('a system message cannot be replied to, and some cannot be deleted', async () => {
    const { rest, messages, discord } = await setUp()
    const { id } = await rest.post(messages, { body: { content: 'a' } })
    discord.state.messages.get(id).type = MessageType.ChannelNameChange
    const body = { content: 'b', message_reference: { message_id: id } }
    expect(await errorCodeOf(rest.post(messages, { body }))).toBe(50035)
    expect(await errorCodeOf(rest.delete(`${messages}/${id}`))).toBe(50021)
  })

  test("one may carry the guild's sticker", async () => {
    const { rest, messages, discord } = await setUp()
    const sticker = { id: '5', name: 'wave', format_type: 1 }
    discord.state.stickers.set(sticker.id, { ...sticker, guild_id: guild })
    expect((await rest.post(messages, { body: { sticker_ids: ['5'] } })).sticker_items).toEqual([
      sticker,
    ])
  })
})

describe('threads', () => {
  test('active ones, and archived private ones that the bot has joined, come highest ID first', async () => {
    const { rest, messages } = await setUp()
    const old = await rest.post(messages, { body: { content: 'a' } })
    const start = (name, messageId) =>
      rest.post(Routes.threads(channels.general, messageId), { body: { name } })
    const [one, two] = [await start('one'), await start('two')]
    await start('old', old.id)
    const names = async (path, query) =>
      (await rest.get(path, { query: new URLSearchParams(query) })).threads.map(({ name }) => name)
    expect(await names(Routes.guildActiveThreads(guild))).toEqual(['two', 'one', 'old'])
    for (const { id } of [two, one])
      await rest.patch(Routes.channel(id), { body: { archived: true } })
    const joined = Routes.channelJoinedArchivedThreads(channels.general)
    expect(await names(joined)).toEqual(['two', 'one'])
    expect(await names(joined, { before: two.id })).toEqual(['one'])
  })

  test("a post takes its forum's slowmode, and loses its pin when archived", async () => {
    const { rest } = await setUp()
    await rest.patch(Routes.channel(channels.forum), {
      body: { default_thread_rate_limit_per_user: 9 },
    })
    const post = await rest.post(Routes.threads(channels.forum), {
      body: { name: 'a', message: { content: 'a' } },
    })
    const edit = (body) => rest.patch(Routes.channel(post.id), { body })
    expect(await edit({ flags: 2 })).toMatchObject({ flags: 2, rate_limit_per_user: 9 })
    expect((await edit({ archived: true })).flags).toBe(0)
  })

  test('in a locked one, only a moderator edits a message', async () => {
    const { rest, discord } = await setUp()
    const thread = await rest.post(Routes.threads(channels.general), {
      body: { name: 'a', type: 11 },
    })
    const { id } = await rest.post(Routes.channelMessages(thread.id), { body: { content: 'a' } })
    await rest.patch(Routes.channel(thread.id), { body: { locked: true } })
    deny(discord, channels.general, PermissionFlagsBits.ManageThreads)
    expect(
      await errorCodeOf(
        rest.patch(Routes.channelMessage(thread.id, id), { body: { content: 'b' } }),
      ),
    ).toBe(160005)
  })
})

test("a webhook's token alone edits and deletes it", async () => {
  const { rest, discord } = await setUp()
  const { id, token } = await rest.post(Routes.channelWebhooks(channels.general), {
    body: { name: 'Hook' },
  })
  const edited = await rest.patch(Routes.webhook(id, token), {
    auth: false,
    body: { name: 'Crook' },
  })
  expect([edited.name, edited.user]).toEqual(['Crook', undefined])
  await rest.delete(Routes.webhook(id, token), { auth: false })
  expect(discord.state.webhooks.size).toBe(0)
})

test('an event repeats only in the ways that Discord lists', async () => {
  const { rest } = await setUp()
  const start = '2099-01-13T18:00:00Z'
  const event = { name: 'Club', channel_id: channels.voice, entity_type: 2, privacy_level: 2 }
  const create = (rule) => {
    const body = { ...event, scheduled_start_time: start, recurrence_rule: { start, ...rule } }
    return errorCodeOf(rest.post(Routes.guildScheduledEvents(guild), { body }))
  }
  expect(await create({ frequency: 2, interval: 2, by_weekday: [1] })).toBe('accepted')
  for (const rule of [
    { frequency: 2, by_weekday: [1, 3] },
    { frequency: 3, by_weekday: [1, 3] },
    { frequency: 3, interval: 2 },
    { frequency: 0, by_month: [1] },
    { frequency: 3, count: 5 },
  ]) {
    expect(await create(rule)).toBe(50035)
  }
})

test("an invite's role must be below the bot, and a voice status needs Manage Channels", async () => {
  const { rest, discord } = await setUp()
  const invite = rest.post(Routes.channelInvites(channels.general), {
    body: { role_ids: [roles.bot] },
  })
  expect(await errorCodeOf(invite)).toBe(50013)
  deny(discord, channels.voice, PermissionFlagsBits.ManageChannels)
  const status = rest.put(`/channels/${channels.voice}/voice-status`, { body: { status: 'Hi' } })
  expect(await errorCodeOf(status)).toBe(50013)
})
