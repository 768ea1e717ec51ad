import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { build, type Metafile, type OutputFile } from 'esbuild'
import { enabledPlugins, type PluginRequirements } from '../../runtime/bindings.ts'
import type { GatewayConfig } from '../../settings/gateway.ts'
import type { ProjectConfig } from '../../settings/project-config.ts'
import { writeProjectTypes } from './catalog/project-types.ts'
import { withInteractions } from './config/gateway.ts'
import { coreChunk, isAboutLazyWrapper } from './core-chunk.ts'
import { catalogSource, entrySource, listingsSource, summariesSource } from './entry.ts'
import {
  CHUNKS,
  describeMessage,
  generatedModule,
  problemsOf,
  workerBundleOptions,
} from './esbuild-setup.ts'
import { stampHeavyHandlers } from './heavy-handlers.ts'
import { checkEntry } from './own-entry.ts'
import { buildFailure } from './problems.ts'
import { loadProject, type ProjectCommand, type ProjectOptions } from './project.ts'
import { stampVersion } from './version.ts'
import { withoutAnthropic } from './without-anthropic.ts'
import { withoutSignIn } from './without-sign-in.ts'
import { withoutZodLocales } from './without-zod-locales.ts'
import { bindsSignIn, missingWranglerLines, ownMain, readWranglerFile } from './wrangler-config.ts'

export { loadProject, type ProjectCommand, type ProjectOptions }

export interface BuildOptions extends ProjectOptions {
  /** Default: `.guildhand/worker`, under the root. */
  outDir?: string
  /** Builds sign-in even though the project's wrangler file has no binding for it. */
  signIn?: boolean
  /** Turns the Gateway on, whatever config.toml says, and answers these interactions from it. */
  gatewayInteractions?: GatewayConfig['interactions']
}

export interface BuildResult {
  outDir: string
  /** The absolute path of the Worker's main module. */
  entry: string
  /** The author's own entry, from the root, if the wrangler file names one. */
  main?: string
  /** Why the Worker cannot be deployed with that entry, or without one. They are warnings too. */
  entryProblems: string[]
  commands: ProjectCommand[]
  config: ProjectConfig
  /** The optional plugins that are on. */
  plugins: PluginRequirements[]
  /** Its paths are relative to the project's root. */
  metafile: Metafile
  warnings: string[]
}

/** Writes the entry after its chunks, so that a watcher never sees it refer to a missing one. */
async function writeOutput(outDir: string, entry: string, files: OutputFile[]): Promise<void> {
  const chunksDir = join(outDir, CHUNKS)
  await mkdir(chunksDir, { recursive: true })
  const entryLast = files.toSorted((a, b) => Number(a.path === entry) - Number(b.path === entry))
  for (const { path, contents } of entryLast) {
    const before = await readFile(path).catch(() => undefined)
    if (!before?.equals(contents)) await writeFile(path, contents)
  }
  const current = new Set(files.map(({ path }) => path))
  for (const name of await readdir(chunksDir)) {
    const path = join(chunksDir, name)
    if (/\.(js|js\.map|bin|wasm)$/.test(name) && !current.has(path)) await rm(path, { force: true })
  }
}

/** Checks a project's command files and bundles its Worker. A failed build changes no file. */
export async function buildProject(options: BuildOptions): Promise<BuildResult> {
  const loaded = await loadProject(options)
  const project = {
    ...loaded,
    config: withInteractions(loaded.config, options.gatewayInteractions),
  }
  const outDir = resolve(project.root, options.outDir ?? '.guildhand/worker')
  const entry = join(outDir, 'index.js')
  const generated = Object.entries({
    catalog: catalogSource(project),
    listings: listingsSource(project),
    summaries: summariesSource(project),
    config: `export default ${JSON.stringify(project.config)}`,
  }).map(([name, source]) => generatedModule(name, source, project.root))
  const hasSignIn = options.signIn || bindsSignIn(project.root)
  const hasAnthropic = Object.values(project.config.ai.providers).some(
    ({ spec }) => spec === 'anthropic',
  )
  const { outputFiles, metafile, warnings } = await build({
    ...workerBundleOptions(
      project.root,
      entrySource(project),
      ...generated,
      coreChunk,
      withoutZodLocales,
      ...(hasSignIn ? [] : [withoutSignIn]),
      ...(hasAnthropic ? [] : [withoutAnthropic]),
    ),
    outdir: outDir,
    splitting: true,
    minify: true,
    // Translations, ours and zod's, take half the bytes that they would as \u escapes.
    charset: 'utf8',
  }).catch((error) => {
    throw buildFailure(problemsOf(error))
  })
  stampHeavyHandlers(project, metafile, outputFiles)
  stampVersion(outputFiles)
  // The project's own files need provide only for the plugins that the project turns on.
  const plugins = enabledPlugins(loaded.config)
  const entryProblems = await checkEntry(project.root, plugins)
  await writeOutput(outDir, entry, outputFiles)
  return {
    outDir,
    entry,
    main: ownMain(project.root, readWranglerFile(project.root)),
    entryProblems,
    commands: project.commands,
    config: project.config,
    plugins: enabledPlugins(project.config),
    metafile,
    warnings: [
      ...project.warnings,
      ...(options.commandsDir ? [] : await writeProjectTypes(project, metafile)),
      ...warnings.filter((warning) => !isAboutLazyWrapper(warning)).map(describeMessage),
      ...entryProblems,
      ...missingWranglerLines(project.root, plugins),
    ],
  }
}
