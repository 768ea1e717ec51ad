import assert from 'node:assert/strict'
import { startDiscord } from '../../src/node/simulator/discord/index.ts'
import { serve } from './shell.ts'

/** `guildhand serve` in an installed project, with nothing but a token. */
export async function checkServe(t, project) {
  const discord = await startDiscord({ deadlineMs: 60_000 })
  const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
  const ready = /^(?=.*is online).*running at (\S+)\n/s
  const script = 'guildhand -- serve --port 0'
  const started = serve(t, project, script, ready, { DISCORD_TOKEN, DISCORD_API_BASE })
  t.after(() => discord.close())
  const { origin } = await started
  const { failure, messages } = await (await discord.run('ping')).settled()
  assert.deepEqual([failure, messages[0]?.content], [undefined, 'Pong!'])
  assert.equal((await (await fetch(`${origin}/health`)).json()).status, 'ok')
}
