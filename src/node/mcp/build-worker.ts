import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { objectsWith } from '../../runtime/bindings.ts'
import { VERSION } from '../../runtime/version.ts'
import { sourceHash } from '../build/catalog/built-in.ts'
import { CHUNKS, PACKAGE_ROOT } from '../build/esbuild-setup.ts'
import { buildProject, loadProject } from '../build/index.ts'
import type { DoctorContext } from '../doctor/finding.ts'
import { neededPermissions } from '../doctor/permissions.ts'
import { MANIFEST, type WorkerManifest } from './manifest.ts'

const CACHE = join(PACKAGE_ROOT, '.guildhand', 'mcp-worker')
/** A runtime reads its Worker once, as it starts, so an older build is soon of no use. */
const KEEP_OLD_BUILDS_MS = 10 * 60_000

/** Builds a project with no files of its own into `folder`. Gives the paths of all that it bundled. */
export async function buildWorker(folder: string): Promise<string[]> {
  const root = join(folder, 'project')
  fs.mkdirSync(join(root, 'commands'), { recursive: true })
  const options = { root, commandsDir: 'commands' }
  const { plugins, metafile } = await buildProject({
    ...options,
    outDir: folder,
    gatewayInteractions: 'approvals',
  })
  const project = await loadProject(options)
  fs.rmSync(root, { recursive: true })

  const chunks = fs.readdirSync(join(folder, CHUNKS)).map((name) => `${CHUNKS}/${name}`)
  const modules = ['index.js', ...chunks.filter((name) => name.endsWith('.js'))]
  for (const name of modules) fs.rmSync(join(folder, `${name}.map`), { force: true })
  // The entry holds a digest of every chunk.
  const digest = createHash('sha256').update(fs.readFileSync(join(folder, 'index.js')))
  const manifest: WorkerManifest = {
    build: `${VERSION} (${digest.digest('hex').slice(0, 8)})`,
    modules,
    objects: objectsWith(plugins),
    permissions: String(neededPermissions({ project, hasMcp: true } as DoctorContext).all),
  }
  fs.writeFileSync(join(folder, MANIFEST), JSON.stringify(manifest))
  return Object.keys(metafile.inputs).map((path) => join(root, path))
}

/** Builds the Worker unless this source has been built before, and gives its folder. */
export async function buildInCheckout(): Promise<string> {
  const folder = join(CACHE, sourceHash().slice(0, 16))
  if (fs.existsSync(folder)) return folder
  fs.mkdirSync(dirname(folder), { recursive: true })
  for (const old of fs.readdirSync(CACHE).map((name) => join(CACHE, name))) {
    const builtAt = fs.statSync(old, { throwIfNoEntry: false })?.mtimeMs ?? 0
    if (builtAt < Date.now() - KEEP_OLD_BUILDS_MS) fs.rmSync(old, { recursive: true, force: true })
  }
  const draft = `${folder}.${process.pid}`
  try {
    await buildWorker(draft)
    fs.renameSync(draft, folder)
  } catch (error) {
    fs.rmSync(draft, { recursive: true, force: true })
    // Another client may have finished the same build first.
    if (!fs.existsSync(folder)) throw error
  }
  return folder
}
