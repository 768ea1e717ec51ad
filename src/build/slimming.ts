import { readFile } from 'node:fs/promises'
import type { Plugin } from 'esbuild'
import type { ProjectConfig } from '../config/project-config.ts'

// workerd copies every module as it starts, whether or not it is ever imported. So code that
// cannot run still costs time, and these leave out the largest of it.

const OUR_LIBRARIES = /node_modules[\\/](@ai-sdk|@modelcontextprotocol)[\\/].*\.m?js$/
/** Taken by name, `z` is an object that holds all of zod, its 50 translations too. */
const WHOLE_ZOD = /^import \{ z(?: as (\w+))? \} from (["']zod[^"']*["'])/gm

/**
 * Lines of libraries that cost a new isolate 10 ms or more each, and what does as well in workerd.
 * Naming `Buffer` or `process` makes it load its Node modules. A line that has changed is left be.
 */
export const SLOW_STARTS = [
  // It makes a User-Agent that we do not send.
  {
    file: '@discordjs/util/dist/index.mjs',
    from: 'typeof globalThis.process !== "object"',
    to: 'true',
  },
  // A copy of Node's `inspect`, only to word an error event that has no listener.
  {
    file: '@vladfrangu/async_event_emitter/dist/index.mjs',
    from: '__toESM(require_inspect(), 1)',
    to: '{ default: { inspect: String } }',
  },
]

function leftOut(name: string, why: string): { contents: string } {
  const message = JSON.stringify(`${name} is not in this build: ${why}`)
  return { contents: `export function ${name}() { throw new Error(${message}) }` }
}

export function slimming({ ai }: ProjectConfig): Plugin {
  const speaksAnthropic = Object.values(ai.providers).some(({ spec }) => spec === 'anthropic')
  return {
    name: 'slimming',
    setup(build) {
      build.onLoad({ filter: /@modelcontextprotocol[\\/]sdk[\\/].*ajv-provider\.js$/ }, () =>
        leftOut('AjvJsonSchemaValidator', 'it needs eval. Pass a CfWorkerJsonSchemaValidator.'),
      )
      build.onResolve({ filter: /^@ai-sdk\/anthropic$/ }, ({ importer }) => {
        const isOurs = /[\\/]ai[\\/]models[\\/]sdk\.[jt]s$/.test(importer)
        return isOurs && !speaksAnthropic ? { path: 'anthropic', namespace: 'left-out' } : undefined
      })
      build.onLoad({ filter: /./, namespace: 'left-out' }, () =>
        leftOut('createAnthropic', 'no provider in config.toml has spec = "anthropic".'),
      )
      for (const { file, from, to } of SLOW_STARTS) {
        const filter = new RegExp(`node_modules/${file}$`.replaceAll('/', '[\\\\/]'))
        build.onLoad({ filter }, async ({ path }) => ({
          contents: (await readFile(path, 'utf8')).replace(from, to),
        }))
      }
      build.onLoad({ filter: OUR_LIBRARIES }, async ({ path }) => {
        const source = await readFile(path, 'utf8')
        return {
          contents: source.replace(
            WHOLE_ZOD,
            (_all, alias, from) => `import * as ${alias ?? 'z'} from ${from}`,
          ),
        }
      })
    },
  }
}
