import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { operatorClient } from '../../src/node/operator/client.ts'
import { VERSION } from '../../src/runtime/version.ts'
import { useBot } from '../support/bot.ts'

const MCP_AUTH_TOKEN = 'm'.repeat(40)
const bot = useBot({ commands: 'test/operator/fixtures', variables: { MCP_AUTH_TOKEN } })
const token = () => bot.discord.credentials.DISCORD_TOKEN
const post = (authorization: string) =>
  fetch(`${bot.url}/operator/version`, { method: 'POST', headers: { authorization } })

test("the bot's token opens the route, however it and the address were pasted", async () => {
  const client = operatorClient({ url: `${bot.url}/mcp`, discordToken: ` "Bot ${token()}"\r\n` })
  expect(await client.call('version')).toEqual({ version: VERSION })
  await expect(client.call('constructor')).rejects.toMatchObject({ code: 'NOT_FOUND' })
})

test("another bot's token and the MCP token are refused", async () => {
  const other = operatorClient({ url: bot.url, discordToken: 'another.bots.token' })
  await expect(other.call('version')).rejects.toMatchObject({ code: 'UNAUTHORIZED' })
  expect((await post(`Guildhand-Operator ${MCP_AUTH_TOKEN}`)).status).toBe(401)
})

test("an author's route on the same path still gets its requests", async () => {
  expect(await (await post(`Bearer ${MCP_AUTH_TOKEN}`)).text()).toBe('Hello, operator version')
})

test('plain HTTP is refused, except to this machine', () => {
  expect(() => operatorClient({ url: 'http://bot.example', discordToken: token() })).toThrow(
    'must start with https://',
  )
})

test('another server is not sent the token, and its redirect is not followed', async () => {
  const seen: string[] = []
  const server = createServer((request, response) => {
    seen.push(JSON.stringify([request.url, request.headers]))
    response.writeHead(307, { location: '/elsewhere' }).end()
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => void server.close())
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const call = operatorClient({ url, discordToken: token() }).call('version')
  await expect(call).rejects.toMatchObject({ code: 'BAD_URL' })
  expect(seen).toHaveLength(1)
  expect(seen[0]).not.toContain(token())
})
