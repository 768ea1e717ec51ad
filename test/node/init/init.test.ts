import { exec } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { parse } from 'smol-toml'
import { expect, test } from 'vitest'
import { loadProject } from '../../../src/node/build/project.ts'
import { missingWranglerLines } from '../../../src/node/build/wrangler-config.ts'
import { workerName } from '../../../src/node/init/name.ts'
import { runCli, temporaryProject, WRANGLER_TOML } from '../../support/project.ts'

const init = (root, ...words) => runCli(root, ['init', '--yes', ...words])
const read = (root, file) => readFileSync(join(root, file), 'utf8')
const contents = (root) =>
  Object.fromEntries(
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => [join(parentPath, name), read(parentPath, name)]),
  )

test("a new project has the Worker's own settings, and a second run changes nothing", async () => {
  const root = temporaryProject({
    'package.json': '{ "dependencies": { "guildhand": "file:a.tgz" } }',
  })
  const first = await init(root, '--name', 'My Bot')
  expect(first).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('npm start') })
  const { build: _, ...settings } = parse(read(root, 'wrangler.toml'))
  expect(settings).toEqual({ ...parse(WRANGLER_TOML), name: 'my-bot' })
  expect(missingWranglerLines(root)).toEqual([])

  const before = contents(root)
  const second = await init(root)
  expect([second.code, second.stderr, second.stdout.includes('Wrote')]).toEqual([0, '', false])
  expect(contents(root)).toEqual(before)
})

test.each([
  ['a new project', {}],
  [
    'one that has /audit already',
    { 'commands/staff.ts': "export * from 'guildhand/commands/audit'" },
  ],
])('%s is strict, and has /assistants and /audit once each', async (_, files) => {
  const root = temporaryProject(files)
  await init(root)
  expect(parse(read(root, 'wrangler.toml')).vars).toEqual({ SAFETY: 'strict' })
  const names = (await loadProject({ root })).commands.map(({ json }) => json.name)
  expect(names.sort()).toEqual(['assistants', 'audit', 'cookie', 'ping'])
})

test('what is there is kept, and what it lacks is named', async () => {
  const manifest = { type: 'commonjs', scripts: { test: 'jest' }, dependencies: { wrangler: '4' } }
  const files = { 'commands/ping.ts': 'mine', '.gitignore': 'node_modules', 'wrangler.jsonc': '{}' }
  const saved = `\uFEFF${JSON.stringify(manifest, null, '\t').replaceAll('\n', '\r\n')}`
  const root = temporaryProject({ ...files, 'package.json': saved })
  const { stderr } = await init(root)

  for (const [file, text] of Object.entries(files)) expect(read(root, file)).toBe(text)
  expect(readdirSync(root)).not.toContain('wrangler.toml')
  expect(readdirSync(join(root, 'test'))).toEqual(['commands.test.mts'])
  const merged = JSON.parse(read(root, 'package.json'))
  expect(merged).toMatchObject({ ...manifest, devDependencies: { node: expect.any(String) } })
  expect(stderr).toContain('does not list guildhand')
  expect(merged.devDependencies.wrangler).toBeUndefined()
  expect(read(root, 'package.json')).toMatch(/^\{\r\n\t"/)
  expect(stderr).toMatch(/keeps its "test" script.*\.dev\.vars.*wrangler\.jsonc lacks a line/s)
})

test("npm's placeholder test script is replaced, and the ways to go live get scripts", async () => {
  const root = temporaryProject({})
  await promisify(exec)('npm init -y --offline --no-update-notifier', { cwd: root })
  const { stdout, stderr } = await init(root)
  expect(JSON.parse(read(root, 'package.json')).scripts).toMatchObject({
    test: 'node --test',
    serve: 'guildhand serve',
    deploy: 'guildhand deploy',
  })
  expect(stderr).not.toContain('keeps its')
  expect(stdout).toMatch(/npm run serve.*npm run deploy/s)
})

test.each([
  ['BAD_PACKAGE_JSON', { 'package.json': '{,' }, ['--yes']],
  ['FILE_IN_THE_WAY', { test: '' }, ['--yes']],
  ['NO_TERMINAL', {}, []],
])('%s is refused before anything is written', async (code, files, flags) => {
  const root = temporaryProject(files)
  const result = await runCli(root, ['init', ...flags])
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(code) })
  expect(readdirSync(root)).toEqual(Object.keys(files))
})

test.each([
  ['Café "Bot"', 'cafe-bot'],
  ['机器人', 'bot'],
  [`${'a'.repeat(62)} b`, 'a'.repeat(62)],
])('the folder %s names the Worker %s', (folder, name) => {
  expect(workerName(folder)).toBe(name)
})
