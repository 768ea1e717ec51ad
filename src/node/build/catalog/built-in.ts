import { createHash, randomUUID } from 'node:crypto'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { dirname, join, relative } from 'node:path'
import { CORE_TOOLSETS, EXTRA_TOOLSETS, RAW_TOOLSET } from '../../../tools/toolsets.ts'
import { collectDeclarations, validate } from '../declarations.ts'
import { PACKAGE_ROOT } from '../esbuild-setup.ts'
import { evaluateFiles } from '../evaluate.ts'
import { findCommandFiles } from '../find-files.ts'
import { buildFailure } from '../problems.ts'
import { type CatalogItem, checkClashes, itemsOf } from './items.ts'

const FOLDERS = ['src/catalog', 'src/mcp/items']
const TOOLSET_ORDER = [...CORE_TOOLSETS, ...EXTRA_TOOLSETS, RAW_TOOLSET]
/** Only built-in tools may have these, so they are blanked for the check that authors' tools pass. */
const INTERNAL_FIELDS = { projectable: undefined, bulk: undefined, runsWhilePaused: undefined }
const ZOD_MANIFEST = createRequire(import.meta.url).resolve('zod/package.json')
const CACHE_FILE = join(ZOD_MANIFEST, '../../.cache/guildhand/catalog.json')

interface CachedCatalog {
  /** A hash of the source, this file included, so a change of format also discards the cache. */
  version: string
  items: CatalogItem[]
}

function rankOf({ kind, entry }: CatalogItem): number {
  return kind === 'tool' ? TOOLSET_ORDER.indexOf(entry.toolset) : TOOLSET_ORDER.length
}

async function evaluateBuiltIns(): Promise<CatalogItem[]> {
  const files = FOLDERS.map((folder) => join(PACKAGE_ROOT, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => findCommandFiles(folder))
    .map((path) => relative(PACKAGE_ROOT, path).replaceAll('\\', '/'))
  const problems: string[] = []
  const items = collectDeclarations(await evaluateFiles(PACKAGE_ROOT, files, problems), problems)
    .filter((found) => validate({ ...found, value: { ...found.value, ...INTERNAL_FIELDS } }))
    .flatMap((found) => itemsOf(PACKAGE_ROOT, found))
  checkClashes(items, [], problems)
  if (problems.length > 0) throw buildFailure(problems)
  return items.sort((a, b) => rankOf(a) - rankOf(b))
}

/** Changes with anything that a listing could depend on, and with where the package is. */
export function sourceHash(): string {
  const entries = readdirSync(join(PACKAGE_ROOT, 'src'), { recursive: true, withFileTypes: true })
  const paths = entries.filter((one) => one.isFile()).map((one) => join(one.parentPath, one.name))
  const hash = createHash('sha256')
  for (const path of [ZOD_MANIFEST, ...paths.sort()]) hash.update(path).update(readFileSync(path))
  return hash.digest('hex')
}

/** Writes a draft and renames it, because several builds may run at once. */
async function save(cached: CachedCatalog): Promise<void> {
  const draft = `${CACHE_FILE}.${randomUUID()}`
  await mkdir(dirname(CACHE_FILE), { recursive: true })
  await writeFile(draft, JSON.stringify(cached))
  await rename(draft, CACHE_FILE)
}

/** Guildhand's own tools, resources and prompts, in the order in which they are listed. */
export async function builtInItems(): Promise<CatalogItem[]> {
  const version = sourceHash()
  const cached: CachedCatalog | undefined = await readFile(CACHE_FILE, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined)
  if (cached?.version === version) return cached.items
  const items = await evaluateBuiltIns()
  // If node_modules is read-only, the next build is only slower.
  await save({ version, items }).catch(() => {})
  return items
}
