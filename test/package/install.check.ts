// Run by `npm run test:package`. It installs from the registry, so `npm test` leaves it out.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { after, before, test } from 'node:test'

const checkout = resolve(import.meta.dirname, '../..')
const project = mkdtempSync(join(tmpdir(), 'guildhand-package-'))
const env = { ...process.env, WRANGLER_SEND_METRICS: 'false', CLOUDFLARE_CF_FETCH_ENABLED: 'false' }

const run = (command, args, cwd = project) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', timeout: 300_000 })
const guildhand = (...args) => run(join(project, 'node_modules/.bin/guildhand'), args)
const write = (file, text) => writeFileSync(join(project, file), text)

before(() => {
  run('npm', ['pack', '--pack-destination', project], checkout)
  const [tarball] = readdirSync(project)
  const allowScripts = { esbuild: true, workerd: true }
  write('package.json', JSON.stringify({ private: true, type: 'module', allowScripts }))
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', `./${tarball}`])
  copyFileSync(join(checkout, 'wrangler.toml'), join(project, 'wrangler.toml'))
  mkdirSync(join(project, 'commands'))
  write(
    'commands/double.ts',
    `import { option, slash } from 'guildhand'
    export default slash({
      name: 'double',
      description: 'Double a number',
      options: { value: option.integer({ description: 'A number', required: true }) },
      run: (_ctx, { value }) => {
        // @ts-expect-error: fails if the shipped types are missing or loose
        value satisfies string
        return 'Twice that is ' + value * 2
      },
    })`,
  )
})
after(() => rmSync(project, { recursive: true, force: true }))

test('the installed CLI lists its subcommands', () => {
  assert.match(guildhand('--help'), /start[\s\S]+build[\s\S]+register[\s\S]+send/)
})

test('a one-command project builds, and answers in workerd', () => {
  assert.match(guildhand('build'), /Built 1 command /)
  assert.match(guildhand('send', '/double value:21'), /Twice that is 42/)
})

test('a ready-made command can be exported again', () => {
  write('commands/ping.ts', "export { default } from 'guildhand/commands/ping'")
  assert.match(guildhand('build'), /Built 2 commands/)
})

test('the project type-checks against the shipped declarations', () => {
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', skipLibCheck: true }
  write('tsconfig.json', JSON.stringify({ compilerOptions, include: ['commands'] }))
  assert.equal(run(join(checkout, 'node_modules/.bin/tsc'), ['-p', project]), '')
})
