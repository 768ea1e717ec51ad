import { PermissionFlagsBits } from 'discord-api-types/v10'
import { expect, test } from 'vitest'
import { IDS } from '../../../src/node/simulator/discord/ids.ts'
import { controls, press } from '../../support/conversation.ts'
import { useOAuthBot } from '../../support/oauth.ts'
import { named, step, times, useAssistant } from './assistant.ts'
import { changedFacts, factsOf } from './facts.ts'

const bot = useOAuthBot({ variables: { APPROVAL: undefined } })
const assistant = useAssistant(bot)
const state = () => bot.discord.state
const facts = () => factsOf(state())
const now = () => new Date(bot.now()).toISOString()

async function callAll(steps) {
  const ids = []
  for (const { tool, arguments: input } of steps)
    ids.push((await assistant.call(tool, input)).action_id)
  return ids
}

const wing = (at) => [
  step('create_role', { name: `Team ${at}` }),
  step('create_channel', { name: `Wing ${at}`, channel_type: 'category' }),
  step('create_channel', {
    name: `room-${at}`,
    category_id: `Wing ${at}`,
    visible_to: [`Team ${at}`],
  }),
  step('assign_role', { user_id: 'member', role_id: `Team ${at}` }),
]
const DELETES = [
  step('delete_channel', { channel_id: 'room-0' }),
  step('delete_channel', { channel_id: 'Wing 0' }),
  step('delete_role', { role_id: 'Team 0' }),
]

test.each(['one by one', 'all at once'])(
  'a private channel, its category and its role come back %s',
  async (way) => {
    await callAll(wing(0))
    const before = facts()
    const action_ids = await callAll(DELETES)
    assistant.asked = []
    if (way === 'all at once') await assistant.call('undo_actions', { action_ids })
    else
      for (const action_id of action_ids.toReversed())
        await assistant.call('undo_action', { action_id })
    expect(facts()).toEqual(before)
    expect(assistant.asked.length).toBeLessThanOrEqual(1)
  },
)

test('an edit from before a thing was deleted and rebuilt twice is undone', async () => {
  const before = facts()
  const [action_id] = await callAll([step('edit_role', { role_id: 'Regulars', hoist: true })])
  for (const _ of [1, 2]) {
    const deleted = await assistant.call('delete_role', { role_id: 'Regulars' })
    await assistant.call('undo_action', { action_id: deleted.action_id })
  }
  await assistant.call('undo_action', { action_id })
  expect(facts()).toEqual(before)
  const { ids } = await assistant.call('call_read_tool', {
    name: 'find_rebuilt_ids',
    arguments: { ids: [IDS.roles.regulars] },
  })
  expect(ids).toEqual([named(state().roles, 'Regulars')[0].id])
})

test('what is in use stays, is named before the yes, and makes the result partial', async () => {
  const before = facts()
  const since = now()
  await callAll([...wing(0), step('kick_member', { user_id: 'moderator' }), ...wing(1)])
  const [room] = named(state().channels, 'room-0')
  bot.discord.say('Keep this', { as: 'member', channel: room.id })
  const result = await assistant.call('undo_actions', { since })
  expect(result.status).toBe('partial')
  for (const text of [assistant.asked.at(-1), result.lost.join()]) {
    expect(text).toMatch(/#room-0" stays/)
    expect(text).toMatch(/"Kick @moderator" cannot be undone/)
  }
  expect(changedFacts(before, facts()).filter((fact) => !/ 0|room-0|moderator/.test(fact))).toEqual(
    [],
  )
  expect(named(state().channels, 'room-0')).toEqual([room])
})

test.each([1, 2, 3])(
  'after an edit and %i undos in a chain, undoing since then leaves things as they were',
  async (count) => {
    const before = facts()
    const since = now()
    await assistant.call('create_role', { name: 'Extra' })
    let { action_id } = await assistant.call('edit_channel', {
      channel_id: 'general',
      topic: 'New',
    })
    for (const _ of times(count, Number))
      ({ action_id } = await assistant.call('undo_action', { action_id }))
    expect(await assistant.call('undo_actions', { since })).toMatchObject({
      status: 'done',
      lost: [],
    })
    expect(facts()).toEqual(before)
  },
)

test("`since` takes only one caller's actions, and another's need View Audit Log", async () => {
  const [moderator, member] = [await bot.signIn('moderator'), await bot.signIn('member')]
  const nick = (id) => state().members.get(`${IDS.guild}:${id}`).nick
  await bot.advance(60_000)
  await moderator.call('set_nickname', { user_id: 'member', nickname: 'Theirs' })
  await assistant.call('set_nickname', { user_id: 'moderator', nickname: 'Ours' })
  expect(await member.refusal('undo_actions', { since: '30s', caller: 'moderator' })).toMatch(
    /^MISSING_PERMISSION/,
  )
  expect(await member.refusal('undo_actions', { since: '30s' })).toMatch(/^NOT_FOUND/)
  await assistant.call('undo_actions', { since: '30s ago', caller: `<@${IDS.users.moderator}>` })
  expect([nick(IDS.users.member), nick(IDS.users.moderator)]).toEqual([null, 'Ours'])
})

test('an undo that failed halfway goes on from there', async () => {
  const before = facts()
  const { action_id } = await assistant.call('run_batch', {
    title: 'Two wings',
    steps: times(2, wing).flat(),
  })
  bot.discord.fail({ match: 'DELETE /guilds/{guild_id}/roles/{role_id}', with: { status: 403 } })
  expect((await assistant.call('undo_action', { action_id })).status).toBe('partial')
  expect((await assistant.call('undo_action', { action_id })).status).toBe('done')
  expect(facts()).toEqual(before)
  expect(await assistant.refusal('undo_action', { action_id })).toContain('already undone')
})

test('a part that the bot had no right to restore is restored by a later undo', async () => {
  const rule = { name: 'Spam', trigger_type: 'spam', actions: [{ type: 'block_message' }] }
  await assistant.call('create_automod_rule', { ...rule, exempt_roles: ['Regulars'] })
  const before = facts()
  const { action_id } = await assistant.call('delete_role', { role_id: 'Regulars' })
  const own = state().roles.get(IDS.roles.bot)
  const { permissions } = own
  own.permissions = String(BigInt(permissions) & ~PermissionFlagsBits.ManageGuild)
  expect(await assistant.call('undo_action', { action_id })).toMatchObject({
    status: 'partial',
    lost: expect.arrayContaining([expect.stringContaining('lacks Manage Server')]),
  })
  own.permissions = permissions
  expect((await assistant.call('undo_action', { action_id })).status).toBe('done')
  expect(facts()).toEqual(before)
})

test.each([
  [
    'a change that made it synced',
    step('delete_channel_permissions', { channel_id: 'Wing', target_id: 'Regulars' }),
  ],
  ['the deletion of the role by which it differed', step('delete_role', { role_id: 'Regulars' })],
])('a channel does not follow its category through the undo of %s', async (_, call) => {
  await callAll([
    step('create_channel', { name: 'Wing', channel_type: 'category', visible_to: ['Regulars'] }),
    step('create_channel', { name: 'synced', category_id: 'Wing' }),
    step('create_channel', { name: 'apart', category_id: 'Wing' }),
    step('delete_channel_permissions', { channel_id: 'apart', target_id: 'Regulars' }),
  ])
  const before = facts()
  await assistant.call('undo_actions', { action_ids: await callAll([call]) })
  expect(facts()).toEqual(before)
})

test('when nothing of a batch can be undone, the error names each thing that stays', async () => {
  const steps = ['one', 'two'].map((name) => step('create_channel', { name }))
  const { action_id, results } = await assistant.call('run_batch', { title: 'Two', steps })
  for (const { channel } of results) bot.discord.say('Ours now', { channel: channel.id })
  expect(await assistant.refusal('undo_action', { action_id })).toMatch(
    /^CONFLICT: None of it.*#two" stays \(someone has posted in it since\).*#one" stays/,
  )
})

test('one step of a batch can be undone by itself', async () => {
  const { results } = await assistant.call('run_batch', { title: 'A wing', steps: wing(0) })
  await assistant.call('undo_action', { action_id: results[3].action_id })
  expect(facts()).not.toContain('member holds Team 0')
  expect(facts()).toContain('Team 0 is a role')
})

test('a member is shown, and may undo, only the steps whose channels they can see', async () => {
  const steps = [
    step('create_channel', { name: 'secret', visible_to: ['Regulars'] }),
    step('set_nickname', { user_id: 'member', nickname: 'x' }),
  ]
  const { action_id } = await assistant.call('run_batch', { title: 'Two things', steps })
  const moderator = await bot.signIn('moderator')
  const shown = [
    await moderator.call('list_actions', { limit: 1 }),
    await moderator.call('get_action', { action_id }),
    await moderator.call('undo_action', { action_id }),
  ]
  expect(JSON.stringify(shown)).not.toContain('secret')
  expect(shown[2].status).toBe('partial')
  expect(facts()).toContain('secret is a channel')
  expect(facts()).not.toContain('member has nick x')
})

test('28 undos in a row, each resting on those still pending, share one card', async () => {
  const before = facts()
  const ids = await callAll(times(7, wing).flat())
  for (const action_id of ids.toReversed())
    await bot.call('undo_action', { action_id }, '?approval=discord')
  await bot.idle()
  const cards = [...state().messages.values()].filter(
    ({ embeds }) => embeds[0]?.title === 'Approval needed',
  )
  expect(cards).toHaveLength(1)
  await press(bot, cards[0], controls(cards[0])[0].label, { as: 'owner' })
  await expect.poll(facts, { timeout: 50_000 }).toEqual(before)
})

test('a message and its edits are undone together, unless an edit between them stays', async () => {
  const channel_id = 'general'
  const card = (content) => [{ type: 10, content }]
  async function sendAndEditTwice() {
    const sent = await assistant.call('send_message', { channel_id, components: card('One') })
    const edit = (text) =>
      step('edit_message', { channel_id, message_id: sent.id, components: card(text) })
    return { id: sent.id, ids: [sent.action_id, ...(await callAll([edit('Two'), edit('Three')]))] }
  }
  const whole = await sendAndEditTwice()
  expect((await assistant.call('undo_actions', { action_ids: whole.ids })).status).toBe('done')
  expect(state().messages.has(whole.id)).toBe(false)

  const { id, ids } = await sendAndEditTwice()
  expect(await assistant.call('undo_actions', { action_ids: [ids[0], ids[2]] })).toMatchObject({
    status: 'partial',
    lost: [expect.stringContaining('stays (it has been edited since)')],
  })
  expect(state().messages.get(id).components).toMatchObject(card('Two'))
})
