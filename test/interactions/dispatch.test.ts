import { describe, expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { loggedFailure, payload, post, shown } from '../support/interactions.ts'

const bot = useBot({ commands: 'test/interactions/fixtures' })
const echoed = (exchange) => JSON.parse(exchange.messages[0].content)

describe('commands', () => {
  test('options arrive as values and resolved objects', async () => {
    const { ids } = bot.discord
    const options = {
      text: 'b',
      count: 0,
      ratio: 1.5,
      flag: false,
      user: 'moderator',
      channel: 'general',
      role: ids.roles.moderators,
      either: ids.roles.moderators,
      file: { name: 'a.txt', data: 'x' },
    }
    expect(echoed(await bot.discord.run('echo', { options }))).toEqual({
      text: 'b',
      count: 0,
      ratio: 1.5,
      flag: false,
      user: ['moderator', [ids.roles.moderators]],
      channel: 'general',
      role: 'Moderators',
      either: 'role',
      file: 'a.txt',
      by: 'member',
      guild: ids.guild,
    })
  })

  test('a command runs in a DM and from a user install', async () => {
    expect(echoed(await bot.discord.run('echo', { channel: 'dm' }))).toEqual({ by: 'member' })
    expect(echoed(await bot.discord.run('echo', { userInstall: true })).by).toBe('member')
  })

  test('subcommands inherit visibility, and may override it', async () => {
    expect(shown(await bot.discord.run('nested top'))).toEqual(['top'])
    expect(shown(await bot.discord.run('nested group leaf', { options: { word: 'x' } }))).toEqual([
      '🔒 leaf x',
    ])
  })

  test('commands of different types may share a name', async () => {
    const user = { id: '5', username: 'target' }
    const resolved = { users: { 5: user }, messages: { 5: { id: '5', content: 'said' } } }
    const run = (type) =>
      bot.discord.deliver(payload(bot, { name: 'Echo', type, target_id: '5', resolved }))
    expect([shown(await run(2)), shown(await run(3))]).toEqual([['target'], ['> said']])
  })

  test('an entry point that says nothing launches the Activity', async () => {
    const response = await post(bot, payload(bot, { name: 'launch', type: 4 }))
    expect(await response.json()).toEqual({ type: 12 })
  })

  test('old payloads, with no types and no application ID, still run', async () => {
    const leaf = { name: 'leaf', options: [{ name: 'word', value: 'old' }] }
    const data = { name: 'nested', options: [{ name: 'group', options: [leaf] }] }
    expect(shown(await bot.discord.deliver(payload(bot, data)))).toEqual(['🔒 leaf old'])
    const slow = await bot.discord.deliver(
      payload(bot, { name: 'open', options: [{ name: 'script', value: 'sequence' }] }),
    )
    await expect.poll(() => slow.messages.length).toBe(3)
  })

  test('unknown fields are ignored', async () => {
    const exchange = await bot.discord.deliver(
      payload(bot, { name: 'echo', novel: [1] }, { novel: {} }),
    )
    expect(echoed(exchange).by).toBe('member')
  })

  test.each([
    ['an unknown command', { name: 'gone' }],
    ['an unknown command type', { name: 'echo', type: 77 }],
    ['an unknown subcommand', { name: 'nested', options: [{ name: 'constructor', type: 1 }] }],
    ['no subcommand', { name: 'nested' }],
    ['an unknown option', { name: 'echo', options: [{ name: 'toString', type: 3, value: 'x' }] }],
    [
      'an option of another type',
      { name: 'echo', options: [{ name: 'count', type: 3, value: '1' }] },
    ],
    [
      'a choice that was removed',
      { name: 'echo', options: [{ name: 'text', type: 3, value: 'c' }] },
    ],
    ['a number past its bound', { name: 'echo', options: [{ name: 'count', type: 4, value: 11 }] }],
    [
      'a user that is not resolved',
      { name: 'echo', options: [{ name: 'user', type: 6, value: '1' }] },
    ],
    ['a missing required option', { name: 'open' }],
    ['a missing target', { name: 'Echo', type: 2 }],
  ])('%s is reported as out of date, with a reference', async (_name, data) => {
    const exchange = await bot.discord.deliver(payload(bot, data))
    expect((await loggedFailure(bot, exchange)).error.code).toBe('OUTDATED_COMMAND')
    expect(shown(exchange)[0]).toContain('out of date')
  })
})

describe('autocomplete', () => {
  const type = (word) =>
    bot.discord.autocomplete('nested group leaf', { focused: 'word', options: { word, mode: 'm' } })

  test('it sees the other options, and shows the first 25', async () => {
    const { choices } = await type('a')
    expect([choices.length, choices[0]]).toEqual([25, { name: 'm-a0', value: 'm-a0' }])
  })

  test('a long name is cut', async () => {
    expect((await type('wide')).choices).toEqual([{ name: 'n'.repeat(100), value: 'v' }])
  })

  test.each(['slow', 'throw'])('a %s handler answers empty, in time', async (word) => {
    const { choices, failure } = await type(word)
    expect([choices, failure]).toEqual([[], undefined])
  })
})

describe('webhook events', () => {
  test('a ping gets an empty 204 with a content type', async () => {
    const response = await post(bot, { version: 1, type: 0 }, { path: '/events' })
    expect([response.status, response.headers.has('content-type')]).toEqual([204, true])
  })

  test('every listener runs, though one throws', async () => {
    expect(
      await bot.discord.emitWebhookEvent('APPLICATION_AUTHORIZED', {
        user: { id: '42' },
        scopes: [],
      }),
    ).toBe(204)
    await expect
      .poll(() => bot.logs)
      .toEqual(
        expect.arrayContaining([
          expect.objectContaining({ message: 'installed', by: '42', caller: 'automation' }),
          expect.objectContaining({ message: 'listener failed' }),
        ]),
      )
  })

  test.each(['SOMETHING_NEW', 'constructor'])(
    'the unknown event %s is acknowledged',
    async (type) => {
      const response = await post(bot, { type: 1, event: { type } }, { path: '/events' })
      expect(response.status).toBe(204)
    },
  )

  test('a signed body that is no event gets 400', async () => {
    expect((await post(bot, { type: 1 }, { path: '/events' })).status).toBe(400)
  })
})
