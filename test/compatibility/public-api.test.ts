import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command } from 'commander'
import { expect, onTestFinished, test, vi } from 'vitest'
import { PATHS } from '../../src/mcp/oauth/paths.ts'
import { accessFor } from '../../src/mcp/scope.ts'
import { readConfig } from '../../src/node/build/config/index.ts'
import { moduleShape } from '../../src/node/build/guildscript/grammar.ts'
import { Place } from '../../src/node/build/problems.ts'
import { createRouter } from '../../src/routes.ts'
import { DURABLE_OBJECTS, PLUGINS } from '../../src/runtime/bindings.ts'
import { ROOT } from '../support/project.ts'
import { ENTRIES, installTypes } from './declarations.ts'
import { publicTypes } from './public-types.ts'

// A line that one of these snapshots loses is a broken promise: see docs/compatibility.md.

vi.mock('cloudflare:workers', () => ({ DurableObject: class {} }))
vi.mock('@cloudflare/workers-oauth-provider', () => ({}))
// The search for keys hands the build its tables as JSON.
vi.mock('smol-toml', async (actual) => ({ ...(await actual()), parse: JSON.parse }))

const source = (path) => readFileSync(join(ROOT, path), 'utf8')

function matchSnapshot(name, sections) {
  const text = Object.entries(sections).map(([heading, lines]) => {
    expect(lines, heading).not.toEqual([])
    return `// ---- ${heading} ----\n\n${lines.join('\n')}\n`
  })
  return expect(text.join('\n')).toMatchFileSnapshot(`__snapshots__/${name}.txt`)
}

test('the exports of every subpath keep their types', async () => {
  const { installed, remove } = installTypes()
  onTestFinished(remove)
  const entries = ENTRIES.flatMap(([subpath, types]) =>
    globSync(types, { cwd: installed })
      .filter((file) => !/[/\\]_/.test(file))
      .sort()
      .map((file) => ({
        name: join('guildhand', subpath.replace('*', /([^/\\]+)\.d\.ts$/.exec(file)[1])),
        file: join(installed, file),
      })),
  )
  const { exports, others } = publicTypes(entries.map(({ file }) => file))
  const texts = (declarations) => declarations.map(({ text }) => text)
  await matchSnapshot('types', {
    ...Object.fromEntries(entries.map(({ name }, index) => [name, texts(exports[index])])),
    'Part of those types, but not exported by name': texts(others),
  })
})

function usageOf(command, parent) {
  const name = `${parent} ${command.name()}`
  const words = command.registeredArguments.map((argument) => {
    const word = argument.name() + (argument.variadic ? '...' : '')
    return argument.required ? `<${word}>` : `[${word}]`
  })
  const flags = command.options.map(({ flags, mandatory, argChoices, defaultValue }) =>
    [
      `  ${flags}`,
      mandatory && 'required',
      argChoices?.join('|'),
      defaultValue !== undefined && `default ${JSON.stringify(defaultValue)}`,
    ]
      .filter(Boolean)
      .join('; '),
  )
  const inner = command.commands.flatMap((subcommand) => usageOf(subcommand, name))
  return [[name, ...words].join(' '), ...flags, ...inner]
}

test('the command line keeps its subcommands and flags', async () => {
  // Importing cli.ts would run it.
  const table = source('scripts/cli.ts').matchAll(/(\w+): \(\) => import\('(.+)'\)/g)
  const lines = []
  for (const [, name, file] of table) {
    const command = new Command(name)
    const { define } = await import(join(ROOT, 'scripts', file))
    define(command)
    lines.push(...usageOf(command, 'guildhand'))
  }
  await matchSnapshot('cli', { 'Subcommands and flags': lines })
})

const UNKNOWN = 'q'.repeat(40)

/** The list in the message with which `attempt` is refused. */
function listIn(pattern, attempt) {
  try {
    attempt()
  } catch (error) {
    return pattern.exec(error.message)[1].split(', ')
  }
  return []
}

test('the Worker keeps its routes, objects and settings', async () => {
  const plugins = []
  for (const { name } of PLUGINS) {
    plugins.push((await import(`../../src/${name}/plugin.ts`)).plugin({}, () => []))
  }
  const objects = [DURABLE_OBJECTS, ...PLUGINS.map((plugin) => plugin.objects)]
  const asking = (query) => () => accessFor({}, new URLSearchParams(query))
  const routes = createRouter({}, plugins).routes.map(({ method, path }) => `${method} ${path}`)
  await matchSnapshot('worker', {
    Routes: [...new Set(routes)],
    'Routes of sign-in': Object.values(PATHS),
    'Parameters of /mcp': listIn(/takes (.+), and not/, asking(UNKNOWN)),
    Toolsets: listIn(/Choose from: (.+);/, asking(`toolsets=${UNKNOWN}`)),
    'Durable Objects': objects.flatMap(Object.entries).map((pair) => pair.join(' = ')),
    Settings: source('src/settings/variables.ts').match(/(?<=^ {2})[A-Z_]+(?=: \{)/gm),
  })
})

/** The ways in which a key can hold a table: itself, in a list, or under a name of the author's. */
const NESTINGS = {
  '': (table) => table,
  '[]': (table) => [table],
  '.<name>': (table) => ({ NAME: table }),
}

/** Every key, found by giving each table an unknown one and reading what the build offers instead. */
function keysUnder(path, problemsOf) {
  for (const [suffix, nest] of Object.entries(NESTINGS)) {
    const offer = new RegExp(`${UNKNOWN}: is (?:not a field here|ignored)[^:]*: (.+)\\.$`, 'm')
    const keys = offer.exec(problemsOf(nest({ [UNKNOWN]: 1 })).join('\n'))?.[1].split(', ')
    if (!keys) continue
    return keys.flatMap((key) =>
      keysUnder(`${path}${suffix}${path && '.'}${key}`, (value) =>
        problemsOf(nest({ [key]: value })),
      ),
    )
  }
  return [path]
}

test('config.toml and GuildScript keep their keys', async () => {
  function configProblems(value) {
    const problems = []
    readConfig(JSON.stringify(value), problems, {
      root: ROOT,
      warnings: problems,
      declarations: [],
    })
    return problems
  }
  function scriptProblems(value) {
    const problems = []
    moduleShape(value, new Place(problems, 'a.fxgs'))
    return problems
  }
  await matchSnapshot('config', {
    'config.toml': keysUnder('', configProblems),
    GuildScript: keysUnder('', scriptProblems),
  })
})
