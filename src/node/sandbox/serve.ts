import { styleText } from 'node:util'
import { describeError, hasCode } from '../../runtime/errors.ts'
import { stateFolder } from './control/address.ts'
import { startControlServer } from './control/server.ts'
import { driveSandbox } from './driver.ts'
import { formatLogLine, type LogLine } from './logs.ts'
import { clientSetup, generatedToken } from './mcp-setup.ts'
import { createQueue, type Queue } from './queue.ts'
import { type Sandbox, startSandbox } from './sandbox.ts'
import type { Driver } from './send/protocol.ts'
import { type CommandShape, displayName } from './send/syntax.ts'
import { exitOnSignals, printable } from './terminal.ts'
import { watchProject } from './watch.ts'

const DEFAULT_PORT = 8787
const COLOURS: Record<string, 'red' | 'yellow'> = { error: 'red', warn: 'yellow' }

/** Shows the sandbox's logs and builds somewhere besides the terminal. The playground is one. */
export interface SandboxObserver {
  log(line: LogLine): void
  /** Shows the progress of a start or a reload, and its error if it fails. Settles as `build` does. */
  follow(build: Promise<Sandbox>): Promise<Sandbox>
}

function printLog(line: LogLine): void {
  console.log(styleText(COLOURS[line.level] ?? 'dim', printable(formatLogLine(line))))
}

function printProblem(error: unknown, next: string): void {
  console.error(`${printable(describeError(error))}\n${next}`)
}

async function startOnPort(
  root: string,
  observer: SandboxObserver,
  port: number | undefined,
): Promise<Sandbox> {
  const variables = () => {
    const token = generatedToken(root)
    return token ? { MCP_AUTH_TOKEN: token } : {}
  }
  const onLog = (line: LogLine) => {
    printLog(line)
    observer.log(line)
  }
  const options = { root, persist: stateFolder(root), onLog, trace: true, variables }
  try {
    return await startSandbox({ ...options, port: port ?? DEFAULT_PORT })
  } catch (error) {
    if (port !== undefined || !hasCode(error, 'PORT_IN_USE')) throw error
    console.log(`Port ${DEFAULT_PORT} is in use, so the sandbox takes a free one.`)
    return startSandbox(options)
  }
}

function readyMessage(root: string, url: string, commands: CommandShape[]): string {
  const names = commands.map(displayName).sort()
  const example = names.includes('/ping') ? '/ping' : (names[0] ?? '/name')
  return [
    `${styleText('green', 'Ready.')} The bot is running at ${url}, beside a simulated Discord.`,
    `Commands: ${names.join(' ') || 'none yet'}`,
    '',
    'In another terminal, try:',
    `  npm run send -- ${example}`,
    '  npm run send -- --help',
    '',
    ...clientSetup(url, generatedToken(root)),
    '',
    'Saving a file in commands/ reloads the bot. Ctrl-C stops it.',
  ].join('\n')
}

/** Queues each call behind any reload, so that none reaches a Worker that is being replaced. */
function queued(driver: Driver, queue: Queue): Driver {
  return {
    directory: () => queue(() => driver.directory()),
    screen: (userId) => queue(() => driver.screen(userId)),
    perform: (action) => queue(() => driver.perform(action)),
  }
}

/** Runs a project's sandbox, and reloads it when files change until the process is stopped. */
export async function serve(root: string, observer: SandboxObserver, port?: number): Promise<void> {
  exitOnSignals()
  let sandbox: Sandbox | undefined
  const queue = createQueue()

  async function start(): Promise<void> {
    console.log('Starting the sandbox…')
    try {
      sandbox = await observer.follow(startOnPort(root, observer, port))
    } catch (error) {
      // No edit to the project would fix these, so there is nothing to wait for.
      if (hasCode(error, 'PORT_IN_USE', 'SANDBOX_RUNNING', 'NO_PROJECT')) {
        console.error(describeError(error))
        process.exit(1)
      }
      return printProblem(error, 'The sandbox starts when you save a fix.')
    }
    const driver = driveSandbox(sandbox)
    await startControlServer(
      root,
      queued(driver, queue),
      sandbox.url,
      sandbox.discord.credentials.DISCORD_TOKEN,
    )
    console.log(readyMessage(root, sandbox.url, (await driver.directory()).commands))
  }

  async function startOrReload(): Promise<void> {
    const running = sandbox
    if (!running) return start()
    const started = Date.now()
    try {
      await observer.follow(running.reload().then(() => running))
      console.log(`Reloaded in ${Date.now() - started} ms.`)
    } catch (error) {
      printProblem(error, 'The last working version is still running. Save a fix to reload.')
    }
  }

  watchProject(root, () => queue(startOrReload))
  await queue(startOrReload)
}
