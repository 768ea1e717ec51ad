import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { GuildhandError } from '../../runtime/errors.ts'
import { DEFAULT_FOLDER } from './storage.ts'

/** Whether `guildhand serve` has run in this project, with its default folder of storage. */
export function hasServeData(root: string): boolean {
  return existsSync(join(root, DEFAULT_FOLDER))
}

/** Another runtime in its place would report a stopped bot as in order, and back up nothing. */
export function refuseStoppedServe(root: string): void {
  if (!hasServeData(root)) return
  throw new GuildhandError(
    'NO_URL',
    `\`guildhand serve\` keeps this bot's data in ${DEFAULT_FOLDER}, and is not running. ` +
      'Start it with npx guildhand serve, and run this again. For another bot add --url, or ' +
      '--mcp for what `guildhand mcp` keeps on this machine.',
  )
}
