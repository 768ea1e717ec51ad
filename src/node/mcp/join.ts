import { fork } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, openSync, renameSync, statSync } from 'node:fs'
import { type IncomingMessage, request } from 'node:http'
import { extname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { GuildhandError } from '../../runtime/errors.ts'
import type { Supervised } from '../serve/supervisor.ts'
import { builtWorker } from './built-worker.ts'
import { logFile, readRecord } from './data-folder.ts'
import {
  type HostOrder,
  type HostReport,
  JOIN_PATH,
  type JoinAnswer,
  type JoinRequest,
  PROOF_HEADER,
} from './host-protocol.ts'
import { comparable, type Settings } from './settings.ts'

const HOST_PROGRAM = join(import.meta.dirname, `host-process${extname(import.meta.filename)}`)
const JOIN_TIMEOUT_MS = 15_000
const ANSWER_TIMEOUT_MS = 3000
const POLL_MS = 25
/** When another host has the lock, it is about to listen or to end. This is how long to wait for it. */
const START_AGAIN_MS = 500
const MAX_LOG_BYTES = 5_000_000

/** One client's hold on the runtime, which runs for as long as anyone has one. */
export interface Lease extends Supervised {
  origin: string
  /** The runtime's MCP_AUTH_TOKEN. */
  token: string
}

function conflict(differences: string[]): GuildhandError {
  return new GuildhandError(
    'SETTINGS_CONFLICT',
    `Another client is running \`guildhand mcp\` for this bot, and ${differences.join('; ')}. ` +
      'Clients share one runtime, so give them the same settings and version, or close the other one.',
  )
}

/** Undefined if no host is there to join. */
async function tryToJoin(folder: string, wanted: JoinRequest): Promise<Lease | undefined> {
  const host = readRecord(folder, 'host')
  if (!host) return undefined
  // `fetch` would end a response that is silent for five minutes.
  const connection = request(`http://127.0.0.1:${host.port}${JOIN_PATH}`, {
    method: 'POST',
    headers: { authorization: host.key },
    agent: false,
  })
  const release = () => void connection.destroy()
  const ended = new Promise<string>((resolve) => {
    connection.on('close', () => resolve(`The runtime has ended. ${logFile(folder)} may say why.`))
  })
  connection.on('error', release).end(JSON.stringify(wanted))

  async function readAnswer(proof: string): Promise<JoinAnswer | undefined> {
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS)
    const [response] = (await once(connection, 'response', { signal })) as [IncomingMessage]
    if (response.headers[PROOF_HEADER] !== proof) return undefined
    const [line] = await once(createInterface(response).on('error', release), 'line', { signal })
    return JSON.parse(line)
  }
  const answer = await readAnswer(host.proof).catch(() => undefined)
  if (answer?.status === 'joined') {
    return { origin: answer.origin, token: answer.token, ended, stop: async () => release() }
  }
  release()
  if (answer?.status === 'conflict') throw conflict(answer.differences)
  return undefined
}

function openLog(folder: string): number {
  const file = logFile(folder)
  const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0
  if (size > MAX_LOG_BYTES) renameSync(file, `${file}.old`)
  return openSync(file, 'a', 0o600)
}

/** Resolves once the new host listens, or has found that another holds the folder. */
async function startHost(order: HostOrder): Promise<void> {
  const log = openLog(order.folder)
  // The settings go by message, since other users can read a command line.
  const host = fork(HOST_PROGRAM, {
    cwd: order.folder,
    detached: true,
    execArgv: [],
    stdio: ['ignore', log, log, 'ipc'],
  })
  closeSync(log)
  host.send(order)
  const crashed = once(host, 'disconnect').then(() => [])
  const [report]: HostReport[] = await Promise.race([once(host, 'message'), crashed])
  if (host.connected) host.disconnect()
  host.unref()
  if (report?.error) throw new GuildhandError(report.error.code, report.error.message)
  if (report) return
  const message = `The runtime did not start. ${logFile(order.folder)} says why.`
  throw new GuildhandError('WORKER_FAILED', message)
}

/**
 * Joins the bot's runtime, and starts it first if need be. With `acceptsOthers`, a running one may
 * have any value for a setting that is not given here.
 */
export async function joinRuntime(
  folder: string,
  { shared }: Settings,
  { acceptsOthers = false } = {},
): Promise<Lease> {
  const { build, folder: workerFolder } = await builtWorker()
  const wanted = { build, settings: comparable(shared), acceptsOthers }
  const deadline = Date.now() + JOIN_TIMEOUT_MS
  let startAt = 0
  while (Date.now() < deadline) {
    const lease = await tryToJoin(folder, wanted)
    if (lease) return lease
    if (Date.now() < startAt) {
      await sleep(POLL_MS)
      continue
    }
    await startHost({ folder, workerFolder, settings: shared })
    startAt = Date.now() + START_AGAIN_MS
  }
  throw new GuildhandError(
    'WORKER_FAILED',
    `Another process holds ${folder}, and does not answer. Close the other clients of this bot, and try again.`,
  )
}
