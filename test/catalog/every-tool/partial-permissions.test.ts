import { MessageType, PermissionFlagsBits } from 'discord-api-types/v10'
import { beforeAll, describe, expect, test } from 'vitest'
import { IDS } from '../../../src/node/simulator/discord/ids.ts'
import { type SignedIn, useOAuthBot } from '../../support/oauth.ts'
import { NEWCOMER, seeded, useFixture, withGuild } from './fixture.ts'

const bot = useOAuthBot()
const fixture = useFixture(bot)
const { guild, channels, users, roles } = IDS
const state = () => bot.discord.state
const call = (who, tool, input) => who.call(tool, withGuild(tool, input))
let member: SignedIn

beforeAll(async () => {
  member = await bot.signIn('member')
})

/** Expects a refusal that comes before any write to Discord, and returns its text. */
async function refusal(who, tool, input) {
  const { result, writes } = await fixture.watch(() => who.refusal(tool, withGuild(tool, input)))
  expect(writes).toEqual([])
  return result
}

async function takeFromBot(bits) {
  const role = state().roles.get(roles.bot)
  role.permissions = String(BigInt(role.permissions) & ~bits)
  await fixture.refresh()
}

function giveToMember(bits) {
  const role = state().roles.get(roles.everyone)
  role.permissions = String(BigInt(role.permissions) | bits)
}

function setOverwrite(channelId, id, { allow = 0n, deny = 0n }) {
  const type = state().roles.has(id) ? 0 : 1
  const overwrite = { id, type, allow: String(allow), deny: String(deny) }
  state().channels.get(channelId).permission_overwrites.push(overwrite)
}

const plans = async (who, tool, input) =>
  (await call(who, tool, { ...input, dry_run: true })).status

function setCreator(store, id) {
  const [item] = state()[store].values()
  return Object.assign(item, item.user ? { user: state().users.get(id) } : { creator_id: id })
}

const CREATIONS = [
  ['edit_emoji', 'emojis', { emoji_id: 'dot', name: 'spot' }],
  ['delete_emoji', 'emojis', { emoji_id: 'dot' }],
  ['edit_sticker', 'stickers', { sticker_id: 'wave', name: 'nod' }],
  ['delete_sticker', 'stickers', { sticker_id: 'wave' }],
  ['edit_sound', 'sounds', { sound_id: 'ding', volume: 0.5 }],
  ['delete_sound', 'sounds', { sound_id: 'ding' }],
  ['edit_scheduled_event', 'scheduledEvents', { event_id: 'Quiz', name: 'Race' }],
  ['delete_scheduled_event', 'scheduledEvents', { event_id: 'Quiz' }],
]

describe('a bot that may create but not manage', () => {
  test.each(CREATIONS)("may %s on its own, and not on another's", async (tool, store, input) => {
    await takeFromBot(PermissionFlagsBits.ManageGuildExpressions | PermissionFlagsBits.ManageEvents)
    setCreator(store, users.owner)
    expect(await refusal(bot, tool, input)).toMatch(/The bot lacks Manage/)
    setCreator(store, IDS.bot)
    expect((await call(bot, tool, input)).status).toBe('done')
  })
})

describe('a member who may create but not manage', () => {
  test.each(CREATIONS)("may %s on their own, and not on another's", async (tool, store, input) => {
    giveToMember(PermissionFlagsBits.CreateGuildExpressions | PermissionFlagsBits.CreateEvents)
    for (const creator of [users.owner, IDS.bot]) {
      setCreator(store, creator)
      expect(await refusal(member, tool, input)).toMatch(/You lack Manage/)
    }
    setCreator(store, users.member)
    expect((await call(member, tool, input)).status).toBe('done')
  })
})

test('View Audit Log lists invites, and only Manage Server shows their uses', async () => {
  giveToMember(PermissionFlagsBits.ViewAuditLog)
  const first = async () => (await call(member, 'list_invites')).invites[0]
  expect(
    Object.keys(await first())
      .sort()
      .join(' '),
  ).toBe('channel channel_id code expires_at inviter inviter_id url')
  giveToMember(PermissionFlagsBits.ManageGuild)
  expect(await first()).toMatchObject({ code: seeded.invite, uses: 0 })
})

test.each(['ManageGuild', 'ManageChannels'])(
  'a bot without %s still finds that an invite has been used',
  async (permission) => {
    await takeFromBot(PermissionFlagsBits[permission])
    const { action_id, invite } = await call(bot, 'create_invite', { channel_id: 'voice' })
    expect(await plans(bot, 'undo_action', { action_id })).toBe('planned')
    state().invites.get(invite.code).uses++
    expect(await refusal(bot, 'undo_action', { action_id })).toContain('people have joined by it')
  },
)

test('a webhook is undone by a bot that cannot read what it may have posted', async () => {
  await takeFromBot(PermissionFlagsBits.ReadMessageHistory | PermissionFlagsBits.Connect)
  const { action_id } = await call(bot, 'create_webhook', { channel_id: 'voice', name: 'Feed' })
  expect((await call(bot, 'undo_action', { action_id })).status).toBe('done')
})

test('any member may read the welcome screen while it is on', async () => {
  expect(await refusal(member, 'get_welcome_screen')).toContain('Manage Server')
  await call(bot, 'edit_welcome_screen', { enabled: true })
  expect((await call(member, 'get_welcome_screen')).description).toBe('Welcome')
})

describe('a member who sets overwrites', () => {
  const allowing = (allow) => ({
    channel_id: channels.general,
    target_type: 'role',
    target_id: roles.regulars,
    allow,
  })

  test('may grant what they have in the category, but not in the channel alone', async () => {
    giveToMember(PermissionFlagsBits.ManageRoles)
    setOverwrite(channels.general, users.member, { allow: PermissionFlagsBits.PinMessages })
    expect(await refusal(member, 'set_channel_permissions', allowing('PinMessages'))).toContain(
      'cannot grant',
    )
    setOverwrite(channels.category, users.member, { allow: PermissionFlagsBits.PinMessages })
    expect(await plans(member, 'set_channel_permissions', allowing('PinMessages'))).toBe('planned')
  })

  test('may grant anything where an overwrite gives them Manage Roles', async () => {
    setOverwrite(channels.general, users.member, { allow: PermissionFlagsBits.ManageRoles })
    expect((await call(member, 'set_channel_permissions', allowing('PinMessages'))).status).toBe(
      'done',
    )
  })

  test('needs only Manage Channels to create a private channel', async () => {
    giveToMember(PermissionFlagsBits.ManageChannels)
    const input = { name: 'den', visible_to: [users.member] }
    expect((await call(member, 'create_channel', input)).status).toBe('done')
  })
})

test.each([
  ['move_channel', { channel_id: channels.general, position: 1 }],
  ['reorder_channels', { channel_ids: [channels.rules, channels.general] }],
])(
  '%s needs Manage Channels in the category or the guild, not the channel',
  async (tool, input) => {
    setOverwrite(channels.general, users.member, { allow: PermissionFlagsBits.ManageChannels })
    expect(await refusal(member, tool, input)).toContain('Manage Channels')
    setOverwrite(channels.category, users.member, { allow: PermissionFlagsBits.ManageChannels })
    expect(await plans(member, tool, input)).toBe('planned')
    await fixture.reset()
    giveToMember(PermissionFlagsBits.ManageChannels)
    for (const id of [channels.general, channels.category])
      setOverwrite(id, users.member, { deny: PermissionFlagsBits.ManageChannels })
    expect(await plans(member, tool, input)).toBe('planned')
  },
)

test.each([
  ['add_reaction', { emoji: '👍' }],
  ['remove_reaction', { emoji: '👍' }],
  ['clear_reactions', {}],
  ['pin_message', {}],
  ['edit_message', { content: 'Mine' }],
  ['end_poll', {}],
  ['delete_message', {}],
])("%s in a voice channel's chat needs Connect", async (tool, fields) => {
  giveToMember(PermissionFlagsBits.ManageMessages | PermissionFlagsBits.PinMessages)
  const { id } = await call(bot, 'send_message', { channel_id: channels.voice, content: 'Hi' })
  setOverwrite(channels.voice, users.member, { deny: PermissionFlagsBits.Connect })
  expect(
    await refusal(member, tool, { channel_id: channels.voice, message_id: id, ...fields }),
  ).toContain('Connect')
})

describe('system messages', () => {
  const message = () => ({ channel_id: channels.general, message_id: seeded.message })
  const setType = (type) =>
    Object.assign(state().messages.get(seeded.message), {
      type,
      author: state().users.get(users.member),
    })

  test('an AutoMod alert is not for the member whom it names to delete', async () => {
    setType(MessageType.AutoModerationAction)
    expect(await refusal(member, 'delete_message', message())).toContain('Manage Messages')
  })

  test('one that nobody can delete is refused alone, and skipped in bulk', async () => {
    setType(MessageType.ChannelNameChange)
    expect(await refusal(bot, 'delete_message', message())).toContain('lets nobody delete')
    const { results } = await call(bot, 'delete_messages', {
      channel_id: channels.general,
      count: 100,
    })
    expect(results.map(({ id }) => id)).toContain(seeded.poll)
    expect(results.map(({ id }) => id)).not.toContain(seeded.message)
  })
})

test('a bot without Manage Webhooks sends by a webhook of its own', async () => {
  await takeFromBot(PermissionFlagsBits.ManageWebhooks)
  const input = { webhook_id: seeded.webhook, content: 'Hi' }
  expect((await call(bot, 'send_webhook_message', input)).status).toBe('done')
})

test('changing a rule that times out needs Timeout Members', async () => {
  await call(bot, 'edit_automod_rule', {
    rule_id: seeded.rule,
    actions: [{ type: 'timeout', duration: '1h' }],
  })
  giveToMember(PermissionFlagsBits.ManageGuild)
  const input = { rule_id: seeded.rule, keyword_filter: ['hello'] }
  expect(await refusal(member, 'edit_automod_rule', input)).toContain('MISSING_PERMISSION')
})

describe('a member who moderates one voice channel', () => {
  test.each([
    ['disconnect_voice_member', {}],
    ['modify_voice_state', { mute: true }],
  ])('may %s there, and nowhere else', async (tool, fields) => {
    const allow = String(PermissionFlagsBits.MuteMembers | PermissionFlagsBits.MoveMembers)
    const overwrite = { id: users.member, type: 1, allow, deny: '0' }
    state().channels.get(seeded.lounge).permission_overwrites = [overwrite]
    const from = (channel_id) => ({ user_id: NEWCOMER, channel_id, ...fields })
    expect(await refusal(member, tool, from(channels.voice))).toContain('MISSING_PERMISSION')
    expect(await refusal(member, tool, from(seeded.lounge))).toContain('CONFLICT')
    state().voiceStates.get(`${guild}:${NEWCOMER}`).channel_id = seeded.lounge
    expect((await call(member, tool, from(seeded.lounge))).status).toBe('done')
  })
})

describe('a member without Manage Threads', () => {
  const thread = () => state().channels.get(seeded.thread)

  test('may reopen a thread, unless it is locked', async () => {
    const input = { thread_id: seeded.thread, archived: false }
    Object.assign(thread().thread_metadata, { archived: true, locked: true })
    expect(await refusal(member, 'archive_thread', input)).toContain('Manage Threads')
    thread().thread_metadata.locked = false
    expect((await call(member, 'archive_thread', input)).thread.archived).toBe(false)
  })

  test('may react in a locked thread that is still open', async () => {
    const { id } = await call(bot, 'send_message', { channel_id: seeded.thread, content: 'Hi' })
    thread().thread_metadata.locked = true
    const input = { channel_id: seeded.thread, message_id: id, emoji: '👍' }
    expect((await call(member, 'add_reaction', input)).status).toBe('done')
  })

  test('may rename their own thread, but not lock or slow it', async () => {
    const edit = (fields) => ({ thread_id: seeded.thread, ...fields })
    expect(await refusal(member, 'edit_thread', edit({ name: 'Mine' }))).toContain('Manage Threads')
    thread().owner_id = users.member
    expect((await call(member, 'edit_thread', edit({ name: 'Mine' }))).thread.name).toBe('Mine')
    for (const fields of [{ locked: true }, { slowmode_seconds: 5 }]) {
      expect(await refusal(member, 'edit_thread', edit(fields))).toContain('Manage Threads')
    }
  })

  test('may remove members from their own thread, if it is private', async () => {
    const input = { thread_id: seeded.thread, user_id: NEWCOMER }
    await call(bot, 'add_thread_member', { ...input, user_id: users.member })
    thread().owner_id = users.member
    expect(await refusal(member, 'remove_thread_member', input)).toContain('Manage Threads')
    thread().type = 12
    thread().thread_metadata.invitable = true
    expect((await call(member, 'remove_thread_member', input)).member).toBe(false)
  })
})

test('a guild can keep pruning for administrators', async () => {
  state().guilds.get(guild).features.push('PRUNE_REQUIRES_ADMIN')
  await fixture.refresh()
  expect(await refusal(bot, 'prune_members', { days: 7 })).toContain('lacks Administrator')
})

test('a role in a Text Display, and a picture in a gallery, need what they would in content', async () => {
  const send = (component, more) => ({
    channel_id: 'general',
    components: [{ type: 17, components: [component] }],
    ...more,
  })
  const mention = { type: 10, content: `<@&${roles.moderators}>` }
  state().roles.get(roles.moderators).mentionable = false
  setOverwrite(channels.general, users.member, { deny: PermissionFlagsBits.EmbedLinks })
  await fixture.refresh()
  expect(await plans(member, 'send_message', send(mention))).toBe('planned')
  expect(await refusal(member, 'send_message', send(mention, { ping: ['roles'] }))).toMatch(
    /You lack Mention/,
  )
  const gallery = { type: 12, items: [{ media: { url: 'https://example.com/a.png' } }] }
  expect(await refusal(member, 'send_message', send(gallery))).toContain('You lack Embed Links')
})

test('an invite gives only a role that its maker outranks', async () => {
  giveToMember(PermissionFlagsBits.ManageRoles)
  const input = { channel_id: 'general', role_ids: ['Moderators'] }
  expect(await refusal(member, 'create_invite', input)).toContain('ROLE_TOO_LOW')
})

test('a voice status needs Manage Channels only of someone who is not in the channel', async () => {
  giveToMember(PermissionFlagsBits.SetVoiceChannelStatus)
  await fixture.refresh()
  const input = { channel_id: channels.voice, status: 'Quiz' }
  expect(await refusal(member, 'set_voice_channel_status', input)).toContain('Manage Channel')
  const connected = { ...state().voiceStates.get(`${guild}:${NEWCOMER}`), user_id: users.member }
  state().voiceStates.set(`${guild}:${users.member}`, connected)
  expect(await plans(member, 'set_voice_channel_status', input)).toBe('planned')
})
