import { REST } from 'discord.js'
import { beforeEach, expect, onTestFinished, test } from 'vitest'
import { useMcpBot } from '../support/mcp.ts'
import { changeFailed, statusOf } from '../support/status.ts'

const config = `[gateway]
presence = { status = "idle", activity = { type = "watching", name = "the door" } }`
const bot = useMcpBot({ commands: 'test/gateway/fixtures', config })

const logged = (message) => bot.logs.filter((line) => line.message === message)
const heard = () => logged('heard').map((line) => line.content)
const shard = async () => (await (await fetch(`${bot.url}/health`)).json()).gateway[0]
const session = () => bot.discord.gateway.sessions()[0]
/** A client that goes past the Worker, as another program would. */
const elsewhere = () => {
  const { DISCORD_API_BASE, DISCORD_TOKEN } = bot.discord.credentials
  return new REST({ api: DISCORD_API_BASE }).setToken(DISCORD_TOKEN)
}
/** Skips the back-off. */
const reconnected = () =>
  expect
    .poll(async () => {
      if ((await shard()).state === 'waiting') await bot.advance(10_000)
      return session()?.isConnected && (await shard()).state
    })
    .toBe('connected')

beforeEach(async (context) => {
  if (!context.task.name.startsWith('starts')) bot.logs.length = 0
  await reconnected()
})

test('starts by itself, with the intents of its listeners and its presence', async () => {
  const [guilds, expressions, messages, directMessages, content] = [0, 3, 9, 12, 15]
  expect(session()).toMatchObject({
    intents: [guilds, expressions, messages, directMessages, content].reduce(
      (bits, bit) => bits | (1 << bit),
      0,
    ),
    presence: { status: 'idle', activities: [{ type: 3, name: 'the door' }] },
  })
  await expect
    .poll(() => logged('raw').map((line) => line.t ?? line.op))
    .toEqual([10, 'READY', 'GUILD_CREATE'])
})

test('a listener that throws stops no other', async () => {
  bot.discord.say('throw')
  await expect.poll(heard).toEqual(['throw'])
  await expect.poll(() => logged('listener failed')).toHaveLength(1)
})

test('an event that is also a webhook event runs its listener only by webhook', async () => {
  const { ids, emitWebhookEvent } = bot.discord
  const sku_id = ids.guild
  bot.discord.state.skus.set(sku_id, { id: sku_id })
  const body = { sku_id, owner_id: ids.users.member, owner_type: 2 }
  await elsewhere().post(`/applications/${ids.application}/entitlements`, { body })
  await expect.poll(() => logged('raw').map(({ t }) => t)).toContain('ENTITLEMENT_CREATE')
  await emitWebhookEvent('ENTITLEMENT_CREATE', { id: 'by webhook' })
  await expect.poll(() => logged('entitled').map(({ id }) => id)).toEqual(['by webhook'])
})

test('a change made elsewhere reaches the cache and MCP subscribers', async () => {
  const { ids, state, say } = bot.discord
  const cachedRoles = async () => {
    const before = logged('roles').length
    say('roles?')
    await expect.poll(() => logged('roles').length).toBe(before + 1)
    return logged('roles').at(-1).names
  }
  const uri = 'discord://guild/Sandbox/roles'
  const client = await bot.connect({ protocol: 'modern' })
  onTestFinished(() => client.close())
  const told = []
  client.fallbackNotificationHandler = async ({ params }) => void told.push(params?.uri)
  await client.listen({ resourceSubscriptions: [uri] })

  await expect
    .poll(async () => {
      const name = `${state.roles.get(ids.roles.regulars).name}!`
      await cachedRoles()
      state.roles.get(ids.roles.regulars).name = name
      return (await cachedRoles()).includes(name)
    })
    .toBe(false)
  told.length = 0
  const body = { name: 'Renamed' }
  await elsewhere().patch(`/guilds/${ids.guild}/roles/${ids.roles.regulars}`, { body })
  await expect.poll(() => told).toContain(uri)
  expect(await cachedRoles()).toContain('Renamed')
})

test('an event with listeners costs three row writes', async () => {
  const writes = async () =>
    (await bot.sql('Gateway', 'shard 0', 'SELECT total_changes() AS rows'))[0].rows
  const before = await writes()
  for (let count = 0; count < 100; count++) bot.discord.say('counted')
  await expect.poll(heard).toHaveLength(100)
  await expect.poll(async () => (await shard()).backlog).toBe(0)
  // A heartbeat or the alarm may fall in between.
  expect((await writes()) - before).toBeOneOf([300, 301, 302, 303])
})

test.each([
  ['a cut socket', (gateway) => gateway.drop()],
  ['close code 4000', (gateway) => gateway.drop(4000)],
  ['a request to reconnect', (gateway) => gateway.requestReconnect()],
  ['a resumable invalid session', (gateway) => gateway.invalidateSessions({ resumable: true })],
])('after %s it resumes, and delivers each event once', async (_name, fault) => {
  const { gateway, say } = bot.discord
  const { resumes } = session()
  gateway.heartbeatMs = 500
  say('before')
  fault(gateway)
  say('during')
  await expect.poll(() => session().resumes).toBeGreaterThan(resumes)
  say('after')
  await expect.poll(heard).toEqual(['before', 'during', 'after'])
  expect(gateway.identifies).toHaveLength(1)
  await expect.poll(async () => (await shard()).latency_ms).toBeTypeOf('number')
})

test('a heartbeat with no acknowledgement leads to a resume', async () => {
  const { resumes } = session()
  bot.discord.gateway.acknowledges = false
  await expect.poll(() => session().resumes).toBeGreaterThan(resumes)
  bot.discord.gateway.acknowledges = true
})

test('after a crash the alarm resumes, and finishes a slow listener without posting twice', async () => {
  const { say, state, ids, gateway } = bot.discord
  const begun = () => [...state.messages.values()].filter(({ content }) => content === 'begun')
  say('slow')
  say('quick')
  await expect.poll(heard).toEqual(['slow', 'quick'])
  await expect.poll(begun).toHaveLength(1)
  await expect.poll(async () => (await shard()).backlog).toBe(1)

  await bot.restart()
  say('meanwhile')
  state.channels.get(ids.channels.general).topic = 'go'
  await bot.advance(30_000)
  await expect.poll(() => logged('finished')).toHaveLength(1)
  await expect.poll(heard).toEqual(['slow', 'quick', 'slow', 'meanwhile'])
  expect(begun()).toHaveLength(1)
  expect(gateway.identifies).toHaveLength(1)
  await expect.poll(() => bot.sql('Gateway', 'shard 0', 'SELECT * FROM inbox')).toEqual([])
})

test('an event that outlasts five restarts is shown among the failed jobs', async () => {
  const event = { op: 0, t: 'MESSAGE_CREATE', d: { guild_id: '1', content: 'private' } }
  const insert = "INSERT INTO inbox VALUES (NULL, 'old:1', ?, 5)"
  await bot.sql('Gateway', 'shard 0', insert, JSON.stringify(event))
  await bot.restart()
  await bot.advance(30_000)
  const failed = async () => (await statusOf(bot)).failed_jobs
  await expect.poll(failed).toMatchObject([{ job: 'Gateway event MESSAGE_CREATE', guild_id: '1' }])
  expect(JSON.stringify(await failed())).not.toContain('private')
  expect(await changeFailed(bot, 'retry', 'all')).toMatchObject([{ error: expect.any(String) }])
  await changeFailed(bot, 'drop', 'all')
  expect(await failed()).toEqual([])
  await expect.poll(shard).toMatchObject({ state: 'connected' })
})

test('a full backlog leaves the rest with Discord until there is room', async () => {
  bot.discord.gateway.heartbeatMs = 41_250
  bot.discord.gateway.drop()
  await reconnected()
  const sent = Array.from({ length: 550 }, (_, n) => bot.discord.say(`flood ${n}`).content)
  await expect.poll(shard).toMatchObject({ state: 'waiting', backlog: 500 })
  bot.discord.state.channels.get(bot.discord.ids.channels.general).topic = 'drain'
  await expect.poll(heard, { timeout: 30_000 }).toEqual(sent)
})

test('a session that cannot be resumed is replaced, and the log says so', async () => {
  const { id } = session()
  bot.discord.gateway.invalidateSessions()
  await reconnected()
  expect(session().id).not.toBe(id)
  await expect.poll(() => logged('gateway session lost, so events may be missed')).toHaveLength(1)
})

test('it waits out the day rather than identify a 501st time', async () => {
  const { gateway } = bot.discord
  const before = gateway.identifies.length
  const fill = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
    INSERT INTO identifies SELECT ?, 0 FROM n`
  await bot.sql('Gateway', 'shard 0', fill, 500 - before, bot.now())
  gateway.invalidateSessions()
  await expect.poll(async () => (await shard()).state).toBe('waiting')
  await bot.advance(23 * 3_600_000)
  await bot.cron()
  expect((await shard()).reason).toContain('identify limit')
  expect(gateway.identifies).toHaveLength(before)
  await bot.advance(3_600_000)
  await reconnected()
})
