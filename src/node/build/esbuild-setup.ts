import { existsSync } from 'node:fs'
import { extname, join, resolve } from 'node:path'
import type { BuildFailure, BuildOptions, Loader, Message, Plugin } from 'esbuild'
import { describeError } from '../../runtime/errors.ts'
import { dataFilesInNode, dataFilesInWorker } from './data-files.ts'
import { nodeModules } from './node-modules.ts'
import { readTextFile } from './text-file.ts'
import { readWranglerFile } from './wrangler-config.ts'

/** The checkout, or dist/ once the package is compiled. */
export const PACKAGE_ROOT: string = resolve(import.meta.dirname, '../../..')
/** The folder, beside the built entry, of every other module. */
export const CHUNKS = 'chunks'
const OWN_EXTENSION = extname(import.meta.filename)

/** One of this package's modules, such as `src/worker`, as source or compiled. */
export function packageFile(module: string): string {
  return join(PACKAGE_ROOT, module + OWN_EXTENSION)
}

/** The module behind each subpath in the `exports` of package.json. */
const SUBPATHS: Record<string, string> = {
  '': 'src/index',
  '/ai': 'src/ai/index',
  '/fields': 'src/handlers/fields',
  '/messages': 'src/discord/reader/index',
  '/permissions': 'src/discord/permissions/index',
  '/fxgp': 'src/fxgp/index',
  '/rpc': 'src/node/rpc/index',
  '/testing': 'src/node/testing/index',
}

function fileOf(specifier: string): string | undefined {
  const subpath = specifier.slice('guildhand'.length)
  const module = subpath.startsWith('/commands/') ? subpath : SUBPATHS[subpath]
  return module && packageFile(module)
}

/** The Worker and the command files must share one copy of the package: the one that builds. */
const ownPackage: Plugin = {
  name: 'own-package',
  setup(build) {
    build.onResolve({ filter: /^guildhand(\/|$)/ }, ({ path: specifier }) => {
      if (specifier === 'guildhand/worker') {
        const text = 'Only your `main` can import "guildhand/worker". Command files are part of it.'
        return { errors: [{ text }] }
      }
      const path = fileOf(specifier)
      if (path && existsSync(path)) return { path }
      return { errors: [{ text: `Guildhand has no "${specifier}". Check the spelling.` }] }
    })
  },
}

/** esbuild reads only UTF-8, and some editors on Windows save UTF-16. */
const anyEncoding: Plugin = {
  name: 'saved-any-way',
  setup(build) {
    build.onLoad({ filter: /\.([cm]?[jt]s|[jt]sx|json)$/, namespace: 'file' }, ({ path }) => {
      if (/[\\/]node_modules[\\/]/.test(path)) return undefined
      // Wrangler allows JSX in any JavaScript file.
      const loader = extname(path)
        .replace(/^\.[cm]?/, '')
        .replace(/^js$/, 'jsx') as Loader
      try {
        return { contents: readTextFile(path), loader }
      } catch (error) {
        return { errors: [{ text: describeError(error) }] }
      }
    })
  },
}

/** Source that is in no file, and is imported as `<name>`. */
export function generatedModule(name: string, contents: string, resolveDir: string): Plugin {
  return {
    name: `generated-${name}`,
    setup(build) {
      const namespace = 'generated'
      build.onResolve({ filter: new RegExp(`^<${name}>$`) }, () => ({ path: name, namespace }))
      build.onLoad({ filter: new RegExp(`^${name}$`), namespace }, () => ({ contents, resolveDir }))
    },
  }
}

/** Wrangler's own settings, so that a package resolves to the same files as it would there. */
function sharedOptions(
  root: string,
  entrySource: string,
  dataFiles: typeof dataFilesInNode,
  more: Plugin[],
) {
  const { rules, alias, define, vars } = readWranglerFile(root)
  const generatedEntry = generatedModule('entry', entrySource, root)
  const data = dataFiles(Array.isArray(rules) ? rules : [])
  return {
    absWorkingDir: root,
    entryPoints: { index: '<entry>' },
    bundle: true,
    format: 'esm',
    target: 'es2024',
    platform: 'browser',
    conditions: ['workerd', 'worker', 'browser'],
    external: ['node:*', 'cloudflare:*'],
    alias,
    define: {
      'process.env.NODE_ENV': JSON.stringify(String(vars?.NODE_ENV ?? 'production')),
      ...define,
    },
    nodePaths: [join(PACKAGE_ROOT, 'node_modules')],
    logLevel: 'silent',
    plugins: [generatedEntry, ownPackage, data, anyEncoding, nodeModules(alias), ...more],
  } satisfies BuildOptions
}

/** The options of a bundle that the build runs or reads, to check the code that the Worker runs. */
export function bundleOptions(root: string, entrySource: string, ...more: Plugin[]) {
  return sharedOptions(root, entrySource, dataFilesInNode, more)
}

/** The options of a bundle that runs in workerd. */
export function workerBundleOptions(root: string, entrySource: string, ...more: Plugin[]) {
  return {
    ...sharedOptions(root, entrySource, dataFilesInWorker, more),
    chunkNames: `${CHUNKS}/[name]-[hash]`,
    assetNames: `${CHUNKS}/data-[hash]`,
    sourcemap: 'linked',
    metafile: true,
    write: false,
  } satisfies BuildOptions
}

export function describeMessage({ location, text }: Message): string {
  if (!location || location.file.startsWith('generated:')) return text
  return `${location.file}:${location.line}:${location.column + 1}: ${text}`
}

/** The problems in an esbuild failure. Any other error is rethrown. */
export function problemsOf(error: unknown): string[] {
  const { errors } = error as Partial<BuildFailure>
  if (!errors) throw error
  return errors.map(describeMessage)
}
