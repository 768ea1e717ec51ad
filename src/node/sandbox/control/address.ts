import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { isRunning } from '../workspace.ts'

const VERSION = 1
const LOOPBACK = /^http:\/\/127\.0\.0\.1:\d+$/

/** Carries the `key`, so that another program on the same port is not mistaken for the sandbox. */
export const KEY_HEADER = 'x-guildhand-sandbox'

/** Where a running sandbox's control API is. */
export interface SandboxAddress {
  url: string
  key: string
  /** Where its Worker is. */
  workerUrl: string
  /** The simulated token that its Worker runs with, which opens the operator's route. */
  discordToken?: string
}

function addressFile(root: string): string {
  return join(root, '.guildhand', 'sandbox.json')
}

/** Where `start` and `send` keep the bot's storage between runs. */
export function stateFolder(root: string): string {
  return join(root, '.guildhand', 'state')
}

/** Records the address for `send`, and returns a function that removes it. */
export function publishAddress(root: string, address: SandboxAddress): () => void {
  const file = addressFile(root)
  const record = { version: VERSION, pid: process.pid, ...address }
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, `${JSON.stringify(record, null, 2)}\n`, { mode: 0o600 })
  return () => rmSync(file, { force: true })
}

/** The recorded address, unless it is missing, damaged, off loopback or left by a dead process. */
export function readAddress(root: string): SandboxAddress | undefined {
  try {
    const { version, pid, url, key, workerUrl, discordToken } = JSON.parse(
      readFileSync(addressFile(root), 'utf8'),
    )
    const usable = version === VERSION && [url, workerUrl].every((each) => LOOPBACK.test(each))
    return usable && isRunning(pid) ? { url, key, workerUrl, discordToken } : undefined
  } catch {
    return undefined
  }
}
