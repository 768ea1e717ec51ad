import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { statusLines } from '../../src/node/status/print.ts'
import { SHARDS } from '../../src/store/work-index.ts'
import { patiently } from '../support/conversation.ts'
import { useMcpBot } from '../support/mcp.ts'
import { runCli, temporaryProject } from '../support/project.ts'
import { changeFailed, statusOf } from '../support/status.ts'

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000]
const POST = 'POST /channels/{channel_id}/messages'
const REFUSED = { status: 403, body: { code: 50013, message: 'Missing Permissions' } }
const LIMIT = 'Exceeded allowed rows written in Durable Objects free tier.'

const bot = useMcpBot({ commands: 'test/operator/fixtures' })
const person = patiently(bot)
const guild = () => bot.discord.ids.guild
const status = () => statusOf(bot)
const health = async () => (await fetch(`${bot.url}/health`)).json()
const posted = (text) =>
  [...bot.discord.state.messages.values()].filter(({ content }) => content === text)
const later = (text) => person.run('later', { options: { text } })
const failPosts = () => bot.discord.fail({ match: POST, times: 1000, with: REFUSED })
const toNextDay = (past) => bot.advance(DAY - (bot.now() % DAY) + past)
const cli = (...words) =>
  runCli(temporaryProject({}), ['status', '--url', bot.url, ...words], {
    DISCORD_TOKEN: bot.discord.credentials.DISCORD_TOKEN,
  })

async function listed() {
  const query = "SELECT name FROM sqlite_master WHERE name = 'entries'"
  const keys = []
  for (const shard of SHARDS) {
    if ((await bot.sql('Store', shard, query)).length === 0) continue
    keys.push(...(await bot.sql('Store', shard, 'SELECT key FROM entries')))
  }
  return keys
}

beforeAll(async () => {
  expect((await fetch(`${bot.url}/limit/install`, { method: 'POST' })).status).toBe(200)
  await toNextDay(HOUR)
})

describe('a job that keeps failing', () => {
  const text = 'Hi \x1b[2J\x9b31m\u202e\nIn order'
  let restore: () => void

  test('shows its cause while it is still being retried', async () => {
    expect(await status()).toMatchObject({ ok: true, failed_jobs: [], retrying_jobs: [] })
    restore = failPosts()
    await later(text)
    await bot.advance(HOUR + 5000)
    expect(await status()).toMatchObject({
      ok: true,
      retrying_jobs: [{ job: 'post', cause: expect.stringContaining('Missing Permissions') }],
    })
    const early = await cli('--retry', (await status()).retrying_jobs[0].reference)
    expect(early).toMatchObject({ code: 1, stderr: expect.stringContaining('has attempts left') })
  })

  test('is kept after ten attempts, and the log names its guild but not its payload', async () => {
    await bot.advance(5 * HOUR)
    const { ok, failed_jobs, retrying_jobs } = await status()
    expect([ok, retrying_jobs]).toEqual([false, []])
    expect(failed_jobs).toMatchObject([{ guild_id: guild(), attempts: 10, payload: { text } }])
    const line = bot.logs.find(({ message }) => message === 'job abandoned')
    expect(line).toMatchObject({ guild: guild(), reference: failed_jobs[0].reference })
    expect(JSON.stringify(line)).not.toContain('In order')
  })

  test('is only a number in /health, whose status stays as released', async () => {
    expect(await health()).toEqual({ status: 'ok', warnings: [{ code: 'failed_jobs', count: 1 }] })
    expect((await fetch(`${bot.url}/health?strict`)).status).toBe(503)
  })

  test('is printed harmlessly, with exit code 2', async () => {
    const [plain, json] = await Promise.all([cli(), cli('--json')])
    expect([plain.code, json.code]).toEqual([2, 2])
    expect(plain.stdout).toMatch(/^Needs attention.*Failed jobs \(1\).*Cause: DISCORD_REFUSED/s)
    expect(plain.stdout + json.stdout).not.toMatch(/[^\P{Cc}\n]|\u202e|^In order/mu)
    expect(JSON.parse(json.stdout).failed_jobs[0].payload.text).toBe(text)
  })

  test('runs once when it is retried, and repeats no step', async () => {
    restore()
    const [{ reference }] = (await status()).failed_jobs
    await expect(changeFailed(bot, 'drop', reference, 'typo')).rejects.toThrow(
      'nothing was changed',
    )
    expect(await cli('--retry', reference)).toMatchObject({
      code: 0,
      stdout: `Queued ${reference} (post).\n`,
    })
    await expect.poll(() => posted(text)).toHaveLength(1)
    await bot.idle()
    expect(bot.logs.filter(({ message }) => message === 'drawn')).toHaveLength(1)
    expect(await health()).toEqual({ status: 'ok' })
    await expect(changeFailed(bot, 'retry', reference)).rejects.toThrow('No failed job')
  })
})

test('a store keeps its newest 100 failures, which can be dropped, for 30 days', async () => {
  await later('crowd')
  await bot.sql(
    'Store',
    `guild:${guild()}`,
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 105)
     INSERT INTO jobs SELECT 'copy' || i, job, at, next_try, 10, guild_id, user_id, payload FROM jobs, n`,
  )
  await bot.advance(HOUR + MINUTE)
  const { failed_jobs } = await status()
  expect(failed_jobs).toHaveLength(100)
  expect(statusLines(await status(), 'it')).toContain('  And 80 more. Add --json to see them all.')
  await changeFailed(bot, 'drop', failed_jobs[0].id)
  await bot.idle()
  expect((await health()).warnings).toEqual([{ code: 'failed_jobs', count: 99 }])
  await bot.advance(30 * DAY)
  expect([await health(), (await status()).ok]).toEqual([{ status: 'ok' }, true])
})

test('a job that has no handler is shown at once', async () => {
  await later('orphan')
  const inGuild = (query) => bot.sql('Store', `guild:${guild()}`, query)
  await inGuild("UPDATE jobs SET job = 'removed'")
  await bot.advance(HOUR + 1000)
  expect((await status()).retrying_jobs).toMatchObject([
    { job: 'removed', attempts: 0, cause: expect.stringMatching(/^UNKNOWN_JOB/) },
  ])
  await inGuild("UPDATE jobs SET job = 'post'")
  await bot.advance(MINUTE)
  expect(posted('orphan')).toHaveLength(1)
})

test('a scheduled post that Discord refuses is kept, and is posted when retried days later', async () => {
  await bot.call('schedule_message', { channel_id: 'general', content: 'News', at: 'in 1h' })
  const restore = failPosts()
  await bot.advance(2 * DAY)
  restore()
  expect((await status()).failed_jobs).toMatchObject([
    { guild_id: guild(), cause: expect.stringMatching(/^send_message \(failed\)/) },
  ])
  await changeFailed(bot, 'retry', 'all')
  await expect.poll(() => posted('News')).toHaveLength(1)
  await bot.idle()
  expect((await status()).ok).toBe(true)
})

test('a conversation is shown while it waits, and an entry that it left behind is removed', async () => {
  await person.run('sure')
  const question = posted('Sure?').at(-1)
  expect((await status()).conversations).toMatchObject([
    { name: 'sure', state: 'asking', guild_id: guild(), user_id: bot.discord.ids.users.member },
  ])
  await person.press(question, 'Yes')
  const sessions = async () => (await listed()).filter(({ key }) => key.startsWith('SESSION'))
  expect(await sessions()).toEqual([])

  await person.run('sure')
  await bot.idle()
  const [{ key }] = await sessions()
  await person.press(posted('Sure?').at(-1), 'Yes')
  const shard = SHARDS[Number.parseInt(key.split(' ')[1].slice(0, 2), 16) % SHARDS.length]
  const row = ['work', key, '{"version":1,"checkAt":0}']
  await bot.sql('Store', shard, 'INSERT INTO entries VALUES (?, ?, NULL, ?)', ...row)
  await bot.evict('Session')
  expect([(await status()).conversations, await sessions()]).toEqual([[], []])
})

test("Cloudflare's block is shown, is probed once a minute, and ends early for a waiting batch", async () => {
  const page = { status: 429, html: 'error code: 1015', headers: { 'retry-after': '3600' } }
  const steps = ['a', 'b'].map((name) => ({ tool: 'create_role', arguments: { name } }))
  let isBlocked = false
  const lift = bot.discord.fail({
    match: ({ method, path }) => {
      isBlocked ||= method === 'POST' && path.endsWith('/roles')
      return isBlocked
    },
    times: 1000,
    with: page,
  })
  onTestFinished(lift)
  const batch = bot.call('run_batch', { title: 'Two roles', steps })
  await expect.poll(async () => (await status()).batches[0]?.waiting_until).toBeDefined()
  expect(await status()).toMatchObject({
    ok: false,
    blocks: [{ kind: 'cloudflare' }],
    batches: [{ tool: 'run_batch', guild_id: guild(), done: 0, total: 2 }],
  })

  const before = bot.discord.requests.length
  await bot.evict('DiscordApi')
  expect((await health()).warnings).toMatchObject([{ code: 'blocked' }])
  expect(bot.discord.requests).toHaveLength(before)
  await bot.advance(3 * MINUTE + 5000)
  await Promise.all([health(), health(), health()])
  expect(bot.discord.requests).toHaveLength(before + 3)

  lift()
  await bot.advance(MINUTE)
  await batch
  const names = [...bot.discord.state.roles.values()].map(({ name }) => name)
  expect(names.filter((name) => name.length === 1)).toEqual(['a', 'b'])
  expect(await status()).toMatchObject({ ok: true, blocks: [], batches: [] })
})

describe("when the day's writes run out", () => {
  test('a message that was sent is reported as sent, though SQLite refuses the metrics', async () => {
    const inApi = (query) => bot.sql('DiscordApi', 'bot', query)
    await toNextDay(HOUR)
    await inApi(
      `CREATE TRIGGER full BEFORE INSERT ON metrics BEGIN SELECT RAISE(ABORT, '${LIMIT}'); END`,
    )
    await person.run('say')
    expect([posted('Said').length, posted('Sent.').length]).toEqual([1, 1])
    expect((await health()).warnings).toEqual([{ code: 'daily_limit' }])
    await inApi('DROP TRIGGER full')
    expect(await health()).toEqual({ status: 'ok' })
  })

  test('a job that has posted, and cannot be marked as done, does not post again', async () => {
    const inGuild = (query) => bot.sql('Store', `guild:${guild()}`, query)
    await later('once')
    await inGuild(
      `CREATE TRIGGER full BEFORE DELETE ON jobs BEGIN SELECT RAISE(ABORT, '${LIMIT}'); END`,
    )
    await bot.advance(HOUR + 20 * MINUTE)
    await inGuild('DROP TRIGGER full')
    await bot.advance(20 * MINUTE)
    const attempts = bot.discord.requests.filter(({ body }) => body?.content === 'once')
    expect([attempts.length, await inGuild('SELECT id FROM jobs')]).toEqual([1, []])
  })

  test('calls to Discord work with no storage at all, and status says why the rest does not', async () => {
    await later('Reminder')
    await person.run('nap')
    await fetch(`${bot.url}/limit/reach`, { method: 'POST' })
    await bot.evict('DiscordApi')
    await person.run('say')
    expect(posted('Sent.')).toHaveLength(2)
    const message = { channel_id: 'general', content: 'Unlogged' }
    expect(await bot.refusal('send_message', message)).toMatch(/^DAILY_LIMIT/)
    expect(posted('Unlogged')).toEqual([])
    expect(await status()).toMatchObject({
      ok: false,
      storage: 'daily_limit',
      incomplete: [expect.stringMatching(/^DAILY_LIMIT/)],
    })
  })

  test('a reminder and a sleep that lost their alarms come after midnight, with no request', async () => {
    await bot.advance(2 * HOUR)
    expect([posted('Reminder'), posted('Awake')]).toEqual([[], []])
    await bot.evict('Store')
    await toNextDay(6 * MINUTE)
    await expect.poll(() => [posted('Reminder').length, posted('Awake').length]).toEqual([1, 1])
  })

  test('the index is empty once the work is over', async () => {
    await bot.advance(2 * DAY)
    expect(await listed()).toEqual([])
  })
})
