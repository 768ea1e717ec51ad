// Builds dist/. It is npm's `prepare`, so it is plain JavaScript that any Node can run.
import { execSync } from 'node:child_process'
import { cpSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'

const TYPES_CONFIG = 'dist/tsconfig.json'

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

const { npm_command: command, INIT_CWD: startedIn = '.' } = process.env
const isOwnInstall =
  ['ci', 'install'].includes(command) && realpathSync(startedIn) === realpathSync('.')

// A checkout runs from source. npm calls this again when it packs a clone for a git install.
if (!isOwnInstall) {
  rmSync('dist', { recursive: true, force: true })
  compile('tsconfig.build.json')
  compileTypes()
  cpSync('src', 'dist/src', { recursive: true, filter: (path) => !path.endsWith('.ts') })
}
