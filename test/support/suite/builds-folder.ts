import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestProject } from 'vitest/node'

declare module 'vitest' {
  interface ProvidedContext {
    buildsFolder: string
  }
}

/** Vitest's global setup. It makes the folder for shared-builds.ts, which lasts for one run. */
export default function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'guildhand-builds-'))
  const remove = () => rmSync(folder, { recursive: true, force: true })
  project.provide('buildsFolder', folder)
  project.onTestsRerun(() => {
    remove()
    mkdirSync(folder)
  })
  return remove
}
