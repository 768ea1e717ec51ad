import { mkdir, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { build } from 'esbuild'
import { GuildhandError } from '../../runtime/errors.ts'
import { problemsOf } from '../build/esbuild-setup.ts'
import type { BuildResult } from '../build/index.ts'
import { botAt, ownEntryOptions } from '../build/own-entry.ts'
import { buildFailure } from '../build/problems.ts'
import type { Variables } from './variables.ts'

const PATH = /^(\/[\w.~-]+)*$/

/** The Worker that would be deployed: the built bot, or the author's `main` bundled around it. */
export async function deployedWorker(
  root: string,
  built: BuildResult,
): Promise<{ outDir: string; entry: string }> {
  if (built.entryProblems.length > 0) throw buildFailure(built.entryProblems)
  if (!built.main) return built
  const outDir = `${built.outDir}-main`
  const options = ownEntryOptions(root, built.main, botAt(built.entry))
  const { outputFiles } = await build({ ...options, outdir: outDir }).catch((error) => {
    throw buildFailure(problemsOf(error))
  })
  await rm(outDir, { recursive: true, force: true })
  for (const { path, contents } of outputFiles) {
    await mkdir(dirname(path), { recursive: true })
    await writeFile(path, contents)
  }
  return { outDir, entry: join(outDir, 'index.js') }
}

/** The prefix under which the author's `main` mounts the bot, which it states in BOT_PATH. */
export function botPath({ main }: Pick<BuildResult, 'main'>, variables: Variables): string {
  const path = main ? String(variables.BOT_PATH ?? '').replace(/\/$/, '') : ''
  if (PATH.test(path)) return path
  throw new GuildhandError('BAD_SETTING', 'BOT_PATH must be a path, such as "/discord".')
}

/** Fails if the author's `main` has no route for Discord, which would fail every later action. */
export async function checkMounted({ main }: BuildResult, url: string): Promise<void> {
  if (!main) return
  // The query keeps the test kit from counting this as one of Discord's requests.
  const response = await fetch(`${url}/interactions?from=sandbox`, { method: 'POST' })
  await response.body?.cancel()
  if (response.status !== 404) return
  throw new GuildhandError(
    'WORKER_FAILED',
    `${main} answers POST ${new URL(`${url}/interactions`).pathname} with 404. Pass that request ` +
      'to `bot.fetch`. If you mount the bot under a prefix, set BOT_PATH to it under `vars`.',
  )
}
