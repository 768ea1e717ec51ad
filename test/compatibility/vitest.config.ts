import { defineConfig } from 'vitest/config'
import { base } from '../../vitest.config.ts'

export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/compatibility/make-sample.ts'], testTimeout: 180_000 },
})
