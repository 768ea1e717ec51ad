import { expect, onTestFinished, test } from 'vitest'
import { startLines } from '../../../src/node/serve/messages.ts'
import { serveProject } from '../../../src/node/serve/serve.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { slashFile, temporaryProject, WRANGLER_TOML } from '../../support/project.ts'

// It names the bot's classes one by one, and its `scheduled` does not call the bot's.
const ENTRY = `import bot from 'guildhand/worker'
export { DiscordApi, McpSession, Session, Store } from 'guildhand/worker'
export default {
  async fetch(request, env, ctx) {
    if (!request.url.endsWith('/mine')) return bot.fetch(request, env, ctx)
    return Response.json({ cron: await env.NOTES.get('cron') })
  },
  scheduled: ({ cron }, env) => env.NOTES.put('cron', cron),
}`
const EVERY_SECOND = '* * * * * *'
const MAIN = `main = "src/app.ts"
alias = { "guildhand/worker" = "./.guildhand/worker/index.js" }
triggers = { crons = ["${EVERY_SECOND}"] }
kv_namespaces = [{ binding = "NOTES", id = "notes" }]`

test("runs an author's own entry, binding and cron, and leaves an endpoint URL alone", async () => {
  const discord = await startDiscord()
  const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
  const endpoint = 'https://bot.example.com/secret/interactions'
  discord.state.application.interactions_endpoint_url = endpoint
  const root = temporaryProject({
    'wrangler.toml': WRANGLER_TOML.replace(/^main = .*/m, MAIN).replace('no_bundle = true', ''),
    '.dev.vars': `DISCORD_TOKEN=${DISCORD_TOKEN}\nDISCORD_API_BASE=${DISCORD_API_BASE}`,
    'commands/ping.ts': slashFile('ping'),
    'src/app.ts': ENTRY,
  })
  const bot = await serveProject({ root, port: 0, onLog() {} })
  onTestFinished(() => bot.stop().then(discord.close))

  await expect
    .poll(async () => (await fetch(`${bot.url}/mine`)).json())
    .toEqual({ cron: EVERY_SECOND })
  await expect.poll(() => discord.gateway.sessions()).toMatchObject([{ isConnected: true }])
  expect((await startLines(bot)).join('\n')).toContain(
    'Endpoint URL, at https://bot.example.com.\n',
  )
  expect(discord.state.application.interactions_endpoint_url).toBe(endpoint)
}, 180_000)
