import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { isAbsolute, join, resolve } from 'node:path'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import type { Environment, Settings } from './settings.ts'

const RECORD_VERSION = 1

/** The small JSON files in a bot's folder. Each is a stored format, with a `version`. */
interface Records {
  /** Where the running host listens. A client sends `key`, and the host answers with `proof`. */
  host: { pid: number; port: number; key: string; proof: string }
  /** What Discord last said, so that a start need not wait for it. */
  application: { id: string; publicKey: string; endpointOrigin?: string }
  /** Until when an approval card may be waiting for a click. */
  cards: { until: number }
}

/** The folder that holds one folder for each bot. */
export function dataRoot(variables: Environment, platform = process.platform): string {
  const { XDG_DATA_HOME = '', LOCALAPPDATA } = variables
  const chosen = variables.GUILDHAND_DATA_DIR?.trim()
  // No shell expands the `~` in a client's configuration.
  if (chosen) return resolve(chosen.replace(/^~(?=$|[\\/])/, homedir))
  if (platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'guildhand')
  if (platform === 'win32') {
    return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'guildhand')
  }
  // A relative path is to be ignored. https://specifications.freedesktop.org/basedir/latest/
  const base = isAbsolute(XDG_DATA_HOME) ? XDG_DATA_HOME : join(homedir(), '.local', 'share')
  return join(base, 'guildhand')
}

/** A token begins with its bot's ID in base64, which stays the same when the token is reset. */
export function botIdOf(token: string): string {
  const id = Buffer.from(token.split('.')[0] ?? '', 'base64url').toString()
  if (/^\d{17,20}$/.test(id)) return id
  const message =
    "DISCORD_TOKEN is not a bot's token, or its start is missing. Copy it again from Bot > Reset Token in the Developer Portal."
  throw new GuildhandError('BAD_SETTING', message)
}

/** Creates this bot's folder if need be, for its owner alone, and gives its path. */
export function openDataFolder({ shared, variables }: Settings): string {
  const folder = join(dataRoot(variables), botIdOf(shared.DISCORD_TOKEN))
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    chmodSync(folder, 0o700)
    return folder
  } catch (error) {
    const message = `The data folder cannot be used (${describeError(error)}). Set GUILDHAND_DATA_DIR to a folder of your own.`
    throw new GuildhandError('BAD_SETTING', message)
  }
}

/** Undefined if the record is missing, damaged or of another version. Each can be made again. */
export function readRecord<Name extends keyof Records>(
  folder: string,
  name: Name,
): Records[Name] | undefined {
  try {
    const record = JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'))
    return record.version === RECORD_VERSION ? record : undefined
  } catch {
    return undefined
  }
}

/** Writes a draft and renames it, so that another process never reads half a record. */
export function writeRecord<Name extends keyof Records>(
  folder: string,
  name: Name,
  record: Records[Name],
): void {
  const draft = join(folder, `${name}.${process.pid}.tmp`)
  writeFileSync(draft, JSON.stringify({ version: RECORD_VERSION, ...record }), { mode: 0o600 })
  renameSync(draft, join(folder, `${name}.json`))
}

/** The Durable Objects' databases, with a folder for each class. */
export function storageFolder(folder: string): string {
  return join(folder, 'storage')
}

export function logFile(folder: string): string {
  return join(folder, 'runtime.log')
}
