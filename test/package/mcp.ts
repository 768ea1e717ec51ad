import assert from 'node:assert/strict'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { startDiscord } from '../../src/node/simulator/discord/index.ts'
import { shell } from './shell.ts'

const OLDEST_NODE = '20.12.0'

/** The machine's own Node may be any version, so the oldest that we support is installed. */
async function installOldestNode(folder) {
  const manifest = { dependencies: { node: OLDEST_NODE }, allowScripts: { node: true } }
  fs.writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest))
  await shell(folder, 'npm install --no-audit --no-fund')
  const node = join(folder, 'node_modules/node/bin/node')
  assert.equal(
    await shell(folder, '"$OLD_NODE" --version', { OLD_NODE: node }),
    `v${OLDEST_NODE}\n`,
  )
  return node
}

/** Does what an owner does: runs --setup in a folder that is no project, and uses what it prints. */
export async function checkMcp(t, project) {
  const folder = `${project}-mcp`
  fs.mkdirSync(folder)
  const discord = await startDiscord({ deadlineMs: 30_000 })
  t.after(() => discord.close())
  const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
  const variables = {
    DISCORD_TOKEN,
    DISCORD_API_BASE,
    GUILDHAND_DATA_DIR: join(folder, 'data'),
    OLD_NODE: await installOldestNode(folder),
    PROGRAM: join(project, 'node_modules/.bin/guildhand'),
  }
  const run = (words) => shell(folder, `"$OLD_NODE" "$PROGRAM" ${words}`, variables)
  const [printed] = /^\{$.*?^\}$/ms.exec(await run('mcp --setup'))
  const { command, args, env } = JSON.parse(printed).mcpServers.guildhand
  assert.equal(command, fs.realpathSync(variables.OLD_NODE))

  const client = new Client({ name: 'test', version: '1' })
  t.after(() => client.close())
  const server = { command, args, env: { ...env, DISCORD_TOKEN }, cwd: folder, stderr: 'ignore' }
  await client.connect(new StdioClientTransport(server))
  const hasRole = () => [...discord.state.roles.values()].some(({ name }) => name === 'filed')

  fs.writeFileSync(join(folder, 'server.yaml'), 'version: 1\nroles:\n  - name: filed\n')
  assert.match(await run('server apply --yes'), /Applied/)
  assert.ok(hasRole())

  await client.callTool({ name: 'delete_role', arguments: { role_id: 'filed' } })
  const card = [...discord.state.messages.values()].at(-1)
  await discord.click(card.id, card.components[0].components[0].custom_id, { as: 'owner' })
  while (hasRole()) await sleep(50, undefined, { signal: t.signal })

  await client.close()
  const locks = join(env.GUILDHAND_DATA_DIR, discord.ids.bot, 'locks')
  while (fs.readdirSync(locks).length > 0) await sleep(50, undefined, { signal: t.signal })
}
