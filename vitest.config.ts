import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { defineConfig, mergeConfig } from 'vitest/config'
import { SlowFirst } from './test/support/suite/slow-first.ts'
import tsconfig from './tsconfig.json' with { type: 'json' }

const fromRoot = (path: string) => join(import.meta.dirname, path)

/** What the browser's tests and the maker of samples have in common with `npm test`. */
export const base = defineConfig({
  resolve: {
    alias: Object.entries(tsconfig.compilerOptions.paths).map(([name, [file]]) => ({
      find: new RegExp(`^${name}$`),
      replacement: fromRoot(file),
    })),
  },
  test: {
    globalSetup: fromRoot('test/support/suite/builds-folder.ts'),
    setupFiles: fromRoot('test/support/suite/shared-builds.ts'),
    sequence: { sequencer: SlowFirst },
    env: {
      WRANGLER_SEND_METRICS: 'false',
      CLOUDFLARE_CF_FETCH_ENABLED: 'false',
      // Many tests begin with a build, and esbuild is faster when it collects garbage less often.
      GOGC: '400',
      // Each run of the CLI is a new process that loads the same modules.
      NODE_COMPILE_CACHE: fromRoot('node_modules/.cache/node'),
    },
    // Most of a test's time is spent waiting on workerd, and on the limit of 50 requests a second.
    maxWorkers: 4,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 15_000 } },
  },
})

const ALL = 'test/**/*.test.ts'
const REPLACES_GLOBALS = /\bvi\.(mock|doMock|stub|spyOn|useFakeTimers)/
const isolated = globSync(ALL, { cwd: import.meta.dirname })
  .filter((file) => REPLACES_GLOBALS.test(readFileSync(fromRoot(file), 'utf8')))
  .map((file) => file.replaceAll('\\', '/'))

// Loading the sandbox takes longer than many files' tests, so files share a process where they can.
export default mergeConfig(base, {
  test: {
    projects: [
      {
        extends: true,
        test: { name: 'shared', include: [ALL], exclude: isolated, isolate: false },
      },
      { extends: true, test: { name: 'isolated', include: isolated } },
    ],
  },
})
