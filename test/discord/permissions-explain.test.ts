import { expect, test } from 'vitest'
import { effectivePermissions } from '../../src/discord/permissions/effective.ts'
import { explainHeld, explainMissing } from '../../src/discord/permissions/explain.ts'
import { parsePermissions } from '../../src/discord/permissions/flags.ts'

const bits = (names) => String(parsePermissions(names))
const guild = {
  id: '1',
  owner_id: '9',
  roles: [
    { id: '1', name: '@everyone', position: 0, permissions: bits('ViewChannel,SendMessages') },
    { id: '2', name: 'Bots', position: 1, permissions: bits('ManageChannels,AttachFiles') },
    { id: '3', name: 'Staff', position: 2, permissions: bits('Administrator') },
  ],
}
const bot = { id: '5', roles: ['2'] }
const deny = (id, names) => ({ id, type: id === bot.id ? 1 : 0, allow: '0', deny: bits(names) })
const allow = (id, names) => ({ ...deny(id, ''), allow: bits(names) })
const news = (...permission_overwrites) => ({
  channel: { type: 0, name: 'news', permission_overwrites },
})
const thread = (type) => ({ channel: { type }, parent: news().channel })

test('a refusal names the overwrite and the way to change it', () => {
  expect(explainMissing(guild, bot, 'ManageChannels', news(deny('2', 'ManageChannels')))).toEqual({
    cause: 'The channel #news denies it to the role "Bots".',
    fix: 'Allow it under Edit Channel > Permissions.',
  })
})

test.each([
  ['BanMembers', news(deny('1', 'ViewChannel')), 'No role of theirs grants it'],
  ['ViewChannel', news(deny('1', 'ViewChannel')), 'denies it to @everyone'],
  ['ViewChannel', news(deny('1', 'ViewChannel'), deny('5', 'ViewChannel')), 'to this member'],
  ['SendMessages', news(deny('2', 'ViewChannel')), /without View Channel.*"Bots"/],
  ['AttachFiles', news(deny('1', 'SendMessages')), /without Send Messages.*@everyone/],
  ['ManageChannels', { channel: { type: 2 } }, 'without Connect'],
  ['SendMessages', thread(11), 'grants Send Messages in Threads'],
  ['ViewChannel', thread(12), 'The thread is private'],
  ['ViewChannel', { channel: { type: 11 } }, "The thread's channel cannot be seen"],
])('missing %s is traced to its cause (%#)', (permission, place, cause) => {
  expect(effectivePermissions(guild, bot, place) & parsePermissions(permission)).toBe(0n)
  expect(explainMissing(guild, bot, permission, place).cause).toMatch(cause)
})

test('a timeout is named, with its end', () => {
  const until = '2999-01-01T00:00:00Z'
  const timedOut = { ...bot, communication_disabled_until: until }
  expect(explainMissing(guild, timedOut, 'SendMessages').cause).toContain(until)
})

test.each([
  [{ id: '9', roles: [] }, undefined, 'The owner'],
  [{ roles: ['3'] }, undefined, 'Administrator, from the role "Staff"'],
  [bot, news(), 'It comes from the role "Bots".'],
  [bot, news(deny('2', 'AttachFiles'), allow('5', 'AttachFiles')), 'allows it to this member'],
])('a held permission is traced to its source (%#)', (subject, place, source) => {
  expect(explainHeld(guild, subject, 'AttachFiles', place)).toContain(source)
})
