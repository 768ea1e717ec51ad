import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { isRunning } from '../sandbox/workspace.ts'

const VERSION = 1

/** How the other commands in a project reach its running `guildhand serve`. */
export interface ServeAddress {
  /** The bot's origin, and then BOT_PATH if it is mounted there. No trailing slash. */
  url: string
  /** The secrets that open the bot's routes, such as MCP_AUTH_TOKEN, as the running bot has them. */
  secrets: Record<string, string>
}

function addressFile(root: string): string {
  return join(root, '.guildhand', 'serve.json')
}

function readRecord(root: string): (ServeAddress & { version: number; pid: number }) | undefined {
  try {
    return JSON.parse(readFileSync(addressFile(root), 'utf8'))
  } catch {
    return undefined
  }
}

/** Records the address where only this user can read it. Returns a function that removes it. */
export function publishServeAddress(root: string, address: ServeAddress): () => void {
  const file = addressFile(root)
  const record = { version: VERSION, pid: process.pid, ...address }
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, `${JSON.stringify(record, null, 2)}\n`, { mode: 0o600 })
  return () => {
    // A second `serve`, on another folder of storage, may have replaced it.
    if (readRecord(root)?.pid === process.pid) rmSync(file, { force: true })
  }
}

/** The recorded address, unless it is missing, damaged or left by a dead process. */
export function readServeAddress(root: string): ServeAddress | undefined {
  const record = readRecord(root)
  const isUsable = record?.version === VERSION && URL.canParse(record.url) && isRunning(record.pid)
  return isUsable ? { url: record.url, secrets: { ...record.secrets } } : undefined
}
