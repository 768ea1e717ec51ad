import { randomBytes, timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { isKnownFormat } from '../serve/storage.ts'
import {
  forgetUnneededGateway,
  prepareButtons,
  reconnectForWaitingCards,
} from './approval-buttons.ts'
import { botIdOf, readRecord, writeRecord } from './data-folder.ts'
import {
  type HostOrder,
  JOIN_PATH,
  type JoinAnswer,
  type JoinRequest,
  PROOF_HEADER,
} from './host-protocol.ts'
import { type BuiltWorker, readBuiltWorker } from './manifest.ts'
import { comparable, differences, withDefaults } from './settings.ts'
import { startWorkerd, type Workerd } from './workerd.ts'

/** The client that started the host may be gone before it joins. */
const FIRST_CLIENT_MS = 10_000
/** Many clients start their server twice in a row, first to see what it is. */
const NEXT_CLIENT_MS = 1000

/** A batch that takes longer than this after the last client has left goes on at the next start. */
const FINISH_BATCHES_MS = 10 * 60_000
const BATCH_CHECK_MS = 1000

const newSecret = () => randomBytes(32).toString('hex')

/** The process that runs workerd for one bot, for as long as any client needs it. */
export class Host {
  readonly #order: HostOrder
  readonly #worker: BuiltWorker
  readonly #key = newSecret()
  readonly #proof = newSecret()
  readonly #token = newSecret()
  readonly #clients = new Set<ServerResponse>()
  #workerd!: Workerd
  #hasHadClient = false
  #isStopping = false
  #idleTimer: NodeJS.Timeout | undefined

  /** The caller must hold the folder's lock. */
  constructor(order: HostOrder) {
    this.#order = order
    this.#worker = readBuiltWorker(order.workerFolder)
  }

  async start(): Promise<void> {
    const { folder, settings } = this.#order
    if (!isKnownFormat(folder)) {
      const message = `${folder} is from another version of Guildhand. Run that version, or set GUILDHAND_DATA_DIR to another folder.`
      throw new GuildhandError('BAD_STORAGE', message)
    }
    const server = createServer((request, response) => {
      this.#handle(request, response).catch((error) => {
        response.writeHead(500).end(describeError(error))
      })
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const { port } = server.address() as AddressInfo
    const application = readRecord(folder, 'application')
    forgetUnneededGateway(folder)
    this.#workerd = await startWorkerd(folder, {
      worker: this.#worker,
      host: { port, key: this.#key },
      variables: {
        ...withDefaults(settings),
        // Until Discord has answered once, the bot's ID will do: only the oldest bots have two.
        DISCORD_APPLICATION_ID: application?.id ?? botIdOf(settings.DISCORD_TOKEN),
        DISCORD_PUBLIC_KEY: application?.publicKey ?? '',
        MCP_AUTH_TOKEN: this.#token,
      },
    })
    // If workerd crashes, the clients start a new host.
    void this.#workerd.exited.then(() => this.stop())
    writeRecord(folder, 'host', { pid: process.pid, port, key: this.#key, proof: this.#proof })
    this.#stopIfIdleAfter(FIRST_CLIENT_MS)
    reconnectForWaitingCards(folder, this.#workerd).catch(console.error)
  }

  async stop(): Promise<void> {
    if (this.#isStopping) return
    this.#isStopping = true
    rmSync(join(this.#order.folder, 'host.json'), { force: true })
    await this.#workerd?.stop()
    process.exit()
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const given = Buffer.from(request.headers.authorization ?? '')
    if (given.length !== this.#key.length || !timingSafeEqual(given, Buffer.from(this.#key))) {
      response.writeHead(401).end()
    } else if (request.url === JOIN_PATH) {
      this.#admit((await json(request)) as JoinRequest, response)
    } else {
      // The only other caller is the Worker, which is about to post an approval card.
      const problem = await prepareButtons(this.#order, this.#workerd)
      response.writeHead(problem ? 503 : 200).end(problem)
    }
  }

  #answerTo({ build, settings, acceptsOthers }: JoinRequest): JoinAnswer {
    if (this.#isStopping) return { status: 'stopping' }
    const running = comparable(withDefaults(this.#order.settings))
    const wanted = acceptsOthers ? { ...running, ...settings } : withDefaults(settings)
    const found = differences(running, wanted)
    if (build !== this.#worker.build) {
      found.push(`Guildhand is ${this.#worker.build} there and ${build} here`)
    }
    if (found.length === 0) {
      return { status: 'joined', origin: this.#workerd.origin, token: this.#token }
    }
    const isInUse = this.#clients.size > 0 || !this.#hasHadClient
    if (isInUse) return { status: 'conflict', differences: found }
    // Its work is stored, and goes on in the runtime that this client will start.
    void this.stop()
    return { status: 'stopping' }
  }

  #admit(request: JoinRequest, response: ServerResponse): void {
    const answer = this.#answerTo(request)
    response.writeHead(200, { [PROOF_HEADER]: this.#proof }).write(`${JSON.stringify(answer)}\n`)
    if (answer.status !== 'joined' || response.destroyed) {
      response.end()
      return
    }
    this.#hasHadClient = true
    this.#clients.add(response)
    response.on('close', () => {
      this.#clients.delete(response)
      this.#stopIfIdleAfter(NEXT_CLIENT_MS)
    })
  }

  /** A batch that stopped halfway could leave a server half built for days, so it is waited for. */
  #stopIfIdleAfter(ms: number, deadline = Date.now() + FINISH_BATCHES_MS): void {
    clearTimeout(this.#idleTimer)
    const timer = setTimeout(async () => {
      if (this.#clients.size > 0) return
      const isBusy = Date.now() < deadline && (await this.#hasRunningBatch())
      // A client may have come, or come and gone, in the meantime.
      if (this.#clients.size > 0 || timer !== this.#idleTimer) return
      if (isBusy) this.#stopIfIdleAfter(BATCH_CHECK_MS, deadline)
      else await this.stop()
    }, ms)
    this.#idleTimer = timer
  }

  async #hasRunningBatch(): Promise<boolean> {
    try {
      const { operatorClient } = await import('../operator/client.ts')
      const { collect } = await import('../status/collect.ts')
      const discordToken = this.#order.settings.DISCORD_TOKEN
      const { reports } = await collect(operatorClient({ url: this.#workerd.origin, discordToken }))
      return reports.some(({ kind }) => kind === 'batch')
    } catch (error) {
      console.error(describeError(error))
      return false
    }
  }
}
