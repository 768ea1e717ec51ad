import { expect, test } from 'vitest'
import { addOtherGuild, OTHER } from '../support/guilds.ts'
import { useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot({ variables: ({ ids }) => ({ GUILD_ID: ids.guild }) })
const latest = async (more) => (await bot.call('list_actions', { limit: 1, ...more })).actions[0]
const CREATE_ROLE = 'POST /guilds/{guild_id}/roles'

test('a write is logged with who, the door, its arguments and the state before', async () => {
  const { action_id } = await bot.call('edit_role', {
    role_id: 'Regulars',
    name: 'Locals',
    reason: 'tidy',
  })
  expect(await latest()).toMatchObject({
    id: action_id,
    who: 'operator via MCP',
    door: 'mcp',
    arguments: { role_id: bot.discord.ids.roles.regulars, name: 'Locals', reason: 'tidy' },
    changes: [{ field: 'name', before: 'Regulars', after: 'Locals' }],
    outcome: 'done',
    can_undo: true,
  })
  await bot.call('create_role', { name: 'Only planned', dry_run: true })
  expect((await latest()).id).toBe(action_id)
})

test('of ten simultaneous undos, one runs', async () => {
  const { action_id } = await bot.call('edit_role', { role_id: 'Locals', name: 'Brief' })
  const tries = await Promise.allSettled(
    Array.from({ length: 10 }, () => bot.call('undo_action', { action_id })),
  )
  expect(tries.filter(({ status }) => status === 'fulfilled')).toHaveLength(1)
  expect(bot.discord.state.roles.get(bot.discord.ids.roles.regulars).name).toBe('Locals')
})

test('an undo passes the bounds of its own connection', async () => {
  const { action_id } = await bot.call('create_role', { name: 'Bounded' })
  expect(await bot.refusal('undo_action', { action_id }, '?toolsets=safety')).toMatch(
    /^NOT_ALLOWED: delete_role/,
  )
})

test("no webhook's token is stored", async () => {
  const { webhook } = await bot.call('create_webhook', { channel_id: 'rules', name: 'Hook' })
  const { token } = bot.discord.state.webhooks.get(webhook.id)
  await bot.call('send_webhook_message', {
    webhook_id: `https://discord.com/api/webhooks/${webhook.id}/${token}`,
    token,
    content: 'x',
  })
  const stored = JSON.stringify(
    await bot.sql('Store', `guild:${bot.discord.ids.guild}`, 'SELECT * FROM entries'),
  )
  expect(stored).toContain('send_webhook_message')
  expect(stored).not.toContain(token)
})

test.each([
  [{ status: 400, body: { code: 30005, message: 'Too many roles' } }, 'failed'],
  [{ status: 502 }, 'unknown'],
])('a write that meets %j is logged as %s, and cannot be undone', async (answer, outcome) => {
  bot.discord.fail({ match: CREATE_ROLE, with: answer })
  await bot.refusal('create_role', { name: 'Doubtful' })
  const action = await latest()
  expect(action).toMatchObject({ outcome, can_undo: false })
  expect(await bot.refusal('undo_action', { action_id: action.id })).toContain(
    `its outcome is "${outcome}"`,
  )
})

test('a crash in mid-write leaves "unknown", not silence', async () => {
  bot.discord.fail({ match: CREATE_ROLE, with: { delayMs: 5000 }, afterApplying: true })
  const call = bot.call('create_role', { name: 'Crashed' }).catch(() => 'cut off')
  await expect
    .poll(() => [...bot.discord.state.roles.values()].map(({ name }) => name))
    .toContain('Crashed')
  await bot.restart()
  expect([await call, await latest()]).toMatchObject([
    'cut off',
    { arguments: { name: 'Crashed' }, outcome: 'unknown' },
  ])
})

test('the log pages newest first, and each guild has its own', async () => {
  addOtherGuild(bot.discord)
  const made = []
  for (let n = 0; n < 5; n++)
    made.unshift(
      (await bot.call('create_role', { guild_id: OTHER.guild, name: `n${n}` })).action_id,
    )
  const seen = []
  let page = {}
  do {
    page = await bot.call('list_actions', {
      guild_id: OTHER.guild,
      limit: 2,
      cursor: page.next_cursor,
    })
    seen.push(...page.actions.map(({ id }) => id))
  } while (page.next_cursor)
  expect(seen).toEqual(made)
  expect(await bot.refusal('undo_action', { action_id: made[0] })).toMatch(/^NOT_FOUND/)
})

test("DMs are logged apart, for the operator's eyes", async () => {
  await bot.call('send_private_message', { user_id: 'member', content: 'hello' })
  expect((await latest({ outside_guilds: true })).tool).toBe('send_private_message')
  expect(
    await bot.refusal('list_actions', { outside_guilds: true }, `?guild=${bot.discord.ids.guild}`),
  ).toMatch(/^NOT_ALLOWED/)
})

test('entries are deleted after 90 days', async () => {
  const count = () =>
    bot.sql('Store', `guild:${OTHER.guild}`, "SELECT 1 FROM sqlite_master WHERE name = 'entries'")
  await bot.advance(89 * 86_400_000)
  expect(await latest({ guild_id: OTHER.guild })).toBeDefined()
  await bot.advance(4 * 86_400_000)
  expect([await latest({ guild_id: OTHER.guild }), await count()]).toEqual([undefined, []])
})
