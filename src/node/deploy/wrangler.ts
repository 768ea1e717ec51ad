import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { stripVTControlCharacters } from 'node:util'
import { GuildhandError } from '../../runtime/errors.ts'

const require = createRequire(import.meta.url)
/** Holds the files of one run of wrangler, and is removed when that run ends. */
const SCRATCH = '.guildhand/deploying'
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Wrangler asks questions only when its input and its output are both the terminal's. */
const STREAMS = {
  shown: ['inherit', 'inherit', 'inherit'],
  captured: ['ignore', 'pipe', 'pipe'],
  questionsOnly: ['inherit', 'inherit', 'ignore'],
} as const

export interface WranglerProject {
  root: string
  environment: Record<string, string | undefined>
}

/** A line of the file that wrangler writes at WRANGLER_OUTPUT_FILE_PATH. */
interface OutputEntry {
  type: string
  message?: string
  version_id?: string | null
  targets?: string[]
}

export interface WranglerResult {
  /** Why it failed, in wrangler's words. Undefined if it did not. */
  failure?: string
  stdout: string
  deployed?: OutputEntry
}

/** Wrangler is a peer dependency, so this is the project's own copy. */
function wranglerProgram(): string {
  const manifest = require.resolve('wrangler/package.json')
  return join(dirname(manifest), require(manifest).bin.wrangler)
}

function readOutput(path: string): OutputEntry[] {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []
  return lines.filter(Boolean).map((line) => JSON.parse(line))
}

/**
 * Runs wrangler to its end. It takes `secrets` only as a file, which nobody else can read and which
 * is removed however the run ends. Only `kill -9` can leave it, and the next run removes it then.
 */
export async function runWrangler(
  { root, environment }: WranglerProject,
  words: string[],
  streams: keyof typeof STREAMS,
  secrets?: Record<string, string>,
): Promise<WranglerResult> {
  const scratch = join(root, SCRATCH)
  const [outputFile, secretsFile] = [join(scratch, 'output.jsonl'), join(scratch, 'secrets.json')]
  const removeScratch = () => rmSync(scratch, { recursive: true, force: true })
  const stopping = new AbortController()
  const stop = () => stopping.abort()
  for (const signal of STOP_SIGNALS) process.on(signal, stop)
  try {
    removeScratch()
    mkdirSync(scratch, { recursive: true, mode: 0o700 })
    writeFileSync(join(scratch, '.gitignore'), '*\n')
    if (secrets) writeFileSync(secretsFile, JSON.stringify(secrets), { mode: 0o600 })
    const flags = secrets ? ['--secrets-file', secretsFile] : []
    const child = spawn(process.execPath, [wranglerProgram(), ...words, ...flags], {
      cwd: root,
      env: {
        ...environment,
        WRANGLER_OUTPUT_FILE_PATH: outputFile,
        WRANGLER_HIDE_BANNER: 'true',
        // At any other level, a list would be missing from its output, or mixed with other lines.
        ...(streams === 'captured' && { WRANGLER_LOG: 'log' }),
        // Its default level prints two lines for each of the Worker's hundreds of modules.
        ...(streams === 'shown' && { WRANGLER_LOG: environment.WRANGLER_LOG || 'warn' }),
      },
      stdio: [...STREAMS[streams]],
      signal: stopping.signal,
    })
    const [[code], stdout, stderr] = await Promise.all([
      once(child, 'close'),
      child.stdout ? text(child.stdout) : '',
      child.stderr ? text(child.stderr) : '',
    ])
    const entries = readOutput(outputFile)
    const reason =
      stripVTControlCharacters(stderr).trim() ||
      entries.find(({ type }) => type === 'command-failed')?.message ||
      `It ended with the code ${code}.`
    const deployed = entries.find(({ type }) => type === 'deploy')
    return { failure: code === 0 ? undefined : reason, stdout, deployed }
  } catch (error) {
    if (!stopping.signal.aborted) throw error
    throw new GuildhandError('CANCELLED', 'The deploy was stopped while wrangler ran.')
  } finally {
    removeScratch()
    for (const signal of STOP_SIGNALS) process.off(signal, stop)
  }
}
