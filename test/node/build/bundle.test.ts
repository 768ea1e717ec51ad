import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { buildProject, loadProject } from '../../../src/node/build/index.ts'
import { missingWranglerLines } from '../../../src/node/build/wrangler-config.ts'
import { slashFile, temporaryProject } from '../../support/project.ts'

const checkout = join(import.meta.dirname, '../../..')

test('all that /ping loads is under 60 kB, with no zod, REST client or other command', async () => {
  const { metafile, warnings } = await buildProject({
    root: checkout,
    outDir: temporaryProject({}),
  })
  const { outputs } = metafile
  const roots = ['generated:entry', `lazy:${join(checkout, 'commands/ping.ts')}`]
  const loaded = new Set(
    Object.keys(outputs).filter((path) => roots.includes(outputs[path].entryPoint)),
  )
  expect(loaded.size).toBe(2)
  for (const path of loaded) {
    for (const { kind, external, path: next } of outputs[path].imports) {
      if (kind === 'import-statement' && !external) loaded.add(next)
    }
  }
  const chunks = [...loaded].map((path) => outputs[path])
  const inputs = chunks.flatMap((chunk) => Object.keys(chunk.inputs))
  expect(chunks.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(60_000)
  expect(inputs.filter((path) => /\/(zod|@discordjs|discord-api-types)\//.test(path))).toEqual([])
  expect(inputs.filter((path) => path.startsWith('commands/'))).toEqual(['commands/ping.ts'])
  expect(warnings).toEqual([])
})

test.each([
  ['', false],
  ['kv_namespaces = [{ binding = "OAUTH_KV" }]', true],
  ['[[env.live.kv_namespaces]]\nbinding = "OAUTH_KV"', true],
])('with %j in wrangler.toml, sign-in is built: %s', async (toml, isBuilt) => {
  const root = temporaryProject({ 'commands/one.ts': slashFile('one'), 'wrangler.toml': toml })
  const outputs = Object.entries((await buildProject({ root })).metafile.outputs)
  const modules = outputs.filter(([path]) => path.endsWith('.js')).map(([, output]) => output)
  const inputs = modules.flatMap((output) => Object.keys(output.inputs)).join()
  expect(inputs.includes('workers-oauth-provider')).toBe(isBuilt)
  expect(inputs).not.toContain('zod/v4/locales/de.js')
  expect(inputs).not.toContain('@ai-sdk/anthropic')
  // workerd copies all of it at every start, so growth should be a decision.
  const size = modules.reduce((sum, { bytes }) => sum + bytes, 0)
  expect(size).toBeLessThan(isBuilt ? 2_120_000 : 1_980_000)
})

test("this bot's registered commands change only on purpose", async () => {
  const { commands } = await loadProject({ root: checkout })
  await expect(`${JSON.stringify(commands, null, 2)}\n`).toMatchFileSnapshot(
    '__snapshots__/commands.json',
  )
})

test('a build removes stale chunks, and a failed one changes nothing', async () => {
  const root = temporaryProject({
    'commands/keep.ts': slashFile('keep'),
    'commands/gone.ts': slashFile('gone'),
  })
  const { outDir, entry } = await buildProject({ root })
  const chunks = () => readdirSync(join(outDir, 'chunks')).join()
  expect(chunks()).toContain('gone-')
  rmSync(join(root, 'commands/gone.ts'))
  await buildProject({ root })
  expect(chunks()).not.toContain('gone-')

  const before = readFileSync(entry, 'utf8')
  writeFileSync(join(root, 'commands/keep.ts'), slashFile('BAD'))
  await expect(buildProject({ root })).rejects.toMatchObject({ code: 'BUILD_FAILED' })
  expect(readFileSync(entry, 'utf8')).toBe(before)
})

test.each([
  ['wrangler.toml', 'compatibility_date = "2026-11-16"', 'compatibility_date = "2026-11-17"'],
  ['wrangler.toml', 'name = "bot"', '{ name = "DISCORD_API", class_name = "DiscordApi" }'],
  [
    'wrangler.jsonc',
    '{ /* bot */ "name": "bot", }',
    '{ "name": "DISCORD_API", "class_name": "DiscordApi" }',
  ],
])('a binding that %s lacks is printed as the line to add', (file, contents, line) => {
  expect(missingWranglerLines(temporaryProject({ [file]: contents })).join('\n')).toContain(line)
})
