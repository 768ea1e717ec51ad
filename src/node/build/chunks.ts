import type { Metafile } from 'esbuild'

/** The chunk that `import()` of a file loads, given its absolute path. */
export function chunkOf({ outputs }: Metafile, file: string): string | undefined {
  return Object.keys(outputs).find((path) => outputs[path]?.entryPoint === `lazy:${file}`)
}

/** The chunks that every request has loaded. */
export function coreChunks(metafile: Metafile): Set<string> {
  const { outputs } = metafile
  const entry = Object.keys(outputs).filter(
    (path) => outputs[path]?.entryPoint === 'generated:entry',
  )
  return chunksFrom(metafile, entry)
}

/** These chunks and all that they import, leaving out `known`. `lazy` also follows `import()`. */
export function chunksFrom(
  { outputs }: Metafile,
  roots: string[],
  { known = new Set(), lazy = false }: { known?: Set<string>; lazy?: boolean } = {},
): Set<string> {
  const found = new Set(roots)
  for (const chunk of found) {
    for (const { path, kind, external } of outputs[chunk]?.imports ?? []) {
      if (!external && !known.has(path) && (lazy || kind !== 'dynamic-import')) found.add(path)
    }
  }
  return found
}

export function sizeOf({ outputs }: Metafile, chunks: Iterable<string>): number {
  return [...chunks].reduce((sum, path) => sum + (outputs[path]?.bytes ?? 0), 0)
}
