import type { Plugin } from 'esbuild'

const NAMESPACE = 'without-locales'
const AI_SDK = /[\\/]node_modules[\\/]@ai-sdk[\\/]/

/** A module's own exports take the place of those with the same name from `export *`. */
const SOURCES: Record<string, string> = {
  'zod/v4': `export * from 'zod/v4'
    export * as z from '${NAMESPACE}:zod/v4'
    export * as core from '${NAMESPACE}:zod/v4/core'
    export const locales = undefined`,
  'zod/v4/core': `export * from 'zod/v4/core'
    export const locales = undefined`,
}

/**
 * The AI SDK imports `{ z }` from zod, which makes esbuild keep all of zod, and with it nearly
 * 200 kB of error messages in other languages. This gives the AI SDK alone a `z` without them.
 * https://github.com/colinhacks/zod/issues/6597
 */
export const withoutZodLocales: Plugin = {
  name: NAMESPACE,
  setup(build) {
    let sdkFolder = ''
    build.onResolve({ filter: /^zod\/v4$/ }, ({ path, importer, resolveDir }) => {
      if (!AI_SDK.test(importer)) return undefined
      sdkFolder = resolveDir
      return { path, namespace: NAMESPACE }
    })
    build.onResolve({ filter: new RegExp(`^${NAMESPACE}:`) }, ({ path }) => ({
      path: path.slice(NAMESPACE.length + 1),
      namespace: NAMESPACE,
    }))
    build.onLoad({ filter: /^/, namespace: NAMESPACE }, ({ path }) => ({
      contents: SOURCES[path],
      resolveDir: sdkFolder,
    }))
  },
}
