import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { chunkOf, chunksFrom, coreChunks, sizeOf } from '../../../src/node/build/chunks.ts'
import { packageFile } from '../../../src/node/build/esbuild-setup.ts'
import { buildProject } from '../../../src/node/build/index.ts'
import { makeProject } from '../../support/project.ts'

const command = (name, run, imports = '') => ({
  [`commands/${name}.ts`]: `import { slash } from 'guildhand'\n${imports}
    export default slash({ name: '${name}', description: 'Has tools, and may ask', run: ${run} })`,
})
const project = makeProject({
  ...command('plain', '() => "Hello"'),
  ...command('store', '(ctx) => ctx.store.app.get("a")'),
  ...command('tool', '(ctx) => ctx.tools.call("list_roles", {})'),
  ...command('unpacked', '({ tools: { call } }) => call("list_roles", {})'),
  ...command('helped', '(ctx) => help(ctx)', 'import { help } from "./_help.ts"'),
  ...command('confirm', '(ctx) => ctx.confirm("Sure?")'),
  ...command('zod', '() => z.string().parse("a")', 'import * as z from "zod"'),
  ...command('later', 'async () => (await import("zod")).string().parse("a")'),
  ...command('ai', '(ctx) => assist(ctx, "Hi")', 'import { assist } from "guildhand/ai"'),
  'commands/_help.ts': 'export const help = (ctx) => ctx.tools.call("list_roles", {})',
})
const { metafile } = await buildProject({ root: project.root, signIn: true })
afterAll(project.remove)

test('the build finds the commands that load heavy code', () => {
  const core = [...coreChunks(metafile)].map((path) => readFileSync(join(project.root, path)))
  const heavy = JSON.parse(/heavy:(\{.*?\})/.exec(core.join())[1])
  const names = ['ai', 'confirm', 'helped', 'later', 'tool', 'unpacked', 'zod']
  expect(Object.keys(heavy)).toEqual(names.map((name) => `slash:${name}`))
})

const MCP = ['mcp/endpoint']
const MEMBER = [...MCP, 'mcp/oauth/index']
const REPLY = ['discord/rich-message', 'discord/webhook']

// Each row lists the modules that the Worker imports lazily for that kind of request.
test.each([
  ['an MCP call or list', 70, MCP],
  ["a member's MCP call", 80, MEMBER],
  ["a member's 2026 stream", 90, [...MEMBER, 'mcp/modern/listen']],
  ["a member's 2025 stream", 90, [...MEMBER, 'mcp/legacy/get-stream']],
  ['a call through the hub', 90, ['routes', 'mcp/hub/endpoint']],
  ['a step of signing in', 100, ['routes', ...MEMBER]],
  ['/metrics', 100, ['routes', ...MCP, 'mcp/metrics']],
  ['/health', 90, ['routes', 'operator/warnings']],
  ['a heavy command or button', 50, ['interactions/heavy/client']],
  ['autocomplete', 50, ['interactions/autocomplete', 'interactions/heavy/client']],
  ['a light button', 75, ['interactions/persistent-components', 'interactions/edits', ...REPLY]],
  [
    'a light command',
    90,
    ['store/store-client', 'discord/transport', 'discord/message-routes', ...REPLY],
  ],
  ['a click in a conversation', 50, ['interactions/conversation/session-client']],
  [
    'an approval click',
    55,
    ['interactions/persistent-components', 'interactions/conversation/session-client'],
  ],
  ['a webhook event', 70, ['routes', 'interactions/webhook-events', 'interactions/heavy/client']],
  ['a route', 70, ['routes', 'handlers/run-route', 'interactions/heavy/client']],
  ['the cron', 100, ['handlers/recurring-jobs']],
])('for %s, the Worker loads under %i kB', (_kind, kilobytes, modules) => {
  const roots = modules.map((module) => chunkOf(metafile, packageFile(`src/${module}`)))
  expect(roots).not.toContain(undefined)
  const loaded = chunksFrom(metafile, [...coreChunks(metafile), ...roots])
  expect(sizeOf(metafile, loaded)).toBeLessThan(kilobytes * 1000)
})

test('all else that an MCP call could load in the Worker is for sign-in, streams or metrics', () => {
  const known = coreChunks(metafile)
  const endpoint = chunkOf(metafile, packageFile('src/mcp/endpoint'))
  const lazy = [...chunksFrom(metafile, [endpoint], { known })]
    .flatMap((path) => metafile.outputs[path].imports)
    .filter(({ kind }) => kind === 'dynamic-import')
    .map(({ path }) => metafile.outputs[path].entryPoint.replace(/.*[\\/]mcp[\\/]/, ''))
  expect(lazy.sort()).toEqual([
    'legacy/get-stream.ts',
    'metrics.ts',
    'modern/listen.ts',
    'oauth/index.ts',
  ])
})
