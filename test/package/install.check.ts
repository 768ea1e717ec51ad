// Run by `npm run test:package`. It installs from the registry, so `npm test` leaves it out.
import assert from 'node:assert/strict'
import { hash } from 'node:crypto'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative, resolve } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { startDiscord } from '../../src/node/simulator/discord/index.ts'
import { brokenLinks } from '../docs/links.ts'
import { PAGES, readPages, workerGuideFiles } from '../docs/pages.ts'
import { checkData } from './data.ts'
import { checkDeploy } from './deploy.ts'
import { checkExamples } from './examples.ts'
import { checkMcp } from './mcp.ts'
import { checkServe } from './serve.ts'
import { createProject, readJson, serve, shell } from './shell.ts'

const checkout = resolve(import.meta.dirname, '../..')
const scratch = fs.mkdtempSync(join(tmpdir(), 'guildhand-package-'))
const snapshot = join(scratch, 'snapshot')

const PAGE = 'node/playground/page'
const PAGE_LIBRARIES = ['preact', '@preact/signals', 'discord-markdown-parser']

// A copy of the working tree, so that packing and committing leave the checkout alone.
before(async () => {
  const files = await shell(checkout, 'git ls-files -z --cached --others --exclude-standard')
  for (const file of files.split('\0')) {
    if (file && fs.existsSync(join(checkout, file))) {
      fs.cpSync(join(checkout, file), join(snapshot, file))
    }
  }
  const author = '-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false'
  await shell(snapshot, `git init -q && git add -A && git ${author} commit -qm Snapshot`)
})
after(() => fs.rmSync(scratch, { recursive: true, force: true }))

async function pack() {
  fs.symlinkSync(join(checkout, 'node_modules'), join(snapshot, 'node_modules'))
  await shell(snapshot, 'npm pack --pack-destination ..')
  const tarball = fs.readdirSync(scratch).find((name) => name.endsWith('.tgz'))
  return join(scratch, tarball)
}

let packed: Promise<string>
const SOURCES = {
  tarball: () => (packed ??= pack()),
  git: async () => `git+${pathToFileURL(snapshot)}`,
}

const TYPED_COMMAND = `import { option, slash } from 'guildhand'
export default slash({
  name: 'double',
  description: 'Double a number',
  options: { value: option.integer({ description: 'A number', required: true }) },
  run: (ctx, { value }) => {
    // @ts-expect-error: fails if the shipped types are missing or loose
    value satisfies string
    // @ts-expect-error
    ctx.user.id satisfies number
    return 'Twice that is ' + value * 2
  },
})`

const READY_MADE_TEST = `import assert from 'node:assert/strict'
import { test } from 'node:test'
import { startBot } from 'guildhand/testing'
test('a ready-made command brings its job', async (t) => {
  const bot = await startBot()
  t.after(() => bot.close())
  await bot.run('/remind set', { in: '1h', text: 'Tea' })
  const { text } = await bot.advance('1h')
  // @ts-expect-error: fails if the shipped types are missing or loose
  text satisfies number
  assert.match(text, /Tea/)
  assert.match((await bot.callTool('list_roles')).text, /Moderators/)
})`

function checkInstall(kind, getSource) {
  const project = join(scratch, `from-${kind}`)
  const installed = join(project, 'node_modules/guildhand')
  const run = (line, variables?) => shell(project, line, variables)
  const write = (file, text) => fs.writeFileSync(join(project, file), text)
  const copiesOf = (name) =>
    Object.keys(readJson(join(project, 'package-lock.json')).packages).filter((path) =>
      path.endsWith(`node_modules/${name}`),
    )

  before(async () => createProject(project, await getSource()))

  test('the package has every asset, the page built, and no TypeScript source in dist', () => {
    const filesIn = (folder) => fs.readdirSync(folder, { recursive: true })
    const shipped = filesIn(join(installed, 'dist/src'))
    const assets = filesIn(join(snapshot, 'src')).filter(
      (file) => /\.(?!ts$)\w+$/.test(file) && !file.startsWith(PAGE),
    )
    assert.deepEqual(
      assets.filter((file) => !shipped.includes(file)),
      [],
    )
    assert.deepEqual(
      shipped.filter((file) => /(?<!\.d)\.tsx?$/.test(file)),
      [],
    )
    const page = join(installed, 'dist/src', PAGE)
    assert.deepEqual(filesIn(page).sort(), ['LICENSES.txt', 'main.css', 'main.js'])
    const licences = fs.readFileSync(join(page, 'LICENSES.txt'), 'utf8').split('\n')
    for (const name of PAGE_LIBRARIES) assert.ok(licences.includes(name), name)
  })

  test('every link in the installed docs resolves', () => {
    const pages = readPages(installed)
    assert.equal(pages.length, PAGES.length)
    assert.deepEqual(brokenLinks(installed, pages), [])
  })

  test('the libraries of the playground and of our own checks are not installed', () => {
    const { dependencies, devDependencies } = readJson(join(project, 'package.json'))
    const ours = Object.keys(readJson(join(snapshot, 'package.json')).devDependencies)
    // Miniflare depends on @types/ws, and @modelcontextprotocol/sdk on ajv.
    const wanted = [...Object.keys({ ...dependencies, ...devDependencies }), '@types/ws', 'ajv']
    const unwanted = ours.filter((name) => !wanted.includes(name))
    assert.deepEqual([...PAGE_LIBRARIES, ...unwanted].flatMap(copiesOf), [])
  })

  test('there is one copy of each large or bundled library', () => {
    for (const name of ['zod', 'wrangler', 'miniflare', 'workerd', '@ai-sdk/provider-utils']) {
      // Miniflare pins a zod for its own options, which never reaches the Worker.
      const copies = copiesOf(name).filter((path) => !path.endsWith('miniflare/node_modules/zod'))
      assert.deepEqual(copies, [`node_modules/${name}`])
    }
  })

  test('npm start serves the bot, and npm run send reaches it', { timeout: 180_000 }, async (t) => {
    const ready = /(http:\/\/127\.0\.0\.1:\d+)\/mcp/
    const { origin, output } = await serve(t, project, 'start -- --port 0', ready)
    assert.equal((await fetch(`${origin}/health`)).status, 200)
    const [, playground] = /playground: (http\S+)/.exec(output)
    for (const asset of ['/main.js', '/main.css']) {
      const response = await fetch(new URL(asset, playground))
      assert.equal(response.status, 200)
      assert.ok((await response.text()).length > 1000)
    }
    assert.match(await run('npm run send -- /ping'), /Pong!/)
  })

  // The last test of this file shows that both sources install the same code.
  if (kind !== 'tarball') return

  test('guildhand mcp runs on Node 20', { timeout: 180_000 }, (t) => checkMcp(t, project))

  test('npm run register gives the simulated Discord the commands', async (t) => {
    const discord = await startDiscord()
    t.after(() => discord.close())
    await run('npm run register', discord.credentials)
    const names = [...discord.state.commands.values()].map(({ name }) => name)
    assert.deepEqual(names.sort(), ['assistants', 'audit', 'cookie', 'ping'])
  })

  test('npm run dev answers a signed command, under wrangler', { timeout: 180_000 }, async (t) => {
    const discord = await startDiscord({ deadlineMs: 60_000 })
    t.after(() => discord.close())
    await run('npm run register', discord.credentials)
    const script = 'dev -- --ip 127.0.0.1 --port 0 --inspector-port 0'
    const { origin } = await serve(t, project, script, /Ready on (\S+)\n/, discord.credentials)
    discord.state.application.interactions_endpoint_url = `${origin}/interactions`
    const { failure, messages } = await discord.run('ping')
    assert.deepEqual([failure, messages[0]?.content], [undefined, 'Pong!'])
  })

  test('serve answers over the Gateway', { timeout: 180_000 }, (t) => checkServe(t, project))
  test('data moves between mcp and serve', { timeout: 180_000 }, (t) => checkData(t, project))

  test('wrangler builds it for a deploy, and no line of its config is missing', async () => {
    const output = await run('npx wrangler deploy --dry-run')
    assert.match(output, /Built 4 commands[\s\S]+env\.STORE/)
    assert.doesNotMatch(output, /lacks a line/)
  })

  test('npm test passes, with ready-made commands too', async () => {
    write('commands/remind.ts', "export { default } from 'guildhand/commands/remind'")
    write('commands/tag.ts', "export * from 'guildhand/commands/tag'")
    write('test/ready-made.test.ts', READY_MADE_TEST)
    assert.match(await run('npm test'), /pass 3\n.*fail 0/)
  })

  test('the project type-checks against the shipped declarations', async () => {
    write('commands/double.ts', TYPED_COMMAND)
    assert.equal(await run('npx --loglevel=error --no-update-notifier tsc'), '')
  })

  test('it installs and answers with the exact versions that 0.1.0 gave a project', async () => {
    await run('npm install --save-exact zod@4.6.7 wrangler@4.173.1')
    assert.match(await run('npm run send -- /ping'), /Pong!/)
  })

  test("an entry of the author's own type-checks, runs and is bundled by wrangler", async () => {
    const guide = workerGuideFiles()
    for (const folder of ['assets', 'src']) fs.mkdirSync(join(project, folder))
    for (const file of ['commands/rules.ts', 'src/app.ts']) write(file, guide[file])
    write('assets/rules.txt', 'Be kind.')
    const edit = (file, change) => write(file, change(fs.readFileSync(join(project, file), 'utf8')))
    edit('tsconfig.json', (json) => json.replace('"commands"', '"commands", "src"'))
    edit('wrangler.toml', (toml) =>
      toml
        .replace(
          /^main = (.*)/m,
          'main = "src/app.ts"\nalias = { "guildhand/worker" = "./.guildhand/worker/index.js" }',
        )
        .replace('no_bundle = true', '')
        .replace('[vars]', '[vars]\nBOT_PATH = "/discord"'),
    )
    assert.equal(await run('npx --loglevel=error --no-update-notifier tsc'), '')
    assert.match(await run('npm run send -- /rules'), /Be kind\./)
    assert.doesNotMatch(await run('npx wrangler deploy --dry-run'), /Warning:/)
  })

  test('npm run deploy takes it live', (t) => checkDeploy(t, project))
}

describe('a new project', { concurrency: true }, () => {
  for (const [kind, getSource] of Object.entries(SOURCES)) {
    describe(`installed from a ${kind} source`, { concurrency: 1 }, () =>
      checkInstall(kind, getSource),
    )
  }
  describe('with the examples', { concurrency: 1 }, () =>
    checkExamples(join(scratch, 'examples'), SOURCES.tarball),
  )
})

test('both sources install the same files', () => {
  const [fromTarball, fromGit] = Object.keys(SOURCES).map((kind) => {
    const installed = join(scratch, `from-${kind}/node_modules/guildhand`)
    const files = fs.readdirSync(installed, { recursive: true, withFileTypes: true })
    const paths = files.filter((one) => one.isFile()).map((one) => join(one.parentPath, one.name))
    // The built Worker's names depend on the folder that it was built in.
    const describeFile = (path) =>
      path.includes('mcp-worker')
        ? 'a part of the Worker of guildhand mcp'
        : `${relative(installed, path)} ${hash('sha256', fs.readFileSync(path))}`
    return paths.map(describeFile).sort()
  })
  assert.ok(fromTarball.length > 1000)
  assert.deepEqual(fromGit, fromTarball)
})
