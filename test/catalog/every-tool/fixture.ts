import { isDeepStrictEqual } from 'node:util'
import { PermissionFlagsBits } from 'discord-api-types/v10'
import { beforeAll, beforeEach } from 'vitest'
import { loadProject } from '../../../src/node/build/index.ts'
import { IDS } from '../../../src/node/simulator/discord/ids.ts'
import { addOtherGuild } from '../../support/guilds.ts'
import { ROOT } from '../../support/project.ts'

export const PNG = `data:image/png;base64,${btoa('\x89PNG\r\n\x1a\n')}`
export const OGG = `data:audio/ogg;base64,${btoa('OggS sound')}`
export const NEWCOMER = '1310000000000000001'
export const SKU = '1310000000000000002'
const OLD_SKU = '1310000000000000003'
const { guild, channels, roles, users } = IDS

/** The IDs of what `useFixture` has created. */
export const seeded = {}

const { catalog } = await loadProject({ root: ROOT })
export const BUILT_IN = catalog.filter(
  ({ kind, origin }) => kind === 'tool' && origin.startsWith('src/'),
)

/** The input, with the guild named if the tool is about one. */
export function withGuild(tool, input, guild_id = guild) {
  const { entry } = BUILT_IN.find(({ entry }) => entry.name === tool)
  return 'guild_id' in JSON.parse(entry.listing).inputSchema.properties
    ? { guild_id, ...input }
    : input
}

function seedMembers(state) {
  const user = { ...state.users.get(users.member), id: NEWCOMER, username: 'newcomer' }
  const key = `${guild}:${NEWCOMER}`
  state.users.set(NEWCOMER, user)
  state.members.set(key, {
    ...state.members.get(`${guild}:${users.member}`),
    user,
    roles: [roles.regulars],
    communication_disabled_until: new Date(Date.now() + 86_400_000).toISOString(),
  })
  const flags = 'deaf mute suppress self_stream self_deaf self_mute self_video'.split(' ')
  state.voiceStates.set(key, {
    ...Object.fromEntries(flags.map((flag) => [flag, false])),
    ...{ guild_id: guild, user_id: NEWCOMER, channel_id: channels.voice },
    ...{ session_id: 'session', request_to_speak_timestamp: null },
  })
  const ban = { guild_id: guild, user: state.users.get(users.stranger), reason: 'Spam' }
  state.bans.set(`${guild}:${users.stranger}`, ban)
}

async function seedGuild({ call, discord: { state } }) {
  const channel = async (name, more) => (await call('create_channel', { name, ...more })).channel.id
  seeded.crew = (await call('create_role', { name: 'Crew', color: '#00ff00' })).role.id
  // Giving this through the tool would need an approval.
  state.roles.get(seeded.crew).permissions = String(PermissionFlagsBits.KickMembers)
  const hosts = (await call('create_role', { name: 'Hosts' })).role.id
  seeded.action = (await call('create_role', { name: 'Spare' })).action_id
  // The log is not reset between tests, so each tool that undoes needs an action of its own.
  seeded.otherAction = (await call('create_role', { name: 'Unused' })).action_id
  seeded.ship = await channel('Ship', { channel_type: 'category' })
  seeded.deck = await channel('deck', {
    category_id: seeded.ship,
    topic: 'Gap',
    visible_to: ['Crew'],
  })
  seeded.lounge = await channel('Lounge', { channel_type: 'voice' })
  seeded.hall = await channel('Hall', { channel_type: 'stage' })
  seeded.idle = await channel('Idle', { channel_type: 'stage' })
  // Crew opens a hidden channel, and Hosts has a Manage permission in one channel alone.
  const managing = {
    id: hosts,
    type: 0,
    allow: String(PermissionFlagsBits.ManageMessages),
    deny: '0',
  }
  state.channels.get(seeded.lounge).permission_overwrites = [managing]

  await call('create_stage_instance', { channel_id: seeded.hall, topic: 'News' })
  const quiz = { name: 'Quiz', channel_id: 'voice', scheduled_start_time: '2099-01-01' }
  await call('create_scheduled_event', quiz)
  await call('create_emoji', { name: 'dot', image_url: PNG })
  await call('create_sticker', { name: 'wave', tags: 'wave', image_url: PNG })
  await call('create_sound', { name: 'ding', sound_url: OGG })
  await call('edit_welcome_screen', { description: 'Welcome' })
  const prompts = [{ title: 'Why?', options: [{ title: 'So' }] }]
  seeded.prompt = (await call('edit_onboarding', { prompts })).prompts[0]
  seeded.invite = (await call('create_invite', { channel_id: 'general' })).invite.code
  const rule = { name: 'Scams', trigger_type: 'keyword', keyword_filter: ['scam'] }
  seeded.snapshot = (await call('create_snapshot')).snapshot_id
  seeded.rule = (
    await call('create_automod_rule', { ...rule, actions: [{ type: 'block_message' }] })
  ).rule.id
}

async function seedMessages({ call, discord: { state } }) {
  const channel_id = channels.general
  const content = 'Hello'
  seeded.message = (await call('send_message', { channel_id, content })).id
  await call('pin_message', { channel_id, message_id: seeded.message })
  await call('add_reaction', { channel_id, message_id: seeded.message, emoji: '👍' })
  state.reactions.get(`${seeded.message}:👍`).add(NEWCOMER)
  const files = [{ name: 'notes.txt', text: content }]
  seeded.news = (await call('send_message', { channel_id: 'announcements', content, files })).id
  seeded.poll = (await call('create_poll', { channel_id, question: 'Tea?', answers: ['Yes'] })).id
  seeded.dm = (await call('send_private_message', { user_id: NEWCOMER, content })).id
  seeded.webhook = (await call('create_webhook', { channel_id, name: 'Hook' })).webhook.id
  seeded.webhookMessage = (
    await call('send_webhook_message', { webhook_id: seeded.webhook, content })
  ).id
  seeded.thread = (await call('create_thread', { channel_id, name: 'Chat' })).thread.id
  await call('add_thread_member', { thread_id: seeded.thread, user_id: NEWCOMER })
  await call('create_thread', { channel_id: 'mod-log', name: 'Only staff thread' })
  await call('create_forum_tag', { forum_channel_id: 'forum', name: 'bug' })
  const post = { forum_channel_id: 'forum', title: 'Help', content }
  seeded.post = (await call('create_forum_post', post)).thread.id
  seeded.quiet = (await call('create_thread', { channel_id, name: 'Quiet' })).thread.id
  await call('leave_thread', { thread_id: seeded.quiet })
}

async function seedApplication({ call, discord: { state } }) {
  for (const id of [SKU, OLD_SKU]) {
    const sku = { id, application_id: IDS.application, type: 3, name: 'Gem', slug: 'gem', flags: 4 }
    state.skus.set(id, sku)
  }
  const grant = async (tool, input) =>
    (await call(tool, { sku_id: OLD_SKU, ...input })).entitlement.id
  seeded.ofUser = await grant('create_user_test_entitlement', { user_id: NEWCOMER })
  seeded.ofGuild = await grant('create_guild_test_entitlement')
  await call('create_application_emoji', { name: 'tick', image_url: PNG })
  await call('create_global_command', { name: 'weather', description: 'Forecast' })
  await call('create_guild_command', { name: 'weather', description: 'Forecast' })
  seeded.lobby = (
    await call('create_lobby', { user_ids: [NEWCOMER], metadata: { map: 'dunes' } })
  ).lobby.id
  const kick = await call('kick_member', { user_id: NEWCOMER }, '?approval=discord')
  seeded.approval = kick.approval_id
}

/** Seeds the simulator with something for every tool to act on, and resets it before each test. */
export function useFixture(bot) {
  const fixture = {
    start: undefined,
    async reset() {
      if (isDeepStrictEqual(bot.discord.state, fixture.start)) return
      Object.assign(bot.discord.state, structuredClone(fixture.start))
      // That brings back the IDs of what has been rebuilt, which Discord never does.
      await bot.sql('Store', `guild:${guild}`, "DELETE FROM entries WHERE space = 'safety'")
      await fixture.refresh()
    },
    /** Clears the Worker's cache: a name that is not found makes it read the guild again. */
    refresh: () => bot.refusal('explain_permissions', { guild_id: guild, channel_id: 'nowhere' }),
    /** Runs `work`, and returns its result with the Discord requests and writes that it made. */
    async watch(work) {
      const requests = []
      const stop = bot.discord.on('request', (request) => requests.push(request))
      const result = await work().finally(stop)
      // Finding an existing DM takes a POST, which changes nothing.
      const writes = requests.filter(
        ({ method, route }) => method !== 'GET' && route !== '/users/@me/channels',
      )
      return { result, requests, writes: writes.map(({ method, path }) => `${method} ${path}`) }
    },
  }
  beforeAll(async () => {
    seedMembers(bot.discord.state)
    for (const add of [seedGuild, seedMessages, seedApplication]) await add(bot)
    addOtherGuild(bot.discord)
    fixture.start = structuredClone(bot.discord.state)
    await fixture.refresh()
  })
  beforeEach(fixture.reset)
  return fixture
}
