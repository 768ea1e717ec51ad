import { once } from 'node:events'
import { createServer } from 'node:net'
import { resolve } from 'node:path'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { type LogLine, parseLogLine } from '../sandbox/logs.ts'
import { createQueue } from '../sandbox/queue.ts'
import { readWorkerConfig } from '../sandbox/wrangler-config.ts'
import { publishServeAddress } from './address.ts'
import { type AllowedAddress, parseAllowed } from './private-addresses.ts'
import { LOOPBACK, localOrigin, startRuntime } from './runtime.ts'
import { DEFAULT_FOLDER, openStorage, type Storage } from './storage.ts'
import { supervise } from './supervisor.ts'
import { buildVersion, type Version } from './version.ts'

/** Not the sandbox's port, so that a client that was set up to practise never meets a real server. */
const DEFAULT_PORT = 8788

export interface ServeOptions {
  root: string
  /** The folder of storage, from the root. */
  data?: string
  host?: string
  port?: number
  /** The private hosts that the bot may reach, each with its port. */
  allow?: string[]
  onLog(line: LogLine): void
}

export interface RunningBot {
  readonly version: Version
  /** Where programs on this machine reach the bot. No trailing slash. */
  readonly url: string
  storage: Storage
  /** Builds the project again and runs that. If it fails, the last version keeps running. */
  reload(): Promise<void>
  stop(): Promise<void>
}

/** Checks that the address can be listened on, and gives the port, which is a free one for 0. */
async function checkAddress(host: string, port: number): Promise<number> {
  const server = createServer().listen(port, host)
  try {
    await once(server, 'listening')
    return (server.address() as { port: number }).port
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') {
      const message = `Port ${port} is in use. Stop what listens there, or choose another with --port.`
      throw new GuildhandError('PORT_IN_USE', message)
    }
    const message = `Nothing can listen on that address (${describeError(error)}). Choose another --host or --port.`
    throw new GuildhandError('BAD_ARGUMENT', message)
  } finally {
    await new Promise((closed) => server.close(closed))
  }
}

async function run(options: ServeOptions, storage: Storage, allowed: AllowedAddress[]) {
  const { root, host = LOOPBACK, onLog } = options
  const port = await checkAddress(host, options.port ?? DEFAULT_PORT)
  const start = ({ launch, mapStack }: Version) =>
    startRuntime(
      { ...launch, host, port, allowed: [...launch.allowed, ...allowed] },
      (level, text) => onLog(parseLogLine(level, text, mapStack)),
    )

  const first = await buildVersion(root, storage)
  const supervisor = await supervise(
    () => start(first),
    (reason, waitMs) =>
      onLog({
        level: 'error',
        message: `The runtime stopped (${reason}). Restarting in ${waitMs} ms.`,
      }),
  )
  let version = first
  const url = () => localOrigin(host, port) + version.botPath
  const publish = () => {
    const MCP_AUTH_TOKEN = String(version.launch.variables.MCP_AUTH_TOKEN)
    return publishServeAddress(root, { url: url(), secrets: { MCP_AUTH_TOKEN } })
  }
  const unpublish = publish()
  const queue = createQueue()
  return {
    get version() {
      return version
    },
    get url() {
      return url()
    },
    storage,
    reload: () =>
      queue(async () => {
        const next = await buildVersion(root, storage, version)
        await supervisor.replace(() => start(next))
        version = next
        publish()
      }),
    async stop() {
      await supervisor.stop()
      unpublish()
      storage.release()
    },
  } satisfies RunningBot
}

/** Builds a project and keeps it running against the real Discord, on a folder of storage. */
export async function serveProject(options: ServeOptions): Promise<RunningBot> {
  const allowed = (options.allow ?? []).map(parseAllowed)
  // This refuses a folder that is no project, before any storage is made in it.
  readWorkerConfig(options.root)
  const storage = await openStorage(resolve(options.root, options.data ?? DEFAULT_FOLDER))
  return run(options, storage, allowed).catch((error) => {
    storage.release()
    throw error
  })
}
