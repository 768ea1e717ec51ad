import { resolve } from 'node:path'
import type { Metafile, OutputFile } from 'esbuild'
import type { App } from '../../handlers/app.ts'
import type { CommandNode } from '../../handlers/commands.ts'
import { chunkOf, chunksFrom, coreChunks, sizeOf } from './chunks.ts'
import type { Project } from './project.ts'
import { CATALOG_KINDS } from './rules/kinds.ts'

/** The entry holds this as the `heavy` of its `App`, until the bundle exists. */
export const HEAVY_PLACEHOLDER = '"guildhand-heavy-handlers-go-here"'

/** The free plan gives a Worker request 10 ms of CPU, and a new isolate must first compile the code. */
const MAX_LIGHT_BYTES = 30_000
/** The members of `ctx` that load the pipeline or the planner of questions, with no import to show it. */
const HEAVY_MEMBERS = '(tools|ask|confirm|sleep)'
/** Finds one in minified code, as a property or destructured. A false match only moves a handler. */
const USES_HEAVY_MEMBER = new RegExp(`\\.${HEAVY_MEMBERS}\\b|[{,]${HEAVY_MEMBERS}:[\\w{$]`)
/** These never run in the Worker by themselves. */
const OTHER_KINDS = [...CATALOG_KINDS, 'job', 'middleware']

function privateNames(name: string, node: Partial<CommandNode>, inherited = false): string[] {
  const isPrivate = node.ephemeral ?? inherited
  if (!node.subcommands) return isPrivate ? [name] : []
  return Object.entries(node.subcommands).flatMap(([part, child]) =>
    privateNames(`${name} ${part}`, child, isPrivate),
  )
}

/** Finds the handlers that load too much to run in the Worker. Middleware counts towards each one. */
function findHeavy(
  { root, declarations }: Project,
  metafile: Metafile,
  files: OutputFile[],
): App['heavy'] {
  const known = coreChunks(metafile)
  const texts = new Map(files.map((file) => [file.path, file]))
  const middleware = declarations.filter(({ value }) => value.kind === 'middleware')
  const isHeavy = (file: string): boolean => {
    const roots = [file, ...middleware.map((found) => found.file)].flatMap(
      (each) => chunkOf(metafile, resolve(root, each)) ?? [],
    )
    const chunks = chunksFrom(metafile, roots, { known, lazy: true })
    return (
      sizeOf(metafile, chunks) > MAX_LIGHT_BYTES ||
      [...chunks].some((path) => USES_HEAVY_MEMBER.test(texts.get(resolve(root, path))?.text ?? ''))
    )
  }
  const heavy = declarations
    .filter(({ value, file }) => !OTHER_KINDS.includes(value.kind) && isHeavy(file))
    .map(({ name, value }) => [`${value.kind}:${name}`, privateNames(name, value as CommandNode)])
  return heavy.length > 0 ? Object.fromEntries(heavy) : undefined
}

/**
 * Writes into the bundle which handlers are heavy. The entry's code comes last in its chunk, so no
 * source map of another file is shifted.
 */
export function stampHeavyHandlers(
  project: Project,
  metafile: Metafile,
  files: OutputFile[],
): void {
  const table = JSON.stringify(findHeavy(project, metafile, files)) ?? 'void 0'
  const core = new Set([...coreChunks(metafile)].map((path) => resolve(project.root, path)))
  for (const file of files.filter(({ path }) => core.has(path))) {
    file.contents = Buffer.from(file.text.replace(HEAVY_PLACEHOLDER, () => table))
  }
}
