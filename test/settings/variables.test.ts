import { expect, test } from 'vitest'
import { apiBase, optionalSetting, requiredSetting } from '../../src/settings/variables.ts'

test.each([
  'a.b.c',
  ' a.b.c\r\n',
  '"a.b.c"',
  "'Bot a.b.c'",
  '\uFEFFbot  a.b.c',
  'a.b\u200B.c\u200B',
  '“a.b.c”',
  '<a.b.c>',
  'DISCORD_TOKEN="a.b.c"',
])('the token pasted as %j is read clean', (DISCORD_TOKEN) =>
  expect(requiredSetting({ DISCORD_TOKEN }, 'DISCORD_TOKEN')).toBe('a.b.c'),
)

test('a blank setting counts as unset', () => {
  expect(optionalSetting({ GUILD_ID: '  ' }, 'GUILD_ID')).toBeUndefined()
  expect(() => requiredSetting({ GUILD_ID: '' }, 'GUILD_ID')).toThrow('GUILD_ID is not set')
})

test('a malformed setting is named, and its value is not', () => {
  const read = () => requiredSetting({ DISCORD_PUBLIC_KEY: 'my.real.token' }, 'DISCORD_PUBLIC_KEY')
  expect(read).toThrow('DISCORD_PUBLIC_KEY is malformed')
  expect(read).not.toThrow('my.real.token')
})

test('an ID written as a number has lost digits, and is refused', () => {
  expect(() => optionalSetting({ GUILD_ID: 1e18 }, 'GUILD_ID')).toThrow('in quotes')
})

test.each([undefined, 'https://discord.com/api/', 'https://discord.com/api/v10'])(
  'the API base %j gives the unversioned root',
  (DISCORD_API_BASE) => expect(apiBase({ DISCORD_API_BASE })).toBe('https://discord.com/api'),
)
