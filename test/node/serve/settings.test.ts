import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { readApplication } from '../../../src/node/serve/application.ts'
import { configuredAddresses, parseAllowed } from '../../../src/node/serve/private-addresses.ts'
import { openStorage } from '../../../src/node/serve/storage.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { temporaryProject } from '../../support/project.ts'

test.each([
  [' LocalHost:3000 ', 'localhost:3000'],
  ['nas:80', 'nas:80'],
  ['[::1]:8080', '[::1]:8080'],
  ['https://nas.test/', 'nas.test:443'],
])('--allow reads %s', (text, host) => {
  expect(parseAllowed(text)).toEqual({ host })
})

test.each(['nas', '*:80', '10.0.0.0/8', 'http://nas/admin', 'nas:99999'])(
  '--allow refuses %s',
  (text) => {
    expect(() => parseAllowed(text)).toThrow('one host and its port')
  },
)

test("a hub's instances are reachable, each on its own port", () => {
  const INSTANCES = 'a=self, b=http://localhost:9001/mcp,\nc=https://c.test'
  expect(configuredAddresses({ INSTANCES }, {})).toEqual([
    { host: 'localhost:9001' },
    { host: 'c.test:443' },
  ])
})

test('a token that is missing or refused is named, with where to get one', async () => {
  const discord = await startDiscord()
  onTestFinished(() => discord.close())
  const read = (DISCORD_TOKEN) => readApplication({ ...discord.credentials, DISCORD_TOKEN })
  await expect(read(' ')).rejects.toThrow(/is not set.*Reset Token/)
  await expect(read('a.b.c')).rejects.toThrow(/refuses DISCORD_TOKEN.*Reset Token/)
  expect((await read(`"Bot ${discord.credentials.DISCORD_TOKEN}"`)).id).toBe(
    discord.ids.application,
  )
})

test('storage that is a file, or from a later version, is refused', async () => {
  const root = temporaryProject({ file: '', 'later/format': '2\n' })
  await expect(openStorage(join(root, 'file'))).rejects.toThrow('cannot be written')
  await expect(openStorage(join(root, 'later'))).rejects.toThrow('another version')
})
