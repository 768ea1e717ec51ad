import { fork } from 'node:child_process'
import { isIPv6 } from 'node:net'
import { GuildhandError } from '../../runtime/errors.ts'
import { packageFile } from '../build/esbuild-setup.ts'
import type { FromRuntime, Launch, StartFailure, ToRuntime } from './protocol.ts'
import type { Supervised } from './supervisor.ts'
import { untilHung } from './watchdog.ts'

/** The process's own waits come to less than this, so it is reached only if the process hangs. */
const STOP_TIMEOUT_MS = 9000
/** Cloudflare allows a request this much CPU time. */
const HUNG_AFTER_MS = 30_000
export const LOOPBACK = '127.0.0.1'

/** Where programs on this machine reach a runtime that listens at that address. */
export function localOrigin(host: string, port: number): string {
  const name = ['0.0.0.0', '::'].includes(host) ? LOOPBACK : host
  return `http://${isIPv6(name) ? `[${name}]` : name}:${port}`
}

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

  async function killWhenHung(): Promise<void> {
    const watching = new AbortController()
    void ended.then(() => watching.abort())
    await untilHung(localOrigin(launch.host, launch.port), HUNG_AFTER_MS, watching.signal)
    reason ??= `no answer for ${HUNG_AFTER_MS / 1000} s`
    child.kill('SIGKILL')
  }

  send({ launch })
  return new Promise((resolve, reject) => {
    child.on('message', (message: FromRuntime) => {
      if ('log' in message) onLog(message.log.level, message.log.message)
      else if ('ended' in message) reason = message.ended
      else if ('failed' in message) failure = startError(launch, message.failed)
      else {
        void killWhenHung()
        resolve({ ended, stop })
      }
    })
    void ended.then((how) =>
      reject(failure ?? startError(launch, { message: `It ended with ${how}.` })),
    )
  })
}

function startError({ port }: Launch, { message, isPortInUse }: StartFailure): GuildhandError {
  if (!isPortInUse)
    return new GuildhandError('WORKER_FAILED', `The Worker did not start. ${message}`)
  const advice = 'Stop what listens there, or choose another with --port.'
  return new GuildhandError('PORT_IN_USE', `Port ${port} is in use. ${advice}`)
}
