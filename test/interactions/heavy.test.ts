import { expect, test, vi } from 'vitest'
import { runInObject } from '../../src/interactions/heavy/client.ts'
import { newTurn } from '../../src/interactions/responder.ts'
import { useBot } from '../support/bot.ts'
import { storedSessions } from '../support/conversation.ts'
import { payload, post, shown } from '../support/interactions.ts'

const bot = useBot({ commands: 'test/interactions/heavy-fixtures' })
const logged = (text) => expect.poll(() => bot.logs.map(({ message }) => message)).toContain(text)

test('a light command, and an unsigned heavy one, wake no object', async () => {
  expect(shown(await bot.discord.run('ping'))).toEqual(['Pong!'])
  const headers = { 'x-signature-ed25519': null }
  expect((await post(bot, payload(bot, { name: 'roles' }), { headers })).status).toBe(401)
  expect(await bot.objects('Session')).toEqual([])
})

test('a heavy listener hears a webhook event', async () => {
  const event = { type: 1, event: { type: 'APPLICATION_AUTHORIZED', data: {} } }
  expect((await post(bot, event, { path: '/events' })).status).toBe(204)
  await logged(`heard with ${bot.discord.state.roles.size} roles`)
})

test('a heavy command answers from an object', async () => {
  const exchange = await bot.discord.run('roles count')
  expect(exchange.failure).toBeUndefined()
  await expect.poll(() => shown(exchange)).toEqual([`${bot.discord.state.roles.size} roles`])
  expect(await bot.objects('Session')).toHaveLength(1)
})

test('its autocomplete does too', async () => {
  const asked = { focused: 'name', options: { name: '' } }
  const { response } = await bot.discord.autocomplete('roles count', asked)
  expect(response.data.choices).toHaveLength(bot.discord.state.roles.size)
})

test('the Worker defers privately for a private subcommand that it never loaded', async () => {
  const exchange = await bot.discord.run('roles slow')
  expect(exchange.response).toEqual({ type: 5, data: { flags: 64 } })
  await expect.poll(() => shown(exchange)).toEqual(['🔒 At last'])
})

test('a heavy route gets its request, and may work on after its response', async () => {
  const init = { method: 'POST', body: 'hello', headers: { 'x-mood': 'calm' } }
  const response = await fetch(`${bot.url}/echo/one`, init)
  expect([response.status, response.headers.get('x-echo')]).toEqual([201, 'yes'])
  expect(await response.text()).toBe('one calm hello')
  await logged('went on')
})

test('they all shared one object, which stored nothing', async () => {
  expect(await bot.objects('Session')).toHaveLength(1)
  expect(await storedSessions(bot)).toEqual([])
})

test('a handler that a deploy cuts off is not run again, and the person is told', async () => {
  const receive = vi.fn().mockRejectedValue(Object.assign(new Error('reset'), { retryable: true }))
  const env = { SESSION: { getByName: () => ({ receive }) } }
  const runtime = { app: { config: async () => ({}) }, env, log: { error() {} } }
  const interaction = payload(bot, { name: 'roles' })
  const tryRespond = vi.fn()
  await runInObject(runtime, interaction, newTurn(interaction, Date.now()), tryRespond)
  expect(receive).toHaveBeenCalledOnce()
  expect(tryRespond.mock.calls[0][0].data.content).toMatch(/not certain that this went through/)
})
