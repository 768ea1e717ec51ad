import { spawnSync } from 'node:child_process'
import { existsSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { readTextFile } from '../build/text-file.ts'

function isIgnored(root: string, file: string): boolean {
  const { status } = spawnSync('git', ['check-ignore', '--quiet', file], { cwd: root })
  if (status === 0 || status === 1) return status === 0
  // There is no repository yet, or no git. The file must stay out of a later one too.
  const rules = join(root, '.gitignore')
  const lines = existsSync(rules) ? readTextFile(rules).split('\n') : []
  return lines.some((line) => line.trim().replace(/^\/|\*$/g, '') === file)
}

/** The project's file of variables, if a secret that is written there stays private and lasts. */
export function fileForSecrets(
  root: string,
  environment: Record<string, string | undefined>,
): string | undefined {
  if (environment.CI) return undefined
  // Beside a new .dev.vars, wrangler dev would stop reading .env.
  const file = ['.dev.vars', '.env'].find((name) => existsSync(join(root, name))) ?? '.dev.vars'
  return isIgnored(root, file) ? file : undefined
}

/** Sets a variable that the file lacks or leaves blank. The file becomes UTF-8, and private. */
export function saveSecret(root: string, file: string, name: string, value: string): void {
  const named = join(root, file)
  const exists = existsSync(named)
  const path = exists ? realpathSync(named) : named
  const before = exists ? readTextFile(path).replace(/(?<=[^\n])$/, '\n') : ''
  const blank = new RegExp(`^${name} *= *$`, 'm')
  const line = `${name}=${value}`
  const draft = `${path}.${process.pid}`
  try {
    const after = blank.test(before) ? before.replace(blank, () => line) : `${before}${line}\n`
    writeFileSync(draft, after, { mode: 0o600 })
    renameSync(draft, path)
  } finally {
    rmSync(draft, { force: true })
  }
}
