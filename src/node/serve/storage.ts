import { randomBytes } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { replaceFile } from '../sandbox/replace-file.ts'
import { lockFolder } from './lock.ts'

/** Beside `.guildhand`, and not in it, because everything in there is safe to delete. */
export const DEFAULT_FOLDER = '.guildhand-data'
const FORMAT = 1

/** The folder of storage, while this process has the lock on it. */
export interface Storage {
  folder: string
  /** Each application has its own objects, so that a test bot never runs the real one's jobs. */
  objectsOf(applicationId: string): string
  /** The file of the token that opens MCP when the project sets no MCP_AUTH_TOKEN. */
  tokenFile: string
  /** That token, which is made on first use. The sandbox's never opens a real server. */
  mcpToken(): string
  release(): void
}

/** Marks a new folder with the version of its layout. False if it has another. */
export function isKnownFormat(folder: string): boolean {
  const file = join(folder, 'format')
  if (!existsSync(file)) replaceFile(file, `${FORMAT}\n`)
  return Number(readFileSync(file, 'utf8')) === FORMAT
}

async function createAndLock(folder: string) {
  try {
    const isNew = mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined
    if (isNew) writeFileSync(join(folder, '.gitignore'), '*\n')
    return await lockFolder(folder)
  } catch (error) {
    const message = `${folder} cannot be written (${describeError(error)}). Name another folder with --data.`
    throw new GuildhandError('BAD_STORAGE', message)
  }
}

export async function openStorage(folder: string): Promise<Storage> {
  const lock = await createAndLock(folder)
  if ('heldBy' in lock) {
    const message = `Process ${lock.heldBy} is already running a bot on ${folder}. Stop it first.`
    throw new GuildhandError('STORAGE_IN_USE', message)
  }
  if (!isKnownFormat(folder)) {
    lock.release()
    const message = `${folder} is from another version of Guildhand. Run that version, or name another folder with --data.`
    throw new GuildhandError('BAD_STORAGE', message)
  }
  const tokenFile = join(folder, 'mcp-token')
  return {
    folder,
    objectsOf: (applicationId) => join(folder, applicationId),
    tokenFile,
    mcpToken() {
      const kept = existsSync(tokenFile) && readFileSync(tokenFile, 'utf8').trim()
      if (kept) return kept
      const token = randomBytes(32).toString('hex')
      writeFileSync(tokenFile, `${token}\n`, { mode: 0o600 })
      return token
    },
    release: lock.release,
  }
}
