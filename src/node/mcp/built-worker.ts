import { resolve } from 'node:path'
import { type BuiltWorker, readBuiltWorker } from './manifest.ts'

/** Where scripts/pack.mjs puts the Worker, in dist/. */
export const PACKED_WORKER: string = resolve(import.meta.dirname, '../../../mcp-worker')

/** The Worker with every built-in tool and no commands. A package has it ready, and a checkout builds it. */
export async function builtWorker(): Promise<BuiltWorker> {
  if (import.meta.filename.endsWith('.js')) return readBuiltWorker(PACKED_WORKER)
  const { buildInCheckout } = await import('./build-worker.ts')
  return readBuiltWorker(await buildInCheckout())
}
