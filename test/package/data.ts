import assert from 'node:assert/strict'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startDiscord } from '../../src/node/simulator/discord/index.ts'
import { serve, shell } from './shell.ts'

/** Moves an action's log entry from `guildhand mcp` to `guildhand serve`, and back to a new folder. */
export async function checkData(t, project) {
  const folder = `${project}-data`
  fs.mkdirSync(folder)
  const discord = await startDiscord({ deadlineMs: 60_000 })
  const { DISCORD_TOKEN, DISCORD_API_BASE } = discord.credentials
  const token = { DISCORD_TOKEN, DISCORD_API_BASE }
  const PROGRAM = join(project, 'node_modules/.bin/guildhand')
  // This is the machine's own Node, and not the project's newer one.
  const run = (words, data = 'first') =>
    shell(folder, `node "$PROGRAM" ${words}`, { ...token, PROGRAM, GUILDHAND_DATA_DIR: data })
  const actionsIn = (file) =>
    fs.readFileSync(join(folder, file), 'utf8').match(/^.*"space":"actions".*$/gm)

  fs.writeFileSync(join(folder, 'server.yaml'), 'version: 1\nroles:\n  - name: moved\n')
  await run('server apply --yes')
  assert.match(await run('data export 1.jsonl --mcp'), /logged action/)

  const started = serve(t, project, 'guildhand -- serve --port 0', /running at (\S+)\n/, token)
  t.after(() => discord.close())
  const { origin } = await started
  assert.match(await run(`data import 1.jsonl --url ${origin}`), /Imported .*logged action/)
  await run(`data export 2.jsonl --url ${origin}`)
  assert.deepEqual(actionsIn('2.jsonl'), actionsIn('1.jsonl'))
  assert.match(await run('data import 2.jsonl --mcp', 'second'), /Imported .*logged action/)

  // A runtime ends a moment after its last client.
  for (const data of ['first', 'second']) {
    const locks = join(folder, data, discord.ids.bot, 'locks')
    while (fs.readdirSync(locks).length > 0) await sleep(50, undefined, { signal: t.signal })
  }
}
