// The process that holds workerd for `guildhand serve`. Miniflare kills workerd at once on any
// signal, and Ctrl-C would reach workerd too, so both live here, out of the terminal's reach.
import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { setTimeout as sleep } from 'node:timers/promises'
import { Cron } from 'croner'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { describeError } from '../../runtime/errors.ts'
import { readWorkerConfig } from '../sandbox/wrangler-config.ts'
import { endWithThisProcess } from './orphans.ts'
import type { FromRuntime, Launch, ToRuntime } from './protocol.ts'
import { FRONT_NAME, workersOf } from './workers.ts'

const PLUGIN_CRON = '*/5 * * * *'
const GATEWAY_POLL_MS = 500
const COMMANDS_GRACE_MS = 5000
/** Shorter, because an MCP client's open stream never ends by itself. */
const REQUESTS_GRACE_MS = 2000
/** Cloudflare's crons are in UTC, and number the weekdays from 1 for Sunday. */
const CRON_OPTIONS = { timezone: 'UTC', alternativeWeekdays: true }
/** workerd reports this as an error when it exits in order. Nothing is lost. */
const EXIT_NOISE = /still referenced after the server was dropped/

interface Scheduled {
  scheduled(options: { cron: string }): Promise<{ outcome: string }>
}

interface Shard {
  pause(): Promise<void>
  report(): Promise<{ state: string; reason?: string }>
}

let workerd: ChildProcess | undefined
let pauseGateway: (() => Promise<unknown>) | undefined
let isListening = false

const send = (message: FromRuntime) => void process.send?.(message)
const log = (level: string, message: string) => send({ log: { level, message } })

// Miniflare does not show its child, and would restart it with no back-off and without the cron.
subscribe('child_process', (message) => {
  const child = (message as { process: ChildProcess }).process
  child.once('spawn', () => {
    if (!child.spawnargs.includes('serve') || !child.spawnfile.includes('workerd')) return
    workerd = child
    endWithThisProcess(child)
    child.prependOnceListener('exit', (code, signal) => {
      if (!isListening) return
      send({ ended: signal ?? `exit code ${code}` })
      process.exit()
    })
  })
})

async function fire(worker: Scheduled, cron: string): Promise<void> {
  const { outcome } = await worker
    .scheduled({ cron })
    .catch((error) => ({ outcome: describeError(error) }))
  if (outcome !== 'ok') log('error', `The cron "${cron}" failed: ${outcome}`)
}

/** Says when the bot is online, or why it cannot be. The shards log their own retries. */
async function announceGateway(shards: () => Shard[]): Promise<void> {
  while (true) {
    const reports = await Promise.all(shards().map((shard) => shard.report())).catch(
      () => undefined,
    )
    const stopped = reports?.find(({ state }) => state === 'stopped')
    if (stopped) return log('error', String(stopped.reason))
    if (reports?.every(({ state }) => state === 'connected'))
      return log('info', 'The bot is online.')
    await sleep(GATEWAY_POLL_MS)
  }
}

async function start(launch: Launch): Promise<void> {
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: '127.0.0.1',
      port: 0,
      cf: false,
      telemetry: { enabled: false },
      resourcePersistencePath: launch.storage,
      handleStructuredLogs: ({ level, message }) => {
        if (!EXIT_NOISE.test(message)) log(level, message)
      },
      workers: workersOf(launch, launch.config ?? readWorkerConfig(launch.root)),
    }),
  )
  await miniflare.ready
  const front = await miniflare.getBindings<Record<'BOT' | 'GUILDHAND', Scheduled>>(FRONT_NAME)
  const { GATEWAY } = await miniflare.getBindings<{ GATEWAY: { getByName(name: string): Shard } }>()
  const shards = () =>
    Array.from({ length: launch.shards }, (_, index) => GATEWAY.getByName(`shard ${index}`))
  pauseGateway = () => Promise.allSettled(shards().map((shard) => shard.pause()))

  for (const cron of launch.crons) new Cron(cron, CRON_OPTIONS, () => fire(front.BOT, cron))
  // This connects the Gateway, and schedules the first run of each recurring job.
  const pluginCron = new Cron(PLUGIN_CRON, () => fire(front.GUILDHAND, PLUGIN_CRON))
  isListening = true
  send({ listening: true })
  await pluginCron.trigger()
  await announceGateway(shards)
}

/** Takes no new work, and gives running work a moment. What is left goes on at the next start. */
async function stop(): Promise<void> {
  await Promise.race([pauseGateway?.(), sleep(COMMANDS_GRACE_MS)])
  // On SIGTERM, workerd finishes the requests that it has, and exits.
  workerd?.kill('SIGTERM')
  await sleep(REQUESTS_GRACE_MS)
  workerd?.kill('SIGKILL')
}

process.on('disconnect', () => process.exit())
process.on('message', (message: ToRuntime) => {
  if ('stop' in message) return void stop()
  start(message.launch).catch((error) => {
    const isPortInUse = error.code === 'ERR_ADDRESS_IN_USE'
    process.send?.({ failed: { message: describeError(error), isPortInUse } }, () =>
      process.exit(1),
    )
  })
})
