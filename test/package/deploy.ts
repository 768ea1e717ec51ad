import assert from 'node:assert/strict'
import { startDiscord } from '../../src/node/simulator/discord/index.ts'
import { startCloudflare } from '../node/deploy/cloudflare.ts'
import { shell } from './shell.ts'

/** Deploys, with the token alone, a project whose own entry mounts the bot under /discord. */
export async function checkDeploy(t, project) {
  const discord = await startDiscord({ deadlineMs: 60_000 })
  const cloudflare = await startCloudflare(discord)
  t.after(async () => {
    await cloudflare.close()
    await discord.close()
  })
  const { DISCORD_TOKEN } = discord.credentials
  const output = await shell(project, 'npm run deploy', {
    ...cloudflare.environment,
    DISCORD_TOKEN,
  })
  assert.match(
    output,
    /live at https:\/\/[\w-]+\.team\.workers\.dev\/discord\n.*oauth2\/authorize/s,
  )
  const { failure, messages } = await discord.run('ping')
  assert.deepEqual([failure, messages[0]?.content], [undefined, 'Pong!'])
  assert.ok(!output.includes(cloudflare.state.secrets.MCP_AUTH_TOKEN))
  assert.deepEqual(cloudflare.strays(), [])
}
