import { join } from 'node:path'
import { expect, test } from 'vitest'
import { GUILD, LOUNGE, startDesktop } from '../rpc/desktop.ts'
import { runCli } from '../support/project.ts'

const run = ({ root, path, env }, ...words) => runCli(root, ['rpc', '--socket', path, ...words], env)

test('it says when Discord is not running', async () => {
  const desktop = await startDesktop()
  const { code, stderr } = await run({ ...desktop, path: join(desktop.root, 'absent') }, 'activity', 'Testing')
  expect(stderr).toContain('Discord is not running')
  expect(code).toBe(1)
})

test('guilds prints no control characters and no token', async () => {
  const { stdout, stderr } = await run(await startDesktop(), 'guilds')
  expect(stdout + stderr).toBe(`${GUILD.id}  Guild\n200000000000000002  Rude name\n`)
})

test('voice join finds the voice channel by name', async () => {
  const desktop = await startDesktop()
  const { stdout } = await run(desktop, 'voice', 'join', 'lounge', '--guild', 'guild')
  expect(stdout).toBe('Joined Lounge.\n')
  expect(desktop.requests.at(-1).args).toEqual({ channel_id: LOUNGE.id })
})

test('voice set sends only what was named', async () => {
  const desktop = await startDesktop({ SET_VOICE_SETTINGS: (_, peer) => peer.drop() })
  await run(desktop, 'voice', 'set', '--no-mute', '--input-volume', '0')
  expect(desktop.requests.at(-1).args).toEqual({ mute: false, input: { volume: 0 } })
})

test('watch prints a line for each event until Discord goes', async () => {
  const desktop = await startDesktop({
    SUBSCRIBE({ nonce, evt }, { send, socket }) {
      send({ nonce })
      send({ cmd: 'DISPATCH', evt, data: { name: '\u009b' } })
      socket.end()
    },
  })
  const { stdout, stderr } = await run(desktop, 'watch', 'GUILD_CREATE', '--json')
  expect(stdout).toBe('{"name": "\\u009b"}\n')
  expect(stderr).toContain('RPC_DISCONNECTED')
})
