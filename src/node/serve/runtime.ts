import { fork } from 'node:child_process'
import { GuildhandError } from '../../runtime/errors.ts'
import { packageFile } from '../build/esbuild-setup.ts'
import type { FromRuntime, Launch, ToRuntime } from './protocol.ts'
import type { Supervised } from './supervisor.ts'

/** The process's own waits come to less than this, so it is reached only if the process hangs. */
const STOP_TIMEOUT_MS = 9000

/** Runs one version of the bot in a process of its own, and resolves once it listens. */
export function startRuntime(
  launch: Launch,
  onLog: (level: string, text: string) => void,
): Promise<Supervised> {
  const child = fork(packageFile('src/node/serve/runtime-process'), {
    serialization: 'advanced',
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    // On Windows this would open a console window.
    detached: process.platform !== 'win32',
    execArgv: [],
  })
  // Sending fails only when the process has gone, which `ended` reports.
  const send = (message: ToRuntime) => child.send(message, () => {})
  let reason: string | undefined
  let failure: GuildhandError | undefined
  const ended = new Promise<string>((resolve) => {
    child.once('error', ({ message }) => resolve(message))
    child.once('close', (code, signal) => resolve(reason ?? signal ?? `exit code ${code}`))
  })

  async function stop(): Promise<void> {
    send({ stop: true })
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS)
    await ended
    clearTimeout(timer)
  }

  send({ launch })
  return new Promise((resolve, reject) => {
    child.on('message', (message: FromRuntime) => {
      if ('log' in message) onLog(message.log.level, message.log.message)
      else if ('listening' in message) resolve({ ended, stop })
      else if ('ended' in message) reason = message.ended
      else failure = startError(launch, message.failed.message, message.failed.isPortInUse)
    })
    void ended.then((how) => reject(failure ?? startError(launch, `It ended with ${how}.`, false)))
  })
}

function startError({ port }: Launch, cause: string, isPortInUse: boolean): GuildhandError {
  if (!isPortInUse) return new GuildhandError('WORKER_FAILED', `The Worker did not start. ${cause}`)
  const advice = 'Stop what listens there, or choose another with --port.'
  return new GuildhandError('PORT_IN_USE', `Port ${port} is in use. ${advice}`)
}
