import { REST } from 'discord.js'
import { beforeAll, expect, test } from 'vitest'
import { useMcpBot } from '../../support/mcp.ts'

const bot = useMcpBot({ commands: 'test/tools/catalog/undoable' })

const image_url = `data:image/png;base64,${btoa('\x89PNG\r\n\x1a\n')}`
const READS = [
  'list_roles',
  'get_guild_info',
  'list_invites',
  'list_stickers',
  'list_scheduled_events',
  'get_welcome_screen',
  'get_onboarding',
]

/** The guild as a person sees it: names in place of IDs, and order in place of positions. */
async function appearance() {
  const { state } = bot.discord
  const { channels } = await bot.call('list_channels')
  const overwrites = channels.map(({ id }) => state.channels.get(id).permission_overwrites)
  const rest = await Promise.all(READS.map((name) => bot.call(name)))
  const nameOf = (id) => (state.channels.get(id) ?? state.roles.get(id))?.name ?? id
  const json = JSON.stringify([channels, rest], (key, value) => (key === 'position' ? 0 : value))
  const lists = overwrites.map((list) => list.map((one) => [nameOf(one.id), one.allow, one.deny]))
  return [JSON.parse(json.replace(/\d{17,20}/g, nameOf)), lists.map((list) => list.sort())]
}

beforeAll(async () => {
  await bot.call('create_role', { name: 'Crew', color: '#00ff00', permissions: 'KickMembers' })
  await bot.call('reorder_roles', { role_ids: ['Crew', 'Regulars'] })
  await bot.call('create_channel', { name: 'Ship', channel_type: 'category', visible_to: ['Crew'] })
  await bot.call('create_channel', { name: 'deck', category_id: 'Ship', topic: 'Mind the gap' })
  await bot.call('create_sticker', { name: 'wave', tags: 'wave', image_url })
  const quiz = { name: 'Quiz', channel_id: 'voice', scheduled_start_time: '2099-01-01' }
  await bot.call('create_scheduled_event', quiz)
})

test.each([
  ['create_channel', { name: 'New One', topic: 'Hello' }],
  ['edit_channel', { channel_id: 'general', name: 'Big Hall', topic: 'Hi', slowmode_seconds: 3 }],
  ['edit_voice_channel', { channel_id: 'voice', rtc_region: 'india', user_limit: 2 }],
  ['edit_channel', { channel_id: 'deck', clear: ['category_id', 'topic'], nsfw: true }],
  [
    'move_channel',
    { channel_id: 'rules', position: 0, category_id: 'Ship', sync_permissions: true },
  ],
  ['reorder_channels', { channel_ids: ['rules', 'general'] }],
  ['sync_channel_permissions', { channel_id: 'mod-log' }],
  [
    'set_channel_permissions',
    {
      channel_id: 'voice',
      target_type: 'role',
      target_id: '@everyone',
      deny: 'ViewChannel,Connect',
    },
  ],
  ['delete_channel', { channel_id: 'deck' }],
  ['delete_channel', { channel_id: 'Ship' }],
  ['delete_channel', { channel_id: 'forum' }],
  ['create_role', { name: 'Extra' }],
  ['edit_role', { role_id: 'Crew', color: '#000001', permissions: '0' }],
  ['reorder_roles', { role_ids: ['Regulars', 'Crew'] }],
  ['delete_role', { role_id: 'Crew' }],
  ['edit_guild', { description: 'Ours', verification_level: 'high', clear: ['system_channel_id'] }],
  [
    'edit_welcome_screen',
    { description: 'Hi', welcome_channels: [{ channel_id: 'rules', description: 'Read' }] },
  ],
  [
    'edit_onboarding',
    { mode: 'advanced', prompts: [{ title: 'Why?', options: [{ title: 'So' }] }] },
  ],
  ['create_invite', { channel_id: 'general' }],
  ['create_sticker', { name: 'nod', tags: 'nod', image_url }],
  ['edit_sticker', { sticker_id: 'wave', description: 'Hello' }],
  [
    'edit_scheduled_event',
    { event_id: 'Quiz', location: 'Park', scheduled_end_time: '2099-01-02' },
  ],
])('the steps that %s declares put the guild back (%j)', async (name, input) => {
  const before = await appearance()
  const [{ text }] = await bot.call(`telling_${name}`, input)
  const { steps, unchanged = [] } = JSON.parse(text)
  expect(await appearance()).not.toEqual(before)

  const { DISCORD_API_BASE: api, DISCORD_TOKEN } = bot.discord.credentials
  const rest = new REST({ api }).setToken(DISCORD_TOKEN)
  for (const { path, fields } of unchanged) {
    const found = await rest.get(path.replace('{guild_id}', bot.discord.ids.guild))
    const inAnyOrder = Object.entries(fields).map(([field, value]) => [
      field,
      Array.isArray(value) ? expect.arrayContaining(value) : value,
    ])
    expect(found).toMatchObject(Object.fromEntries(inAnyOrder))
  }
  for (const step of steps) await bot.call(step.tool, step.input)
  expect(await appearance()).toEqual(before)
})
