import { basename, join } from 'node:path'
import { build } from 'esbuild'
import { packageFile } from '../../build/esbuild-setup.ts'
import type { Deployment, WorkerModule } from '../deployment.ts'
import type { WorkerConfig } from '../wrangler-config.ts'

/** The sandbox's folders that have an in-worker.ts. */
const PARTS = ['clock', 'subrequests', 'hazards']
const moduleOf = (part: string) => `sandbox-${part}.js`
const literal = JSON.stringify

/** The offset that the Worker's clock starts with, and the path at which it takes requests. */
export interface ClockSetting {
  offset: number
  readonly path: string
}

let sources: Promise<string[]> | undefined

async function compile(folder: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [packageFile(`src/node/sandbox/${folder}/in-worker`)],
    external: ['node:*', 'cloudflare:*'],
    bundle: true,
    format: 'esm',
    write: false,
  })
  return outputFiles.map(({ text }) => text).join('')
}

/** The binding of each Durable Object class that is the Worker's own, by class name. */
export function ownObjects({ name, options }: WorkerConfig): Map<string, string> {
  const bindings = new Map<string, string>()
  for (const [binding, target] of Object.entries(options.durableObjects ?? {})) {
    const { className, scriptName = name } =
      typeof target === 'string' ? { className: target } : target
    if (scriptName === name) bindings.set(className, binding)
  }
  return bindings
}

/**
 * The deployment's modules, unchanged, behind an entry that puts them on the sandbox's clock,
 * counts their subrequests, and watches for code that a replay would repeat.
 */
export async function wrapModules(
  { config, modules, modulesRoot }: Deployment,
  { offset, path }: ClockSetting,
): Promise<WorkerModule[]> {
  const bot = literal(`./${basename(modules[0]?.path ?? '')}`)
  const classes = [...ownObjects(config)].map(
    ([name, binding]) =>
      `export const ${name} = shiftObject(countObject(bot.${name}, '${name}'), ${literal(binding)})`,
  )
  const entry = [
    `import { setOffset, shiftHandler, shiftObject } from './${moduleOf('clock')}'`,
    `import { countHandler, countObject } from './${moduleOf('subrequests')}'`,
    `import './${moduleOf('hazards')}'`,
    `import * as bot from ${bot}`,
    `export * from ${bot}`,
    `setOffset(${offset})`,
    `export default shiftHandler(countHandler(bot.default), ${literal(path)})`,
    ...classes,
  ]
  sources ??= Promise.all(PARTS.map(compile))
  const parts = (await sources).map((contents, index) => ({
    type: 'ESModule' as const,
    path: join(modulesRoot, moduleOf(PARTS[index] as string)),
    contents,
  }))
  return [
    { type: 'ESModule', path: join(modulesRoot, 'sandbox-entry.js'), contents: entry.join('\n') },
    ...parts,
    ...modules,
  ]
}
