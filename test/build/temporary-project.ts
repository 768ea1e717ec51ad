import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'

export const IMPORTS =
  "import { entryPoint, listener, messageCommand, option, slash, userCommand } from 'guildhand'\n"

/** A command file for `/name`, with more fields given as source. */
export const slashFile = (name, more = '') =>
  `${IMPORTS}export default slash({ name: '${name}', description: 'Test', run: () => 'ok', ${more} })\n`

/** A folder with these files, removed when the test ends. */
export function temporaryProject(files) {
  const root = mkdtempSync(join(tmpdir(), 'guildhand-test-'))
  onTestFinished(() => rmSync(root, { recursive: true, force: true }))
  for (const [file, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(root, file)), { recursive: true })
    writeFileSync(join(root, file), contents)
  }
  return root
}
