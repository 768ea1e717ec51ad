// Builds dist/. It is npm's `prepare`, so it is plain JavaScript that any Node can run.
import { execSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'

const TYPES_CONFIG = 'dist/tsconfig.json'
const PAGE = 'src/node/playground/page'
const PACKAGE_FOLDER = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/

const compile = (config) => execSync(`tsc -p ${config}`, { stdio: 'inherit' })

/** Declarations are shipped only for what the package's `exports` reach. */
function compileTypes() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
  const include = Object.values(exports).flatMap(
    (target) => target?.types?.replace('./dist/', '../').replace('.d.ts', '.ts') ?? [],
  )
  const compilerOptions = { declaration: true, emitDeclarationOnly: true }
  const config = { extends: '../tsconfig.build.json', compilerOptions, include }
  writeFileSync(TYPES_CONFIG, JSON.stringify(config))
  compile(TYPES_CONFIG)
  rmSync(TYPES_CONFIG)
}

/** A few packages have no file for their licence, and only name it. */
function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name))
  if (file) return readFileSync(`${folder}/${file}`, 'utf8')
  return JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')).license
}

/** The licences of the libraries among a bundle's files, which must be shipped with it. */
function licencesOf(paths) {
  const packages = paths.map((path) => PACKAGE_FOLDER.exec(path.replaceAll('\\', '/')))
  const folders = new Map(packages.filter(Boolean).map(([folder, name]) => [name, folder]))
  return [...folders].map(([name, folder]) => `${name}\n\n${licenceOf(folder)}`).join('\n\n')
}

/** The playground's page is shipped built, so that a bot does not install its libraries. */
async function buildPage() {
  const { bundlePage } = await import('../dist/src/node/playground/assets.js')
  const { outputFiles, metafile } = await bundlePage(resolve(PAGE))
  mkdirSync(`dist/${PAGE}`, { recursive: true })
  for (const { path, contents } of outputFiles) writeFileSync(path, contents)
  writeFileSync(`dist/${PAGE}/LICENSES.txt`, licencesOf(Object.keys(metafile.inputs)))
}

/** `guildhand mcp` has no project to build, and must start at once. */
async function buildMcpWorker() {
  const { buildWorker } = await import('../dist/src/node/mcp/build-worker.js')
  const { PACKED_WORKER } = await import('../dist/src/node/mcp/built-worker.js')
  writeFileSync(`${PACKED_WORKER}/LICENSES.txt`, licencesOf(await buildWorker(PACKED_WORKER)))
}

const { npm_command: command, INIT_CWD: startedIn = '.' } = process.env
const isOwnInstall =
  ['ci', 'install'].includes(command) && realpathSync(startedIn) === realpathSync('.')

// A checkout runs from source. npm calls this again when it packs a clone for a git install.
if (!isOwnInstall) {
  rmSync('dist', { recursive: true, force: true })
  compile('tsconfig.build.json')
  compileTypes()
  await buildPage()
  await buildMcpWorker()
}
