import { expect, test } from 'vitest'
import { useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot()

const state = () => bot.discord.state

test('an invite is created, listed, read and revoked', async () => {
  const { code, url } = (await bot.call('create_invite', { channel_id: 'general', max_uses: 3 }))
    .invite
  expect((await bot.call('list_invites')).invites).toContainEqual(
    expect.objectContaining({ code, max_uses: 3 }),
  )
  expect((await bot.call('get_invite_details', { code: url })).invite.channel).toBe('general')
  await bot.call('delete_invite', { code })
  expect(state().invites.has(code)).toBe(false)
})

test('an invite gives roles, with the warning that assigning them would have', async () => {
  const invite = (more) => bot.call('create_invite', { channel_id: 'general', ...more })
  const staff = await invite({ role_ids: ['Moderators'], dry_run: true })
  expect(staff.plan.warnings.join()).toMatch(/by the role @Moderators.*anyone who has the invite/)
  const { code, roles } = (await invite({ role_ids: ['Moderators', 'moderators'] })).invite
  expect(roles).toEqual([{ id: bot.discord.ids.roles.moderators, name: 'Moderators' }])
  expect((await bot.call('get_invite_details', { code })).invite.roles).toEqual(roles)
  const { findings } = await bot.call('audit_server')
  expect(findings.map(({ id }) => id)).toContain(`invite_role:${code}`)

  // Discord may offer the invite above as a similar one.
  expect((await invite()).invite.roles).toBeUndefined()
  const everyone = { channel_id: 'general', role_ids: ['@everyone'] }
  expect(await bot.refusal('create_invite', everyone)).toContain('Name another role')
})

test('a batch makes a role and an invite that gives it', async () => {
  const steps = [
    { tool: 'create_role', arguments: { name: 'Guards', permissions: 'KickMembers' } },
    { tool: 'create_invite', arguments: { channel_id: 'general', role_ids: ['Guards'] } },
  ]
  const { plan } = await bot.call('run_batch', { title: 'Guards', steps, dry_run: true })
  expect(plan.warnings.join()).toContain('anyone who has the invite')
  await bot.call('run_batch', { title: 'Guards', steps })
  expect([...state().invites.values()].at(-1).roles).toMatchObject([{ name: 'Guards' }])
})
