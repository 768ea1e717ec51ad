import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseReference, pickByName } from '../../../src/tools/resolve/names.ts'

const [A, B, C] = ['111111111111111111', '222222222222222222', '333333333333333333']

test.each([
  [` ${A} `, { id: A }],
  [`<#${A}>`, { id: A, mention: 'channel' }],
  [`<@&${A}>`, { id: A, mention: 'role' }],
  [`<@!${A}>`, { id: A, mention: 'user' }],
  [`https://discord.com/users/${A}`, { id: A, mention: 'user' }],
  [`https://ptb.discord.com/channels/${A}/${B}/`, { id: B, guildId: A, channelId: B }],
  [
    `<https://discordapp.com/channels/${A}/${B}/${C}?x=1>`,
    { id: C, guildId: A, channelId: B, messageId: C },
  ],
  [`https://discord.com/channels/@me/${B}`, { id: B, channelId: B }],
  ['2024', { name: '2024' }],
  [
    `https://discord.com.example.org/channels/${A}`,
    { name: `https://discord.com.example.org/channels/${A}` },
  ],
])('%s is read as %o', (text, reference) => expect(parseReference(text)).toEqual(reference))

test('any text is a name, or IDs made of digits alone', () => {
  const piece = fc.oneof(
    fc.string(),
    fc.constantFrom('<', '>', '#', '@', '&', '/', '..', A, 'https://discord.com/channels/'),
  )
  const property = fc.property(fc.array(piece), (pieces) => {
    const { name, mention: _mention, ...ids } = parseReference(pieces.join(''))
    expect(name === undefined).toBe(ids.id !== undefined)
    for (const id of Object.values(ids)) expect(id ?? '1').toMatch(/^\d+$/)
  })
  fc.assert(property, { seed: 4, numRuns: 3000 })
})

const naming = { what: 'thing', names: (name) => [name], label: (name) => name }

test('a name matches in any case and composition, but never in part', () => {
  expect(pickByName('#CAFE\u0301', ['café', 'café-2'], naming)).toBe('café')
  expect(() => pickByName('caf', ['café', 'tea'], naming)).toThrow(/Candidates: café\.$/)
  expect(() => pickByName('a', ['a', 'A'], naming)).toThrow('more than one thing: a, A')
})

test.each([
  ['❤ Fans', '❤\uFE0F Fans'],
  ['Game\u00A0night', 'Game night'],
  ['game night', 'game\u3164night'],
  ['\u200B@mo\u2060ds\u200E', 'Mods'],
  ['🏳\u200D🌈', '🏳\uFE0F\u200D🌈'],
])('%j finds %j, which looks the same', (given, name) => {
  expect(pickByName(given, [name, 'tea'], naming)).toBe(name)
})

test('an exact name wins over a look-alike, and two look-alikes are listed', () => {
  const names = ['a b', 'a\u00A0b']
  for (const name of names) expect(pickByName(name, names, naming)).toBe(name)
  expect(() => pickByName('a\u2009b', names, naming)).toThrow(`thing: ${names.join(', ')}`)
})

test.each([
  ['\u200B', '\u2060'],
  ['ab', 'a b'],
  ['mods', 'm\u043Eds'],
  ['🐕🦺', '🐕\u200D🦺'],
  ['🏴', '🏴\u{E0067}\u{E0062}\u{E0073}\u{E0063}\u{E0074}\u{E007F}'],
])('%j does not find %j', (given, name) => {
  expect(() => pickByName(given, [name], naming)).toThrow('No thing is named')
})
