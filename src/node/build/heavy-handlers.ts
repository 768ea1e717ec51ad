import { resolve } from 'node:path'
import type { Metafile, OutputFile } from 'esbuild'
import type { App } from '../../handlers/app.ts'
import type { CommandNode } from '../../handlers/commands.ts'
import { chunkOf, chunksFrom, coreChunks, sizeOf } from './chunks.ts'
import type { Project } from './project.ts'

/** The entry holds this as the `heavy` of its `App`, until the bundle exists. */
export const HEAVY_PLACEHOLDER = '"guildhand-heavy-handlers-go-here"'

/** The free plan gives a Worker request 10 ms of CPU, and a new isolate must first compile the code. */
const MAX_LIGHT_BYTES = 30_000
/**
 * `ctx.tools` loads the pipeline and zod, and `ctx.ask` the planner of forms, with no import to show
 * it. This finds either as a property, or destructured, in minified code. A false match is harmless.
 */
const HEAVY_MEMBER = /\.(tools|ask)\b|[{,](tools|ask):[\w$]+[,}]|[{,]tools:\{/
/** The kinds of declaration that an interaction or a webhook event runs. */
const MOVABLE_KINDS = ['slash', 'user', 'message', 'entry', 'button', 'select', 'modal', 'listener']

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
      [...chunks].some((path) => HEAVY_MEMBER.test(texts.get(resolve(root, path))?.text ?? ''))
    )
  }
  const heavy = declarations
    .filter(({ value, file }) => MOVABLE_KINDS.includes(value.kind) && isHeavy(file))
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
