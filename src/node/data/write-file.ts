import { createHash } from 'node:crypto'
import { existsSync, rmSync } from 'node:fs'
import { open, rename } from 'node:fs/promises'
import { GuildhandError } from '../../runtime/errors.ts'
import type { Header, Trailer } from './format.ts'

const OWNER_ONLY = 0o600

export function checkReplaceable(path: string, force: boolean | undefined): void {
  if (force || !existsSync(path)) return
  const message = `${path} exists. Give another name, or add --force to replace it.`
  throw new GuildhandError('FILE_EXISTS', message)
}

/**
 * Writes a file under another name, and renames it once it is whole and on the disk. `fill` is
 * given a function that appends whole lines.
 */
export async function writeDataFile(
  path: string,
  header: Header,
  fill: (append: (lines: string) => Promise<void>) => Promise<Pick<Trailer, 'stores' | 'rows'>>,
): Promise<void> {
  const draft = `${path}.${process.pid}.partial`
  const unwritable = ({ code }: NodeJS.ErrnoException): never => {
    const message = `${path} cannot be written (${code}). Name a file in a folder that exists, has room, and that you may write to.`
    throw new GuildhandError('BAD_FILE', message)
  }
  const file = await open(draft, 'wx', OWNER_ONLY).catch(unwritable)
  const removeDraft = () => rmSync(draft, { force: true })
  process.on('exit', removeDraft)
  try {
    const hash = createHash('sha256')
    const append = (lines: string) => {
      hash.update(lines)
      return file.appendFile(lines).catch(unwritable)
    }
    await append(`${JSON.stringify(header)}\n`)
    const trailer: Trailer = { end: true, ...(await fill(append)), sha256: hash.digest('hex') }
    await file.appendFile(`${JSON.stringify(trailer)}\n`).catch(unwritable)
    await file.sync().catch(unwritable)
    // Windows cannot rename an open file.
    await file.close()
    await rename(draft, path).catch(unwritable)
  } finally {
    await file.close()
    process.off('exit', removeDraft)
    removeDraft()
  }
}
