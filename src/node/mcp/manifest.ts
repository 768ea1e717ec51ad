import { readFileSync } from 'node:fs'
import { join } from 'node:path'

export const MANIFEST = 'manifest.json'

/** What the build records beside the Worker, so that running it needs none of the build's code. */
export interface WorkerManifest {
  /** The package's version and a digest of the Worker. Clients share a runtime only if it matches. */
  build: string
  /** Paths from the Worker's folder. */
  modules: string[]
  /** Class names, by binding name. */
  objects: Record<string, string>
  /** The permission bits for the invite link. */
  permissions: string
}

export interface BuiltWorker extends WorkerManifest {
  folder: string
}

export function readBuiltWorker(folder: string): BuiltWorker {
  return { ...JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')), folder }
}
