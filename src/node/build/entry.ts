import { resolve } from 'node:path'
import { gzipSync } from 'node:zlib'
import { enabledPlugins, objectsWith } from '../../runtime/bindings.ts'
import {
  CORE_TOOLSETS,
  EXTRA_TOOLSETS,
  PROJECT_TOOLSET,
  RAW_TOOLSET,
} from '../../tools/toolsets.ts'
import type { CatalogItem } from './catalog/items.ts'
import { isCommand, summarize } from './command-json.ts'
import type { FoundDeclaration } from './declarations.ts'
import { packageFile } from './esbuild-setup.ts'
import { HEAVY_PLACEHOLDER } from './heavy-handlers.ts'
import type { Project } from './project.ts'
import { restrictionsOf } from './restrictions.ts'
import { methodsOf } from './routes.ts'
import { CATALOG_KINDS, UNNAMED_KINDS } from './rules/kinds.ts'
import { VERSION_PLACEHOLDER } from './version.ts'

const literal = JSON.stringify
const IMPORT_LOAD_ONCE = `import { loadOnce } from ${literal(packageFile('src/runtime/load-once'))}`

function loaderSource(path: string, exportName: string): string {
  return `() => import(${literal(path)}).then((file) => file[${literal(exportName)}])`
}

/** The source of the `Catalog`, a chunk of its own from which each file loads on first use. */
export function catalogSource({ catalog, declarations }: Project): string {
  const hasMiddleware = declarations.some(({ value }) => value.kind === 'middleware')
  const wrapped = new Set(hasMiddleware ? declarations.map(({ place }) => String(place)) : [])
  const itemSource = ({ kind, entry, source, origin }: CatalogItem) => {
    const data = literal(kind === 'tool' ? { ...entry, listing: undefined } : entry)
    const loader =
      source &&
      loaderSource(source.path, source.exportName) +
        (wrapped.has(origin) ? '.then(withMiddleware)' : '')
    return loader ? `{ ...${data}, load: loadOnce(${loader}) }` : data
  }
  const listOf = (wanted: CatalogItem['kind']) => {
    const items = catalog.filter(({ kind }) => kind === wanted)
    return `[${items.map(itemSource).join(',\n')}]`
  }

  return `${IMPORT_LOAD_ONCE}
${hasMiddleware ? `import { withMiddleware } from ${literal(packageFile('src/handlers/middleware/mcp-items'))}` : ''}
export default {
  tools: new Map(${listOf('tool')}.map((entry) => [entry.name, entry])),
  listings: loadOnce(() => import('<listings>').then((chunk) => chunk.default())),
  sample: async (ctx, request) => (await import(${literal(packageFile('src/ai/complete'))})).sample(ctx, request),
  resources: ${listOf('resource')},
  prompts: ${listOf('prompt')},
}
`
}

/** The source of the function that gives each tool's item in `tools/list`. */
export function listingsSource({ catalog }: Project): string {
  const lines = catalog.flatMap(({ kind, entry }) =>
    kind === 'tool' ? `${entry.name}\t${entry.listing}` : [],
  )
  const packed = gzipSync(lines.join('\n'), { level: 9 }).toString('base64')
  return `import { unpackListings } from ${literal(packageFile('src/tools/listings'))}
export default () => unpackListings(${literal(packed)})`
}

/** The source of what `ctx.commands` gives, which few requests need. */
export function summariesSource({ declarations }: Project): string {
  const summaries = declarations.flatMap(({ value }) => (isCommand(value) ? summarize(value) : []))
  return `export default ${literal(summaries)}`
}

type Loader = (found: FoundDeclaration) => string

/** The `routes` of the `App`. Hono takes the first that matches, so fixed parts sort before patterns. */
function routesSource(declarations: FoundDeclaration[], loader: Loader): string {
  const rankOf = ({ name }: FoundDeclaration) =>
    name
      .split('/')
      .map((part) => (part.includes('*') ? 2 : Number(part.startsWith(':'))))
      .join('')
  const routes = declarations
    .toSorted((a, b) => rankOf(a).localeCompare(rankOf(b)))
    .flatMap((found) =>
      found.value.kind === 'route'
        ? `{ methods: ${literal(methodsOf(found.value))}, path: ${literal(found.name)}, load: loadOnce(${loader(found)}) }`
        : [],
    )
  return routes.length > 0 ? `routes: [${routes.join(',\n')}],` : ''
}

/** The `middleware` of the `App`. Cooldowns and `guilds` are checked by one more, inside the others. */
function middlewareSource(declarations: FoundDeclaration[], loader: Loader): string {
  const loads = declarations
    .filter(({ value }) => value.kind === 'middleware')
    .map((found) => `(${loader(found)})()`)
  const table = restrictionsOf(declarations)
  const file = literal(packageFile('src/handlers/middleware/restrictions'))
  if (Object.keys(table).length > 0)
    loads.push(`import(${file}).then((file) => file.restrictions(${literal(table)}))`)
  if (loads.length === 0) return ''
  const chain = `import(${literal(packageFile('src/handlers/middleware/chain'))})`
  return `middleware: loadOnce(async () => (await ${chain}).chainOf(await Promise.all([${loads.join(',\n')}]))),`
}

/** The `toolsets` of the `App`, so that the Worker can check a URL without loading the catalog. */
function toolsetsSource(catalog: CatalogItem[]): string {
  const builtIn: string[] = [...CORE_TOOLSETS, ...EXTRA_TOOLSETS, RAW_TOOLSET, PROJECT_TOOLSET]
  const named = new Set(catalog.flatMap(({ entry }) => entry.toolset ?? []))
  const own = [...named].filter((name) => !builtIn.includes(name))
  return own.length > 0 ? `toolsets: ${literal(own)},` : ''
}

/** The source of the Worker's entry, which hands the project's files to `createWorker`. */
export function entrySource({ root, declarations, config, catalog }: Project): string {
  const loader = ({ file, exportName }: FoundDeclaration) =>
    loaderSource(resolve(root, file), exportName)
  const isListener = ({ value }: FoundDeclaration) => value.kind === 'listener'

  const handlers = declarations
    .filter((found) => ![...UNNAMED_KINDS, ...CATALOG_KINDS].includes(found.value.kind))
    .map((found) => `${literal(`${found.value.kind}:${found.name}`)}: ${loader(found)}`)
  const listeners = [...Map.groupBy(declarations.filter(isListener), ({ name }) => name)].map(
    ([event, group]) => `${literal(event)}: [${group.map(loader).join(', ')}]`,
  )

  const plugins = enabledPlugins(config)
  const pluginImports = plugins.map(
    ({ name }) => `import { plugin as ${name} } from ${literal(packageFile(`src/${name}/plugin`))}`,
  )
  const classes = Object.values(objectsWith(plugins))

  return `import 'guildhand'
import { createWorker } from ${literal(packageFile('src/worker'))}
${IMPORT_LOAD_ONCE}
${pluginImports.join('\n')}
const worker = createWorker({
  version: ${literal(VERSION_PLACEHOLDER)},
  handlers: { ${handlers.join(',\n')} },
  heavy: ${HEAVY_PLACEHOLDER},
  listeners: { __proto__: null, ${listeners.join(',\n')} },
  ${routesSource(declarations, loader)}
  ${middlewareSource(declarations, loader)}
  ${toolsetsSource(catalog)}
  commands: () => import('<summaries>').then((chunk) => chunk.default),
  config: () => import('<config>').then((chunk) => chunk.default),
  catalog: loadOnce(() => import('<catalog>').then((chunk) => chunk.default)),
}, [${plugins.map(({ name }) => name).join(', ')}])
export default worker.handler
export const { ${classes.join(', ')} } = worker.objects
`
}
