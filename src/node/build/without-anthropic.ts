import type { Plugin } from 'esbuild'
import { packageFile } from './esbuild-setup.ts'

/**
 * Leaves out Anthropic's client, which is over 100 kB, for a project whose providers do not use it.
 * An author's own import of that package is left alone.
 */
export const withoutAnthropic: Plugin = {
  name: 'without-anthropic',
  setup(build) {
    build.onResolve({ filter: /^@ai-sdk\/anthropic$/ }, ({ importer }) =>
      importer === packageFile('src/ai/models/sdk')
        ? { path: packageFile('src/ai/models/anthropic-left-out') }
        : undefined,
    )
  },
}
