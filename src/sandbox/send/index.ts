import { GuildhandError } from '../../config/errors.ts'
import { stateFolder } from '../control/address.ts'
import { findSandbox } from '../control/client.ts'
import { formatLogLine } from '../logs.ts'
import { exitOnSignals, printable, printableJson } from '../terminal.ts'
import { readAction, type SendFlags } from './action.ts'
import type { Directory, Driver, Report } from './protocol.ts'
import { renderReport } from './render.ts'

export interface SendOptions extends SendFlags {
  json?: boolean
}

interface Connection {
  driver: Driver
  close?(): Promise<void>
}

async function connect(root: string): Promise<Connection> {
  const running = await findSandbox(root)
  if (running) return { driver: running }

  const { startSandbox } = await import('../sandbox.ts')
  const { driveSandbox } = await import('../driver.ts')
  exitOnSignals()
  const sandbox = await startSandbox({ root, persist: stateFolder(root), trace: true }).catch(
    (error) => {
      if (error.code !== 'SANDBOX_RUNNING') throw error
      console.error('Another sandbox is using the stored state, so this command runs without it.')
      return startSandbox({ root, trace: true })
    },
  )
  return { driver: driveSandbox(sandbox), close: sandbox.close }
}

/** Replies go to stdout and all else to stderr, so that a script can read a reply as it is. */
function print(report: Report, { users, roles, channels }: Directory, json?: boolean): void {
  if (json) {
    console.log(printableJson(report))
    return
  }
  const text = printable(renderReport(report, [...users, ...roles, ...channels]))
  if (text !== '') console.log(text)
  for (const line of report.logs) {
    if (line.level !== 'info' && line.level !== 'debug')
      console.error(printable(formatLogLine(line)))
  }
}

/** A handler that throws still answers, with the reference under which its error was logged. */
function handlerThrew({ logs, messages }: Report): boolean {
  const shown = JSON.stringify(messages)
  return logs.some(
    ({ level, reference }) =>
      level === 'error' && typeof reference === 'string' && shown.includes(reference),
  )
}

/** Does what `line` says in the project's sandbox, or in a new one, and prints what came of it. */
export async function send(root: string, line: string, options: SendOptions): Promise<void> {
  const { driver, close } = await connect(root)
  try {
    const directory = await driver.directory()
    const report = await driver.perform(readAction(line, options, { directory, folder: root }))
    print(report, directory, options.json)
    if (report.failure) throw new GuildhandError('INTERACTION_FAILED', printable(report.failure))
    if (handlerThrew(report)) {
      throw new GuildhandError(
        'COMMAND_FAILED',
        'The command threw the error that is logged above.',
      )
    }
  } finally {
    await close?.()
  }
}
