import { defineConfig } from 'vitest/config'

export default defineConfig({
  resolve: {
    alias: [
      { find: /^guildhand\/(\w+)$/, replacement: `${import.meta.dirname}/src/$1/index.ts` },
      { find: /^guildhand$/, replacement: `${import.meta.dirname}/src/index.ts` },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    env: { WRANGLER_SEND_METRICS: 'false', CLOUDFLARE_CF_FETCH_ENABLED: 'false' },
    // Most of a test's time is spent waiting on workerd.
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 15_000 } },
  },
})
