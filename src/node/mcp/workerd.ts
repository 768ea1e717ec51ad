import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { GuildhandError } from '../../runtime/errors.ts'
import { endWithThisProcess } from '../serve/orphans.ts'
import { logFile } from './data-folder.ts'
import { type WorkerdSetup, workerdConfig } from './workerd-config.ts'

/** On SIGTERM workerd lets open requests finish, which a stream never does. */
const DRAIN_MS = 1000

export interface Workerd {
  origin: string
  exited: Promise<unknown>
  stop(): Promise<void>
}

/** Starts workerd on loopback. Miniflare is not used, because it does not load on Node 20. */
export async function startWorkerd(folder: string, setup: WorkerdSetup): Promise<Workerd> {
  const binary: string = createRequire(import.meta.url)('workerd').default
  const config = join(folder, 'workerd.capnp')
  mkdirSync(setup.storage, { recursive: true })
  writeFileSync(config, workerdConfig(setup))
  const options = [
    `--import-path=${setup.worker.folder}`,
    `--directory-path=storage=${setup.storage}`,
    '--control-fd=3',
  ]
  const child = spawn(binary, ['serve', ...options, config], {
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
  return {
    origin: `http://127.0.0.1:${JSON.parse(line).port}`,
    exited,
    async stop() {
      child.kill()
      setTimeout(() => child.kill('SIGKILL'), DRAIN_MS)
      await exited
    },
  }
}
