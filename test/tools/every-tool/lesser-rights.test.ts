import { PermissionFlagsBits as Can } from 'discord-api-types/v10'
import { beforeAll, describe, expect, test } from 'vitest'
import { IDS } from '../../../src/sandbox/discord/ids.ts'
import { type SignedIn, useOAuthBot } from '../../support/oauth.ts'
import { inGuild, made, NEWCOMER, PNG, useScene } from './scene.ts'

const bot = useOAuthBot()
const scene = useScene(bot)
const { guild, channels, users, roles } = IDS
const state = () => bot.discord.state
const call = (who, tool, input) => who.call(tool, inGuild(tool, input))
let member: SignedIn

beforeAll(async () => {
  member = await bot.signIn('member')
})

/** A refusal that came before anything was asked of Discord. */
async function refusal(who, tool, input) {
  const { result, writes } = await scene.watch(() => who.refusal(tool, inGuild(tool, input)))
  expect(writes).toEqual([])
  return result
}

async function takeFromBot(bits) {
  const role = state().roles.get(roles.bot)
  role.permissions = String(BigInt(role.permissions) & ~bits)
  await scene.refresh()
}

describe('a bot that may create but not manage', () => {
  const rows = [
    ['edit_emoji', 'emojis', { emoji_id: 'dot', name: 'spot' }],
    ['delete_emoji', 'emojis', { emoji_id: 'dot' }],
    ['edit_sticker', 'stickers', { sticker_id: 'wave', name: 'nod' }],
    ['delete_sticker', 'stickers', { sticker_id: 'wave' }],
    ['edit_sound', 'sounds', { sound_id: 'ding', volume: 0.5 }],
    ['delete_sound', 'sounds', { sound_id: 'ding' }],
    ['edit_scheduled_event', 'scheduledEvents', { event_id: 'Quiz', name: 'Race' }],
    ['delete_scheduled_event', 'scheduledEvents', { event_id: 'Quiz' }],
  ]

  test.each(rows)("may %s on its own, and not on another's", async (tool, store, input) => {
    await takeFromBot(Can.ManageGuildExpressions | Can.ManageEvents)
    const [item] = state()[store].values()
    const creditTo = (id) =>
      Object.assign(item, item.user ? { user: state().users.get(id) } : { creator_id: id })
    creditTo(users.owner)
    expect(await refusal(bot, tool, input)).toMatch(/The bot lacks Manage/)
    creditTo(IDS.bot)
    expect((await call(bot, tool, input)).status).toBe('done')
  })
})

describe('a member who moderates one voice channel', () => {
  test.each([
    ['disconnect_voice_member', {}],
    ['modify_voice_state', { mute: true }],
  ])('may %s there, and nowhere else', async (tool, fields) => {
    const allow = String(Can.MuteMembers | Can.MoveMembers)
    const overwrite = { id: users.member, type: 1, allow, deny: '0' }
    state().channels.get(made.lounge).permission_overwrites = [overwrite]
    const from = (channel_id) => ({ user_id: NEWCOMER, channel_id, ...fields })
    expect(await refusal(member, tool, from(channels.voice))).toContain('MISSING_PERMISSION')
    expect(await refusal(member, tool, from(made.lounge))).toContain('CONFLICT')
    state().voiceStates.get(`${guild}:${NEWCOMER}`).channel_id = made.lounge
    expect((await call(member, tool, from(made.lounge))).status).toBe('done')
  })
})

describe('a member without Manage Threads', () => {
  const thread = () => state().channels.get(made.thread)

  test('may reopen a thread, unless it is locked', async () => {
    const input = { thread_id: made.thread, archived: false }
    Object.assign(thread().thread_metadata, { archived: true, locked: true })
    expect(await refusal(member, 'archive_thread', input)).toContain('Manage Threads')
    thread().thread_metadata.locked = false
    expect((await call(member, 'archive_thread', input)).thread.archived).toBe(false)
  })

  test('may rename their own thread, but not lock or slow it', async () => {
    const edit = (fields) => ({ thread_id: made.thread, ...fields })
    expect(await refusal(member, 'edit_thread', edit({ name: 'Mine' }))).toContain('Manage Threads')
    thread().owner_id = users.member
    expect((await call(member, 'edit_thread', edit({ name: 'Mine' }))).thread.name).toBe('Mine')
    for (const fields of [{ locked: true }, { slowmode_seconds: 5 }]) {
      expect(await refusal(member, 'edit_thread', edit(fields))).toContain('Manage Threads')
    }
  })

  test('may remove members from their own thread, if it is private', async () => {
    const input = { thread_id: made.thread, user_id: NEWCOMER }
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
  await scene.refresh()
  expect(await refusal(bot, 'prune_members', { days: 7 })).toContain('lacks Administrator')
})

const rule = (trigger_type, fields) => ({
  name: 'Rule',
  trigger_type,
  actions: [{ type: 'block_message' }],
  ...fields,
})
const timeout = (duration) => ({ actions: [{ type: 'timeout', duration }] })

test.each([
  ['create_channel', '1024', { name: 'long', topic: 'x'.repeat(1025) }],
  ['edit_voice_channel', '99', { channel_id: 'voice', user_limit: 100 }],
  ['edit_voice_channel', '64000', { channel_id: 'Hall', bitrate: 64_001 }],
  ['create_automod_rule', '100', rule('keyword', { allow_list: Array(101).fill('ok') })],
  ['create_automod_rule', '28d', rule('keyword', timeout('29d'))],
  ['create_automod_rule', 'cannot time out', rule('spam', timeout('1h'))],
])('%s plans nothing that Discord would refuse (%s)', async (tool, limit, input) => {
  expect(await refusal(bot, tool, { ...input, dry_run: true })).toContain(limit)
})

test('a sticker is uploaded as plain form fields and a part called file', async () => {
  const fields = { name: 'nod', tags: 'yes' }
  const { requests } = await scene.watch(() =>
    call(bot, 'create_sticker', { ...fields, image_url: PNG }),
  )
  const { body, files, headers } = requests.find(({ method }) => method === 'POST')
  expect(headers['content-type']).toMatch(/^multipart\/form-data/)
  expect(body).toEqual({ ...fields, description: '' })
  expect(files).toMatchObject([{ field: 'file', type: 'image/png' }])
  expect(Buffer.from(files[0].data).toString('base64')).toBe(PNG.split(',')[1])
})
