import { PermissionFlagsBits } from 'discord-api-types/v10'
import { beforeEach, describe, expect, test, vi } from 'vitest'
import { createdAt } from '../../src/discord/snowflakes.ts'
import { IDS } from '../../src/node/simulator/discord/ids.ts'
import { TOKEN } from '../support/mcp.ts'
import { useOAuthBot } from '../support/oauth.ts'
import { step, times, useAssistant } from '../tools/change-sets/assistant.ts'

const bot = useOAuthBot({ variables: { SAFETY: 'strict', APPROVAL: undefined } })
const assistant = useAssistant(bot)
const { guild, channels, users, roles } = IDS
const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000]
const POST = 'POST /channels/{channel_id}/messages'
const timezone = 'Europe/Berlin'
const hello = { channel_id: 'general', content: 'Good morning' }

const state = () => bot.discord.state
const sql = (query, ...values) => bot.sql('Store', `guild:${guild}`, query, ...values)
const posts = () =>
  [...state().messages.values()].filter(({ content }) => content === hello.content)
const inBerlin = (time, options) =>
  new Intl.DateTimeFormat('en-GB', { timeZone: timezone, ...options }).format(time)
const clockOf = ({ id }) => inBerlin(createdAt(id), { timeStyle: 'short' })
const schedule = (input, who = assistant) => who.call('schedule_message', { ...hello, ...input })
const listed = async (who = assistant) => (await who.call('list_scheduled_messages')).schedules
const cancel = ({ schedule_id }, who = assistant) =>
  who.call('cancel_scheduled_message', { schedule_id })
const undo = ({ action_id }, who = assistant) => who.call('undo_action', { action_id })
const passTo = (time) => bot.advance(new Date(time).getTime() - bot.now() + 1000)

beforeEach(async () => {
  await sql("DELETE FROM entries WHERE space = 'schedules'")
  await sql('DELETE FROM jobs')
})

describe("the owner's job", () => {
  test('posting tomorrow at 9:00 Berlin time takes one call and no approval', async () => {
    const today = inBerlin(bot.now(), { day: 'numeric' })
    const made = await schedule({ at: 'tomorrow 9:00', timezone })
    expect([made.status, assistant.asked, posts()]).toEqual(['done', [], []])
    expect(made.next_times).toEqual([expect.stringContaining(' 09:00 Europe/Berlin')])

    await bot.advance(3 * DAY)
    expect(posts().map(clockOf)).toEqual(['09:00'])
    expect(inBerlin(createdAt(posts()[0].id) - 12 * HOUR, { day: 'numeric' })).toBe(today)
    const [{ next_at, last_run }] = await listed()
    expect([next_at, last_run.outcome]).toEqual([undefined, 'done'])
    const [logged] = (await assistant.call('list_actions')).actions
    expect(logged.summary).toBe('Send a message to #general (scheduled)')

    expect(await assistant.refusal('undo_action', { action_id: made.action_id })).toContain(
      `posted already. To delete the post, call undo_action with the action_id ${last_run.action_id}`,
    )
    await bot.advance(8 * DAY)
    expect(await listed()).toEqual([])
  })

  test('a weekly post takes one call, and keeps 9:00 across daylight saving and a deploy', async () => {
    const offsetAt = (time) => inBerlin(time, { timeZoneName: 'longOffset' }).slice(-6)
    let start = bot.now()
    while (offsetAt(start) === offsetAt(start + 8 * DAY)) start += DAY
    const at = new Date(start - 7 * DAY).toISOString()
    const made = await schedule({ cron: '0 9 * * MON', timezone, at })
    expect([made.status, assistant.asked]).toEqual(['done', []])
    expect(made.next_times).toEqual(times(3, () => expect.stringMatching(/^Mon .* 09:00 Europe/)))

    await passTo(made.next_at)
    await bot.reload()
    await bot.advance(22 * DAY)
    expect(posts().map(clockOf)).toEqual(['09:00', '09:00', '09:00', '09:00'])
    expect(new Set(posts().map(({ id }) => offsetAt(createdAt(id)))).size).toBe(2)
  })

  test('a ping is approved once, when it is scheduled', async () => {
    const made = await schedule({ content: '@everyone', ping: ['everyone'], cron: '0 9 * * *' })
    await passTo(made.next_at)
    await bot.advance(DAY)
    expect(assistant.asked).toEqual([expect.stringContaining('Pings @everyone in')])
    expect([...state().messages.values()].filter((one) => one.mention_everyone)).toHaveLength(2)
  })
})

describe('outages', () => {
  /** No alarm of the guild's jobs comes until then. */
  async function stayDownUntil(time) {
    await sql('UPDATE jobs SET next_try = ?', time)
    await passTo(time)
  }

  test('three missed days send nothing, and the next day posts', async () => {
    const { next_at } = await schedule({ cron: '0 9 * * *' })
    await stayDownUntil(Date.parse(next_at) + 2 * DAY + 5 * HOUR)
    expect(posts()).toEqual([])
    expect((await listed())[0].last_run).toMatchObject({ outcome: 'skipped' })
    await bot.advance(DAY)
    expect(posts()).toHaveLength(1)
  })

  test('one that ends just after a time of the schedule sends that post alone', async () => {
    const { next_at } = await schedule({ cron: '0 9 * * *' })
    await stayDownUntil(Date.parse(next_at) + 2 * DAY + 10 * MINUTE)
    expect(posts()).toHaveLength(1)
  })

  test('a post is tried again when Discord did not answer the checks before it', async () => {
    const { next_at } = await schedule({ at: '1h' })
    bot.discord.fail({ match: 'GET /guilds/{guild_id}', with: { status: 503 }, times: 3 })
    await passTo(Date.parse(next_at) + MINUTE)
    expect(posts()).toHaveLength(1)
    expect((await listed())[0].last_run.outcome).toBe('done')
  })

  test('a crash while posting does not post twice, and the schedule goes on', async () => {
    const { next_at } = await schedule({ cron: '0 9 * * *' })
    bot.discord.fail({ match: POST, with: { delayMs: 5000 }, afterApplying: true })
    // `advance` would wait for the post to end, so the last second passes in real time.
    await passTo(Date.parse(next_at) - 2000)
    await vi.waitUntil(() => posts().length > 0, { timeout: 20_000 })
    await bot.restart()
    await bot.advance(HOUR)
    expect(posts()).toHaveLength(1)
    expect((await listed())[0].last_run.outcome).toBe('unknown')
    await bot.advance(DAY)
    expect(posts()).toHaveLength(2)
  })
})

describe("the author's rights are checked at each post", () => {
  const key = `${guild}:${users.member}`
  const denied = {
    id: roles.everyone,
    type: 0,
    allow: '0',
    deny: String(PermissionFlagsBits.SendMessages),
  }
  const forBot = { id: IDS.bot, type: 1, allow: denied.deny, deny: '0' }
  const revoke = () =>
    fetch(`${bot.url}/oauth/sign-ins/${users.member}`, {
      method: 'DELETE',
      headers: { authorization: `Bearer ${TOKEN}` },
    })
  const timeOut = () =>
    Object.assign(state().members.get(key), {
      communication_disabled_until: new Date(bot.now() + 3 * DAY).toISOString(),
    })
  const lock = () =>
    state().channels.get(channels.general).permission_overwrites.push(denied, forBot)

  test.each([
    ['has left', () => state().members.delete(key), /member|NOT_FOUND/],
    [
      'is banned',
      () => assistant.call('ban_member', { user_id: users.member }),
      /member|NOT_FOUND/,
    ],
    ['is timed out', timeOut, /timed out|timeout/i],
    ['may no longer post there', lock, /You lack Send Messages/],
    ['has had their sign-in revoked', revoke, /sign-in was revoked/],
    ['is an assistant, and those are paused', () => assistant.call('pause_assistants'), /^PAUSED/],
  ])('nothing is posted if the author %s', async (_, change, why) => {
    const { next_at } = await schedule({ cron: '0 9 * * *' }, await bot.signIn('member'))
    await change()
    await passTo(next_at)
    expect(posts()).toEqual([])
    const [after] = await listed()
    expect(after.last_run).toMatchObject({ outcome: 'failed', error: expect.stringMatching(why) })
    expect(Date.parse(after.next_at)).toBe(Date.parse(next_at) + DAY)
  })

  test('a repeating post resumes when the rights are back', async () => {
    const { next_at } = await schedule({ cron: '0 9 * * *' }, await bot.signIn('member'))
    lock()
    await passTo(next_at)
    await assistant.reset()
    await bot.advance(DAY)
    expect(posts()).toHaveLength(1)
  })
})

test('a post follows a channel that an undo has rebuilt', async () => {
  const { next_at } = await schedule({ at: '1h', content: `In <#${channels.general}>` })
  await undo(await assistant.call('delete_channel', { channel_id: 'general' }))
  const [{ channel_id, channel }] = await listed()
  expect([channel, channel_id === channels.general]).toEqual(['general', false])
  await passTo(next_at)
  const [post] = [...bot.discord.state.messages.values()].slice(-1)
  expect(post).toMatchObject({ channel_id, content: `In <#${channel_id}>` })
})

describe('cancelling and undoing', () => {
  test('an undone schedule posts nothing, and leaves no job', async () => {
    await undo(await schedule({ cron: '0 9 * * *' }))
    expect([await listed(), await sql('SELECT id FROM jobs')]).toEqual([[], []])
    await bot.advance(DAY)
    expect(posts()).toEqual([])
  })

  test("an undone cancel brings back the same schedule, with its author's name", async () => {
    const made = await schedule({ cron: '0 9 * * *', timezone }, await bot.signIn('member'))
    const before = await listed()
    const cancelled = await cancel(made)
    expect((await cancel(made)).already_cancelled).toBe(true)
    await undo(cancelled)
    expect(await listed()).toEqual(before)
    await passTo(made.next_at)
    expect(posts()).toHaveLength(1)
  })

  test('a cancel cannot be undone once the only time has passed', async () => {
    const { action_id } = await cancel(await schedule({ at: '1h' }))
    await bot.advance(2 * HOUR)
    expect(await assistant.refusal('undo_action', { action_id })).toContain('time has passed')
    expect(posts()).toEqual([])
  })

  test('undoing both a schedule and its cancel leaves nothing scheduled', async () => {
    const made = await schedule({ at: '1h' })
    const action_ids = [made.action_id, (await cancel(made)).action_id]
    expect((await assistant.call('undo_actions', { action_ids })).status).toBe('done')
    expect(await listed()).toEqual([])
  })

  test('undoing both a schedule and the post that it made leaves nothing out', async () => {
    const since = new Date(bot.now()).toISOString()
    const components = [{ type: 10, content: 'Doors open' }]
    await schedule({ at: '1h', content: undefined, components })
    expect(await listed()).toMatchObject([{ components }])
    await bot.advance(2 * HOUR)
    const cards = () =>
      [...bot.discord.state.messages.values()].filter((one) => one.components[0]?.content)
    expect(cards()).toMatchObject([{ components }])
    const { status, lost } = await assistant.call('undo_actions', { since })
    expect([status, lost.join()]).toEqual(['done', expect.not.stringContaining('stays')])
    expect(cards()).toEqual([])
  })

  test('a batch schedules a post in a channel that it creates', async () => {
    const steps = [
      step('create_channel', { name: 'mornings' }),
      step('schedule_message', { ...hello, channel_id: 'mornings', at: '1h' }),
    ]
    await assistant.call('run_batch', { title: 'Mornings', steps })
    await bot.advance(2 * HOUR)
    expect(posts().map((one) => state().channels.get(one.channel_id).name)).toEqual(['mornings'])
  })

  test('members see what is in their channels, and cancel their own unless they moderate', async () => {
    const [member, moderator] = [await bot.signIn('member'), await bot.signIn('moderator')]
    const hidden = await schedule({ at: '1h', channel_id: 'mod-log' })
    const others = await schedule({ at: '2h' })
    const own = await schedule({ at: '3h' }, member)
    const seenBy = async (who) => (await listed(who)).map(({ schedule_id }) => schedule_id)
    expect(await seenBy(member)).toEqual([others.schedule_id, own.schedule_id])
    await expect(cancel(hidden, member)).rejects.toThrow('no such scheduled post')
    await expect(cancel(others, member)).rejects.toThrow('You lack Manage Messages')
    await cancel(own, member)
    await cancel(others, moderator)
    expect(await seenBy(moderator)).toEqual([hidden.schedule_id])
  })

  test('nobody restores a post that they could not send themselves', async () => {
    const made = await schedule({ content: '@everyone', ping: ['everyone'], at: '1h' })
    const moderator = await bot.signIn('moderator')
    await expect(undo(await cancel(made, moderator), moderator)).rejects.toThrow('Mention')
    expect(await listed()).toEqual([])
  })
})

describe('limits', () => {
  test.each([
    [{}, 'Say when'],
    [{ at: '2020-01-01 09:00', timezone }, 'Wed 2020-01-01 09:00 Europe/Berlin has passed'],
    [{ at: '400d' }, 'within a year'],
    [{ at: 'next week' }, '"tomorrow 9:00"'],
    [{ at: 'tomorrow 9:00 Europe/Berlin' }, "a zone's name goes in timezone"],
    [{ at: '1h', timezone: 'CET' }, 'like Europe/Berlin'],
    [{ cron: '0,30 9 * * MON' }, 'at most once an hour'],
    [{ cron: 'weekly' }, '"0 9 * * MON"'],
    [{ at: '1h', content: undefined }, 'is empty'],
    [{ at: '1h', content: 'x'.repeat(2001) }, 'split: true'],
  ])('refusal %#', async (input, why) => {
    const refusal = await assistant.refusal('schedule_message', { ...hello, ...input })
    expect(refusal).toMatch(/^INVALID_INPUT/)
    expect(refusal).toContain(why)
  })

  test('a member has at most 25, and a guild 100, also in a batch', async () => {
    const member = await bot.signIn('member')
    for (const _ of times(25, String)) await schedule({ at: '1h' }, member)
    await expect(schedule({ at: '1h' }, member)).rejects.toThrow('has 25 scheduled posts')
    const steps = times(76, () => step('schedule_message', { ...hello, at: '1h' }))
    const batch = await assistant.finish(
      await assistant.call('run_batch', { title: 'Many', steps }),
    )
    expect([batch.status, batch.error]).toEqual(['partial', expect.stringContaining('has 100')])
    await bot.advance(2 * HOUR)
    expect(posts()).toHaveLength(100)
  }, 180_000)
})
