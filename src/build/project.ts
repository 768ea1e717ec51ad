import { realpathSync, statSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import type { Declaration } from '../command/app.ts'
import { GuildhandError } from '../config/errors.ts'
import { type CommandJson, commandJson, isCommand, sizeOf } from './command-json.ts'
import { evaluateFiles } from './evaluate.ts'
import { findCommandFiles } from './find-files.ts'
import { buildFailure, Place } from './problems.ts'
import { isData } from './rules/checks.ts'
import { KINDS } from './rules/kinds.ts'
import { checkTranslationsDiffer } from './rules/names.ts'

const MAX_COMMAND_SIZE = 8000

export interface ProjectOptions {
  root: string
  /** Default: `commands`, under the root. */
  commandsDir?: string
}

export interface Found {
  /** From the project's root, with forward slashes. */
  file: string
  exportName: string
  /** What the Worker finds it by: a command's name, a listener's event. */
  name: string
  value: Declaration
  place: Place
}

export interface ProjectCommand {
  file: string
  json: CommandJson
}

export interface Project {
  root: string
  declarations: Found[]
  commands: ProjectCommand[]
  warnings: string[]
}

function isDeclaration(value: unknown): value is Declaration & Record<string, unknown> {
  return isData(value) && typeof value.kind === 'string' && Object.hasOwn(KINDS, value.kind)
}

function collect(modules: Map<string, object>, problems: string[]): Found[] {
  const found = new Map<Declaration, Found>()
  for (const [file, exports] of modules) {
    const entries = Object.entries(exports)
    for (const [exportName, value] of entries) {
      if (!isDeclaration(value) || found.has(value)) continue
      const label = exportName === 'default' ? file : `${file} (export ${exportName})`
      const name = String(value[KINDS[value.kind].key])
      found.set(value, { file, exportName, name, value, place: new Place(problems, label) })
    }
    if (entries.some(([, value]) => isDeclaration(value))) continue
    new Place(problems, file).report(
      'exports no declaration. Add `export default slash({ … })`, ' +
        'or start the file\'s name with "_" if it is not a command.',
    )
  }
  return [...found.values()]
}

function checkOne({ value, place }: Found): void {
  if (!place.passes(() => KINDS[value.kind].check(value, place)) || !isCommand(value)) return
  const size = sizeOf(commandJson(value))
  if (size <= MAX_COMMAND_SIZE) return
  place.report(
    `its names, descriptions and choices come to ${size} characters. ` +
      `Discord allows ${MAX_COMMAND_SIZE}. Shorten them, or split the command.`,
  )
}

function checkTogether(declarations: Found[]): void {
  for (const [kind, siblings] of Map.groupBy(declarations, ({ value }) => value.kind)) {
    // Any number of listeners may share an event.
    if (kind === 'listener') continue
    const { label, key, max = Number.POSITIVE_INFINITY } = KINDS[kind]
    for (const one of siblings) {
      const first = siblings.find(({ name }) => name === one.name)
      if (first === one || !(key in one.value)) continue
      one.place.at(key).report(`the ${label} "${one.name}" is also in ${first?.place}. Rename one.`)
    }
    siblings[max]?.place.report(
      `is ${label} number ${max + 1} of ${siblings.length}. Discord allows ${max}.`,
    )
    checkTranslationsDiffer(siblings, 'commands')
  }
}

/** Finds, evaluates and checks a project's command files. Throws with every problem at once. */
export async function loadProject(options: ProjectOptions): Promise<Project> {
  const commandsDir = resolve(options.root, options.commandsDir ?? 'commands')
  if (!statSync(commandsDir, { throwIfNoEntry: false })?.isDirectory()) {
    throw new GuildhandError(
      'NO_COMMANDS_FOLDER',
      `There is no folder ${commandsDir}. Run this in the project's root, or create the folder.`,
    )
  }
  // esbuild reports real paths, and problems are named from the root.
  const root = realpathSync(options.root)
  const files = findCommandFiles(realpathSync(commandsDir)).map((path) =>
    relative(root, path).replaceAll('\\', '/'),
  )

  const problems: string[] = []
  const declarations = collect(await evaluateFiles(root, files, problems), problems)
  for (const found of declarations) checkOne(found)
  checkTogether(declarations)
  if (problems.length > 0) throw buildFailure(problems)

  const commands = declarations.flatMap(({ file, value }) =>
    isCommand(value) ? [{ file, json: commandJson(value) }] : [],
  )
  const warnings = files.length > 0 ? [] : [`${commandsDir} has no command files.`]
  return { root, declarations, commands, warnings }
}
