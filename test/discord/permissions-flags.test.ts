import { PermissionFlagsBits } from 'discord-api-types/v10'
import { expect, test } from 'vitest'
import {
  PERMISSION_NAMES,
  parsePermissions,
  permissionBits,
  permissionLabel,
  permissionNames,
} from '../../src/discord/permissions/flags.ts'

test('every permission has the bit that discord-api-types gives it', () => {
  const names = Object.keys(PermissionFlagsBits)
  const ours = Object.fromEntries(names.map((name) => [name, permissionBits([name])]))
  expect(ours).toEqual(PermissionFlagsBits)
})

test('each bit has one name, which is not a deprecated one', () => {
  expect(permissionNames(String((1n << 30n) | (1n << 63n)))).toEqual(['ManageGuildExpressions'])
})

test("every name reads back, as do its label and the spelling in Discord's docs", () => {
  for (const name of PERMISSION_NAMES) {
    const shouted = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toUpperCase()
    for (const spelling of [name, permissionLabel(name), shouted]) {
      expect(permissionNames(parsePermissions(spelling))).toEqual([name])
    }
  }
})

test.each([
  ['Manage Server, KICK_MEMBERS', 34n],
  [' kickMembers|ban-members, ', 6n],
  ['["KickMembers", "Manage Permissions"]', 2n | (1n << 28n)],
  [' 9007199254740993 ', 9007199254740993n],
  ['0', 0n],
])('%s is read', (text, bits) => {
  expect(parsePermissions(text)).toBe(bits)
})

test.each([
  ['ViewChannel,SendMesages', '"SendMesages" is not a permission. Did you mean "SendMessages"?'],
  ['admin', 'Did you mean "Administrator"?'],
  ['-8', 'or one decimal number'],
  ['constructor', 'is not a permission'],
])('%s is refused', (text, message) => {
  expect(() => parsePermissions(text)).toThrow(message)
})
