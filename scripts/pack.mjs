// Builds dist/. It is npm's `prepare`, so it is plain JavaScript that any Node can run.
import { execSync } from 'node:child_process'
import { cpSync, realpathSync, rmSync } from 'node:fs'

const { npm_command: command, INIT_CWD: startedIn = '.' } = process.env
const isOwnInstall =
  ['ci', 'install'].includes(command) && realpathSync(startedIn) === realpathSync('.')

// A checkout runs from source. npm calls this again when it packs a clone for a git install.
if (!isOwnInstall) {
  rmSync('dist', { recursive: true, force: true })
  execSync('tsc -p tsconfig.build.json', { stdio: 'inherit' })
  cpSync('src', 'dist/src', { recursive: true, filter: (path) => !path.endsWith('.ts') })
}
