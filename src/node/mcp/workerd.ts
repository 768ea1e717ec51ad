import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { GuildhandError } from '../../runtime/errors.ts'
import { endWithThisProcess } from '../serve/orphans.ts'
import { logFile, storageFolder } from './data-folder.ts'
import { type WorkerdSetup, workerdConfig } from './workerd-config.ts'

/** On SIGTERM workerd lets open requests finish, which a stream never does. */
const DRAIN_MS = 1000

export interface Workerd {
  origin: string
  exited: Promise<unknown>
  /** Gets the text at one of the Worker's paths. */
  get(path: string): Promise<string>
  stop(): Promise<void>
}

/**
 * The binary that Miniflare uses. It pins an exact version, and newer ones come out daily, so a
 * dependency of our own would make npm install a second copy.
 */
function workerdBinary(): string {
  const miniflare = createRequire(import.meta.url).resolve('miniflare')
  return createRequire(miniflare)('workerd').default
}

/** Starts workerd on loopback. Miniflare is not used, because it does not load on Node 20. */
export async function startWorkerd(folder: string, setup: WorkerdSetup): Promise<Workerd> {
  const config = join(folder, 'workerd.capnp')
  mkdirSync(storageFolder(folder), { recursive: true })
  writeFileSync(config, workerdConfig(setup))
  const options = [
    `--import-path=${setup.worker.folder}`,
    `--directory-path=storage=${storageFolder(folder)}`,
    '--control-fd=3',
  ]
  const child = spawn(workerdBinary(), ['serve', ...options, config], {
    env: { ...process.env, ...setup.variables },
    stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
    windowsHide: true,
  })
  endWithThisProcess(child)
  const exited = once(child, 'exit')
  const listening = once(createInterface(child.stdio[3] as Readable), 'line')
  const [line] = await Promise.race([listening, exited.then(() => [])])
  if (!line) {
    const message = `workerd did not start. ${logFile(folder)} says why.`
    throw new GuildhandError('WORKER_FAILED', message)
  }
  const origin = `http://127.0.0.1:${JSON.parse(line).port}`
  const headers = { authorization: `Bearer ${setup.variables.MCP_AUTH_TOKEN}` }
  return {
    origin,
    exited,
    get: async (path) => (await fetch(origin + path, { headers })).text(),
    async stop() {
      child.kill()
      setTimeout(() => child.kill('SIGKILL'), DRAIN_MS)
      await exited
    },
  }
}
