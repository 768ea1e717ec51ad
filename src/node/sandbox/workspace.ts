import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { GuildhandError } from '../../runtime/errors.ts'
import { lockFolder } from '../serve/lock.ts'

/** The folders of one sandbox. */
export interface Workspace {
  build: string
  storage: string
  /** Removes what is temporary. It also runs when the process exits. */
  release(): void
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0)
  } catch {
    return false
  }
}

/** Two workerd processes on one set of SQLite files would lock each other out in mid-request. */
async function lockStorage(folder: string): Promise<{ release(): void }> {
  const lock = await lockFolder(folder)
  if ('release' in lock) return lock
  const message = `Another sandbox (process ${lock.heldBy}) is using this project's stored state.`
  throw new GuildhandError('SANDBOX_RUNNING', `${message} Stop it first.`)
}

/** Storage goes in `persist` when that is given, and is otherwise as temporary as the build. */
export async function openWorkspace(persist?: string): Promise<Workspace> {
  const lock = persist ? await lockStorage(persist) : undefined
  const temporary = mkdtempSync(join(tmpdir(), 'guildhand-'))
  const release = () => {
    process.off('exit', release)
    lock?.release()
    rmSync(temporary, { recursive: true, force: true, maxRetries: 3 })
  }
  process.on('exit', release)
  return { build: join(temporary, 'worker'), storage: persist ?? join(temporary, 'state'), release }
}
