import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { readTextFile } from '../build/text-file.ts'

type ManifestSection = 'scripts' | 'dependencies' | 'devDependencies' | 'allowScripts'
type Manifest = UnknownRecord & Partial<Record<ManifestSection, UnknownRecord>>

const SECTIONS: ManifestSection[] = ['scripts', 'dependencies', 'devDependencies', 'allowScripts']
const SCRIPTS = {
  start: 'guildhand start',
  send: 'guildhand send',
  test: 'node --test',
  // The build writes the types of the project's own tools.
  types: 'guildhand build && tsc',
  build: 'guildhand build',
  dev: 'guildhand dev',
  register: 'guildhand register',
  doctor: 'guildhand doctor',
  serve: 'guildhand serve',
  deploy: 'guildhand deploy',
  guildhand: 'guildhand',
}
/** The `test` script that `npm init` writes. Nobody chose it, and it always fails. */
const NPM_PLACEHOLDER = 'echo "Error: no test specified" && exit 1'
/** Each takes its range from Guildhand's own devDependencies, and so does zod. */
const TOOLS = ['@cloudflare/workers-types', '@types/node', 'node', 'typescript', 'wrangler']

const require = createRequire(import.meta.url)
const own: Manifest = require('guildhand/package.json')

/** Guildhand's own folder, wherever it is installed. */
export const OWN_FOLDER: string = dirname(require.resolve('guildhand/package.json'))

export interface MergedManifest {
  /** Undefined when there is nothing to add. */
  text?: string
  isModule: boolean
  warnings: string[]
}

function parse(text: string): Manifest {
  const refuse = (problem: string) =>
    new GuildhandError('BAD_PACKAGE_JSON', `package.json ${problem}. Fix it, and run this again.`)
  let manifest: Manifest
  try {
    manifest = JSON.parse(text.trim() || '{}')
  } catch (error) {
    throw refuse(`is not JSON: ${describeError(error)}`)
  }
  if (!isRecord(manifest)) throw refuse('is not an object')
  const malformed = SECTIONS.find((name) => name in manifest && !isRecord(manifest[name]))
  if (malformed) throw refuse(`has a "${malformed}" that is not an object`)
  return manifest
}

/** Those of `names` that the project does not list, each with the range that Guildhand uses. */
function missingPackages(manifest: Manifest, names: string[]): UnknownRecord {
  const present = { ...manifest.dependencies, ...manifest.devDependencies }
  return Object.fromEntries(
    names.filter((name) => !(name in present)).map((name) => [name, own.devDependencies?.[name]]),
  )
}

/** Adds what is missing to the project's package.json, keeping its values and its indentation. */
export function mergeManifest(path: string, name: string): MergedManifest {
  const before = existsSync(path) ? readTextFile(path) : ''
  const theirs = parse(before)
  // A package with an entry point has code of its own, whose meaning "type" would change.
  const isNew = !('main' in theirs || 'bin' in theirs || 'exports' in theirs)
  const merged: Manifest = {
    ...(isNew && !('name' in theirs) && { name, private: true }),
    ...theirs,
    ...(isNew && !('type' in theirs) && { type: 'module' }),
  }
  const additions: Record<ManifestSection, UnknownRecord | undefined> = {
    scripts: SCRIPTS,
    dependencies: missingPackages(theirs, ['zod']),
    devDependencies: missingPackages(theirs, TOOLS),
    allowScripts: own.allowScripts,
  }
  for (const section of SECTIONS) {
    // The project's entries are spread first to keep their order, and last to keep their values.
    const table = { ...theirs[section], ...additions[section], ...theirs[section] }
    if (Object.keys(table).length > 0) merged[section] = table
  }
  if (merged.scripts?.test === NPM_PLACEHOLDER) merged.scripts.test = SCRIPTS.test

  const warnings = Object.entries(SCRIPTS)
    .filter(([script, command]) => merged.scripts?.[script] !== command)
    .map(([script, command]) => `package.json keeps its "${script}" script. Ours is: ${command}`)
  // Only the author knows where theirs came from: a tarball, a git URL or a registry.
  if ('guildhand' in missingPackages(theirs, ['guildhand'])) {
    warnings.push('package.json does not list guildhand. Run: npm install <its tarball or git URL>')
  }
  const indent = /^[ \t]+(?=")/m.exec(before)?.[0] ?? 2
  const newline = before && readFileSync(path).includes('\r') ? '\r\n' : '\n'
  const text = `${JSON.stringify(merged, null, indent)}\n`.replaceAll('\n', newline)
  const isSame = JSON.stringify(merged) === JSON.stringify(theirs)
  return { text: isSame ? undefined : text, isModule: merged.type === 'module', warnings }
}
