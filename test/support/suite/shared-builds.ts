// Runs before each test file. A build takes seconds, and most files ask for one that another file
// has made, so sandboxes of this repository's own commands and fixtures share theirs.
import { createHash } from 'node:crypto'
import { existsSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join, resolve, sep } from 'node:path'
import { inject, vi } from 'vitest'
import { ROOT } from '../project.ts'

/** A temporary project's files may change between two builds. The repository's do not. */
const isFixed = ({ root, commandsDir = 'commands', config }) =>
  root === ROOT && resolve(root, commandsDir).startsWith(ROOT + sep) && config !== undefined

async function sharedBuild(buildProject, { outDir: _outDir, ...options }) {
  const key = createHash('sha256').update(JSON.stringify(options)).digest('hex')
  const saved = join(inject('buildsFolder'), `${key}.json`)
  if (existsSync(saved)) return JSON.parse(readFileSync(saved, 'utf8'))
  // Two files may make the same build at once, so each has a folder, and renames its result.
  const folder = mkdtempSync(`${saved}-`)
  const built = await buildProject({ ...options, outDir: join(folder, 'worker') })
  writeFileSync(join(folder, 'result.json'), JSON.stringify(built))
  renameSync(join(folder, 'result.json'), saved)
  return built
}

vi.mock('../../../src/node/build/index.ts', async (importOriginal) => {
  const original = await importOriginal<typeof import('../../../src/node/build/index.ts')>()
  const buildProject = (options) =>
    isFixed(options) ? sharedBuild(original.buildProject, options) : original.buildProject(options)
  return { ...original, buildProject }
})
