import { PermissionFlagsBits } from 'discord-api-types/v10'
import { expect, test } from 'vitest'
import { useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot()

const state = () => bot.discord.state
const newRole = async (name, more) => (await bot.call('create_role', { name, ...more })).role.id
const roleNames = async () => (await bot.call('list_roles')).roles.map(({ name }) => name)

async function canView(channel_id, who) {
  const { allowed } = await bot.call('explain_permissions', { channel_id, ...who })
  return allowed.some(({ permissions }) => permissions.includes('ViewChannel'))
}

test('a role is created, edited and deleted', async () => {
  const role_id = await newRole('Temp', { color: '#ff0000' })
  await bot.call('edit_role', { role_id, permissions: 'KickMembers' })
  expect(state().roles.get(role_id)).toMatchObject({ color: 0xff0000, permissions: '2' })
  await bot.call('delete_role', { role_id })
  expect(await roleNames()).not.toContain('Temp')
  expect(await bot.refusal('edit_role', { role_id: 'Guildhand', hoist: true })).toMatch(/TOO_LOW/)
})

test('a rebuilt role has its place and overwrites, and roles swap places', async () => {
  const { roles, channels } = bot.discord.ids
  const { role } = await bot.call('rebuild_role', {
    name: 'Back',
    permissions: '0',
    colors: [255],
    hoist: true,
    mentionable: false,
    above_role_id: roles.regulars,
    overwrites: [
      {
        channel_id: channels['mod-log'],
        allow: String(PermissionFlagsBits.ViewChannel),
        deny: '0',
      },
    ],
  })
  expect(await canView('mod-log', { role_id: role.id })).toBe(true)
  expect((await roleNames()).slice(1, 4)).toEqual(['Moderators', 'Back', 'Regulars'])
  await bot.call('reorder_roles', { role_ids: ['Regulars', 'Back'] })
  expect((await roleNames()).slice(1, 4)).toEqual(['Moderators', 'Regulars', 'Back'])
})

test.each([
  ['edit_role', { role_id: '@everyone', permissions: 'ViewChannel' }],
  ['prune_members', { days: 7, include_roles: ['@everyone'] }],
  ['reorder_roles', { role_ids: ['@everyone', 'Regulars'] }],
  ['assign_role', { role_id: '@everyone', user_id: 'member' }],
  ['delete_role', { role_id: '@everyone' }],
  ['restore_references', { role_id: '@everyone' }],
])('%s writes @everyone with one @', async (name, input) => {
  const call = { name, arguments: { ...input, dry_run: true } }
  const { result } = await bot.rpc('tools/call', call, '?toolsets=all')
  expect(JSON.stringify(result)).not.toContain('@@')
})

test('a gradient survives edits, undo, deletion, the server file and a snapshot', async () => {
  const dawn = { name: 'Dawn', color: '#ff0000', gradient: '#0000FF' }
  expect(await bot.refusal('create_role', dawn)).toContain('Enhanced Role Styles')
  const file = 'version: 1\nroles: [{ name: Dawn, gradient: "#0000ff" }]'
  const { plan } = await bot.call('apply_server', { server: file, dry_run: true })
  expect([plan.incomplete, plan.notes.join()]).toEqual([true, expect.stringContaining('gradient')])
  state().guilds.get(bot.discord.ids.guild).features.push('ENHANCED_ROLE_COLORS')

  const looks = async (name = 'Dawn') => {
    const { color, gradient } = (await bot.call('list_roles')).roles.find(
      (one) => one.name === name,
    )
    return [color, gradient]
  }
  const edit = (input) => bot.call('edit_role', { role_id: 'Dawn', ...input })
  const undo = ({ action_id }) => bot.call('undo_action', { action_id })
  await bot.call('apply_server', { server: file })
  await edit({ color: '#00ff00' })
  const expected = ['#00ff00', '#0000ff']
  expect(await looks()).toEqual(expected)
  for (const change of [{ gradient: 'holographic' }, { clear: ['gradient'] }]) {
    const done = await edit(change)
    expect(done.role.gradient).toBe(change.gradient)
    await undo(done)
    expect(await looks()).toEqual(expected)
  }
  await undo(await bot.call('delete_role', { role_id: 'Dawn' }))
  expect(await looks()).toEqual(expected)

  await newRole('Prism', { gradient: 'holographic' })
  const { server } = await bot.call('export_server')
  const { snapshot_id } = await bot.call('create_snapshot')
  await edit({ clear: ['gradient'] })
  await edit({ role_id: 'Prism', color: '#000001' })
  await bot.call('apply_server', { server })
  expect([await looks(), await looks('Prism')]).toEqual([expected, ['#a9c9ff', 'holographic']])

  await edit({ gradient: '#123456' })
  await edit({ role_id: 'Regulars', gradient: '#123456' })
  const { changes } = await bot.call('compare_snapshot', { snapshot_id })
  expect(changes.map(({ field }) => field)).toEqual(['gradient', 'gradient'])
  await bot.call('restore_snapshot', { snapshot_id })
  expect([await looks(), (await looks('Regulars'))[1]]).toEqual([expected, undefined])
})
