import { expect, test } from 'vitest'
import { useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot()
const TOMORROW = new Date(Date.now() + 86_400_000).toISOString()

const state = () => bot.discord.state

test('an event is scheduled, moved outside, paged through and deleted', async () => {
  const plan = { name: 'Quiz', scheduled_start_time: TOMORROW }
  expect(await bot.refusal('create_scheduled_event', { ...plan, location: 'Park' })).toMatch(
    /end_time/,
  )
  const { event } = await bot.call('create_scheduled_event', { ...plan, channel_id: 'voice' })
  const { owner, member } = bot.discord.ids.users
  state().scheduledEvents.get(event.id).attendees.push(owner, member)
  const outside = { location: 'Park', scheduled_end_time: '2099-01-01' }
  await bot.call('edit_scheduled_event', { event_id: 'quiz', ...outside })
  expect((await bot.call('list_scheduled_events')).events).toMatchObject([
    { location: 'Park', user_count: 2 },
  ])
  const first = await bot.call('list_event_attendees', { event_id: event.id, limit: 1 })
  const rest = await bot.call('list_event_attendees', {
    event_id: event.id,
    cursor: first.next_cursor,
  })
  expect([...first.users, ...rest.users].map(({ id }) => id)).toEqual([owner, member])
  await bot.call('delete_scheduled_event', { event_id: event.id })
  expect(state().scheduledEvents.size).toBe(0)
})

test('a stage goes live, changes its topic and ends', async () => {
  const { id: channel_id } = (await bot.call('create_stage_channel', { name: 'Hall' })).channel
  await bot.call('create_stage_instance', { channel_id, topic: 'News' })
  await bot.call('edit_stage_instance', { channel_id, topic: 'Questions' })
  expect((await bot.call('get_stage_instance', { channel_id })).topic).toBe('Questions')
  await bot.call('delete_stage_instance', { channel_id })
  expect(await bot.refusal('get_stage_instance', { channel_id })).toMatch(/not live/)
})

test('a repeating event takes its days from its start, and again when it is moved', async () => {
  // That is the second Tuesday of its month.
  const given = { name: 'Club', channel_id: 'voice', scheduled_start_time: '2099-01-13T18:00Z' }
  const { event } = await bot.call('create_scheduled_event', { ...given, repeat: 'monthly' })
  const rule = () => state().scheduledEvents.get(event.id).recurrence_rule
  const edit = (input) => bot.call('edit_scheduled_event', { event_id: event.id, ...input })
  expect(rule()).toMatchObject({ frequency: 1, by_n_weekday: [{ n: 2, day: 1 }] })

  const moved = await edit({ scheduled_start_time: '2099-01-29T18:00Z' })
  expect(rule()).toMatchObject({
    start: '2099-01-29T18:00:00.000Z',
    by_n_weekday: [{ n: 5, day: 3 }],
  })
  await bot.call('undo_action', { action_id: moved.action_id })
  await edit({ name: 'Book club' })
  expect(rule().by_n_weekday).toEqual([{ n: 2, day: 1 }])

  for (const [repeat, expected] of Object.entries({
    daily: { frequency: 3, by_weekday: null },
    every_other_week: { frequency: 2, interval: 2, by_weekday: [1] },
    yearly: { frequency: 0, by_month: [1], by_month_day: [13] },
    sunday_to_thursday: { frequency: 3, by_weekday: [6, 0, 1, 2, 3] },
  })) {
    expect((await edit({ repeat })).event.repeat).toBe(repeat)
    expect(rule()).toMatchObject(expected)
  }
  const weekend = { event_id: event.id, repeat: 'saturday_and_sunday' }
  expect(await bot.refusal('edit_scheduled_event', weekend)).toContain('a Tuesday in UTC')

  const cleared = await edit({ clear: ['repeat'] })
  expect(rule()).toBeNull()
  await bot.call('undo_action', { action_id: cleared.action_id })
  expect((await bot.call('list_scheduled_events')).events).toMatchObject([
    { repeat: 'sunday_to_thursday' },
  ])
})

test("a voice channel's status is set, cleared, and put back from the audit log", async () => {
  const channel_id = bot.discord.ids.channels.voice
  const set = (input) => bot.call('set_voice_channel_status', { channel_id, ...input })
  const first = await set({ status: 'Quiz night' })
  const { action_id } = await set({ clear: ['status'] })
  expect(state().voiceChannelStatuses.size).toBe(0)
  expect(await bot.refusal('undo_action', { action_id: first.action_id })).toContain('has changed')
  await bot.call('undo_action', { action_id })
  expect(state().voiceChannelStatuses.get(channel_id)).toBe('Quiz night')
  const { entries } = await bot.call('get_audit_log', {
    action_type: 'voice_channel_status_create',
  })
  expect(entries[0]).toMatchObject({ target: 'voice', details: { status: 'Quiz night' } })
})
