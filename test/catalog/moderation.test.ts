import { readFileSync } from 'node:fs'
import { AuditLogEvent } from 'discord-api-types/v10'
import { expect, test } from 'vitest'
import { AUDIT_ACTIONS } from '../../src/catalog/moderation/_audit-actions.ts'
import { IDS } from '../../src/node/simulator/discord/ids.ts'
import { useMcpBot } from '../support/mcp.ts'
import { useMemberSeeds } from './seed-members.ts'

const bot = useMcpBot()
const { member, newId, join } = useMemberSeeds(bot)
const { guild, users, roles, channels } = IDS
const state = () => bot.discord.state
const isBanned = (id) => state().bans.has(`${guild}:${id}`)
const outcomes = ({ results }) => results.map(({ id, outcome }) => [id, outcome])

test('a bulk change reports each member once', async () => {
  const [fresh, holder] = [join(), join({ roles: [roles.regulars] })]
  const args = { role_id: 'Regulars', action: 'add', user_ids: [fresh, holder, fresh] }
  expect(outcomes(await bot.call('bulk_change_role', args))).toEqual([
    [fresh, 'done'],
    [holder, 'skipped'],
  ])
  expect(member(fresh).roles).toEqual([roles.regulars])
})

test('a bulk ban leaves those who rank too high, and says so', async () => {
  const user_ids = [join(), users.stranger, users.owner]
  const result = await bot.call('bulk_ban', { user_ids })
  expect(result.results.map(({ outcome }) => outcome)).toEqual(['done', 'done', 'failed'])
  expect(user_ids.map(isBanned)).toEqual([true, true, false])
  expect(result.status).toBe('partial')
})

test('a bulk ban of 40 non-members needs only their IDs', async () => {
  const user_ids = Array.from({ length: 40 }, () => join())
  for (const id of user_ids) state().members.delete(`${guild}:${id}`)
  const before = bot.discord.requests.length
  expect((await bot.call('bulk_ban', { user_ids })).status).toBe('done')
  expect(user_ids.every(isBanned)).toBe(true)
  const routes = bot.discord.requests.slice(before).map(({ route }) => route)
  expect(routes).not.toContain('/users/{user_id}')
})

test('a prune takes the inactive, and those with a role only when it is named', async () => {
  const joined_at = '2020-01-01T00:00:00.000Z'
  const people = [join({ joined_at }), join({ joined_at, roles: [roles.regulars] }), join()]
  const present = () => people.map((id) => Boolean(member(id)))
  expect((await bot.call('prune_members', { days: 7 })).pruned).toBe(1)
  expect(present()).toEqual([false, true, true])
  await bot.call('prune_members', { days: 7, include_roles: ['Regulars'] })
  expect(present()).toEqual([false, false, true])
})

test('the audit log is read newest first, filtered and paged', async () => {
  const [first, second] = [join(), join()]
  for (const user_id of [first, second]) await bot.call('kick_member', { user_id })
  const args = { action_type: 'member_kick', limit: 1 }
  const page = await bot.call('get_audit_log', args)
  expect(page.entries).toMatchObject([{ target_id: second, user: 'guildhand' }])
  const next = await bot.call('get_audit_log', { ...args, cursor: page.next_cursor })
  expect(next.entries).toMatchObject([{ target_id: first }])
})

test("the audit log's events have Discord's names", async () => {
  state().auditLog.clear()
  const events = Object.entries(AuditLogEvent).filter(
    ([name, value]) => typeof value === 'number' && !name.endsWith('PositionUpdate'),
  )
  for (const [, action_type] of events.toReversed()) {
    const entry = { id: newId(), guild_id: guild, action_type, user_id: null, target_id: null }
    state().auditLog.set(entry.id, entry)
  }
  const { entries } = await bot.call('get_audit_log', { limit: 100 })
  expect(entries.map(({ action_type }) => action_type.replaceAll('_', ''))).toEqual(
    events.map(([name]) => name.toLowerCase()),
  )
})

test('an AutoMod rule is created, edited without losing other fields, and deleted', async () => {
  const settings = {
    name: 'No scams',
    trigger_type: 'keyword',
    keyword_filter: ['free nitro*'],
    exempt_roles: ['Moderators'],
    actions: [
      { type: 'block_message' },
      { type: 'send_alert_message', channel_id: '#mod-log' },
      { type: 'timeout', duration: '10m' },
    ],
  }
  const { rule } = await bot.call('create_automod_rule', settings)
  await bot.call('edit_automod_rule', { rule_id: rule.id, allow_list: ['free nitrogen'] })
  expect(state().autoModRules.get(rule.id)).toMatchObject({
    enabled: true,
    exempt_roles: [roles.moderators],
    trigger_metadata: { keyword_filter: ['free nitro*'], allow_list: ['free nitrogen'] },
    actions: [
      { type: 1 },
      { metadata: { channel_id: channels['mod-log'] } },
      { metadata: { duration_seconds: 600 } },
    ],
  })
  const [{ id, ...listed }] = (await bot.call('list_automod_rules')).rules
  await bot.call('delete_automod_rule', { rule_id: id })
  expect(state().autoModRules.size).toBe(0)
  expect((await bot.call('create_automod_rule', listed)).rule).toMatchObject(listed)
  const spam = { ...settings, trigger_type: 'spam' }
  expect(await bot.refusal('create_automod_rule', spam)).toContain('takes no keyword_filter')
})

test("every action in Discord's types and OpenAPI file has its name in the audit log", () => {
  const file = process.env.DISCORD_OPENAPI
  const listed = file
    ? JSON.parse(readFileSync(file, 'utf8')).components.schemas.AuditLogActionTypes.oneOf
    : []
  // Where the two differ, ours is the name in the types, which is also that in Discord's docs.
  const names = new Map(listed.map((one) => [one.const, one.title.toLowerCase()]))
  for (const [name, number] of Object.entries(AuditLogEvent)) {
    if (typeof number === 'number') names.set(number, name.replace(/\B[A-Z]/g, '_$&').toLowerCase())
  }
  expect([...names.keys()].map(AUDIT_ACTIONS.nameOf)).toEqual([...names.values()])
})
