import type { GatewayReadyDispatchData } from 'discord-api-types/v10'
import { describeError, GuildhandError } from '../runtime/errors.ts'
import { createLogger, type Logger } from '../runtime/log.ts'
import { redact } from '../runtime/redact.ts'
import type { GatewayConfig } from '../settings/gateway.ts'
import { backOffMs } from './back-off.ts'
import { ChangeFeed } from './change-feed.ts'
import {
  BAD_TOKEN,
  DISALLOWED_INTENTS,
  fatalReason,
  intentsToEnable,
  SESSION_ENDED,
} from './close-codes.ts'
import { type Disconnect, GatewayConnection, type GatewayPayload, OP } from './connection.ts'
import { deliver, type EventConsumers, hasConsumer } from './event-consumers.ts'
import { reportGivenUp } from './given-up-events.ts'
import { getAsBot, type Handshake, identifyHandshake, resumeHandshake } from './handshake.ts'
import { IdentifyLimiter } from './identify-limiter.ts'
import { Inbox } from './inbox.ts'
import { GatewayInteractions, type InteractionHost } from './interactions.ts'
import type { ShardReport } from './shard-objects.ts'
import { ShardStateStore } from './shard-state.ts'

/** An alarm this often restarts an evicted shard while Discord still keeps its session. */
const WATCHDOG_MS = 30_000
/** After this many failed resumes the session has expired, or its URL is broken. */
const MAX_RESUMES = 10
const BACKLOG_FULL = 'Listeners are too far behind. It resumes when they catch up.'

/** Keeps one shard connected, and tracks its position in Discord's stream of events. */
export class GatewayShard {
  readonly identifyLimiter: IdentifyLimiter
  readonly #consumers: EventConsumers
  readonly #config: GatewayConfig
  readonly #storage: DurableObjectStorage
  readonly #state: ShardStateStore
  readonly #log: Logger
  readonly #inbox: Inbox
  readonly #changes: ChangeFeed
  readonly #interactions: GatewayInteractions
  #isPaused = false
  #connection: GatewayConnection | undefined
  #opening: Promise<void> | undefined

  constructor(
    consumers: EventConsumers & InteractionHost,
    config: GatewayConfig,
    storage: DurableObjectStorage,
    settings: string,
  ) {
    this.#consumers = consumers
    this.#config = config
    this.#storage = storage
    this.#state = new ShardStateStore(storage, settings)
    // `door` is the log's name for the transport. Log field names do not change.
    this.#log = createLogger(consumers.env, { door: 'gateway' })
    this.identifyLimiter = new IdentifyLimiter(storage.sql)
    this.#changes = new ChangeFeed(consumers.env, this.#log)
    this.#interactions = new GatewayInteractions(consumers)
    this.#inbox = new Inbox(storage.sql, {
      log: this.#log,
      deliver: (payload, id) => deliver(consumers, payload, id),
      onGiveUp: (payload, how) => reportGivenUp(consumers.env, this.#log, payload, how),
      onDrain: () => this.#setAlarm(),
    })
  }

  /** The cron trigger calls this, which is how a shard first learns its number. */
  async wake(index: number): Promise<void> {
    this.#state.save({ index })
    if (this.#state.current.fatal === DISALLOWED_INTENTS) await this.#retryIfIntentsEnabled()
    await this.ensureConnected()
  }

  /** Connects unless the shard is stopped or must wait, then sets the alarm for the next check. */
  async ensureConnected(): Promise<void> {
    const { index, fatal, retryAt } = this.#state.current
    // A shard beyond the count is left over from an earlier deploy.
    if (index === undefined || index >= this.#config.shards || fatal || this.#isPaused) return
    if (!this.#connection && !this.#inbox.isFull && retryAt <= Date.now()) {
      this.#opening ??= this.#open(index).finally(() => {
        this.#opening = undefined
        this.#setAlarm()
      })
    }
    this.#setAlarm()
    await this.#opening
    await this.#connection?.settled
  }

  /** Disconnects until the object next starts, and waits for the interactions that are running. */
  async pause(): Promise<void> {
    this.#isPaused = true
    // This is no failure, so the next start resumes at once, however soon it comes.
    if (this.#connection?.isReady) this.#state.save({ attempts: 0 })
    this.#connection?.end({ reason: 'The bot is stopping.' })
    await this.#interactions.finished()
  }

  report(): ShardReport {
    const { index, fatal, reason } = this.#state.current
    const backlog = this.#inbox.size
    const connection = this.#connection
    if (connection?.isReady)
      return { state: 'connected', latency_ms: connection.latencyMs, backlog }
    if (connection || this.#opening) return { state: 'connecting', backlog }
    if (index === undefined) return { state: 'not started', backlog }
    return { state: fatal ? 'stopped' : 'waiting', reason, backlog }
  }

  #setAlarm(): void {
    if (this.#state.current.fatal || this.#isPaused) return
    const isBusy = this.#connection || this.#opening || this.#inbox.isFull
    const at = isBusy ? Date.now() + WATCHDOG_MS : Math.max(this.#state.current.retryAt, Date.now())
    void this.#storage.setAlarm(at)
  }

  /** Checks over REST whether the intents are now enabled, which does not use up an identify. */
  async #retryIfIntentsEnabled(): Promise<void> {
    const { flags } = await getAsBot<{ flags?: number }>(this.#consumers.env, '/applications/@me')
    const isLacking = intentsToEnable(this.#config.intents, flags).length > 0
    if (isLacking || flags === this.#state.current.triedFlags) return
    this.#state.save({ fatal: undefined, triedFlags: flags, attempts: 0, retryAt: 0 })
  }

  async #open(index: number): Promise<void> {
    const { env } = this.#consumers
    const { attempts, resumes } = this.#state.current
    if (resumes >= MAX_RESUMES) this.#discardSession()
    const { session } = this.#state.current
    // The attempt is saved first, so that a crash while connecting also leads to a back-off.
    this.#state.save({
      attempts: attempts + 1,
      resumes: session ? resumes + 1 : 0,
      retryAt: Date.now() + backOffMs(attempts + 1),
    })
    try {
      this.#connect(
        session ? resumeHandshake(env, session) : await identifyHandshake(env, index, this.#config),
      )
    } catch (error) {
      const isBadToken = error instanceof GuildhandError && error.code === 'BAD_TOKEN'
      this.#onDisconnect({ reason: describeError(error), code: isBadToken ? BAD_TOKEN : undefined })
    }
  }

  #connect({ url, onHello }: Handshake): void {
    const connection: GatewayConnection = new GatewayConnection(url, {
      sequence: () => {
        // Save first, so that a heartbeat never acknowledges an event that a restart would need.
        this.#state.save()
        return this.#state.current.session?.seq ?? null
      },
      onPayload: (payload) => {
        if (payload.op === OP.dispatch) return this.#dispatch(connection, payload)
        if (hasConsumer(this.#consumers, payload)) void deliver(this.#consumers, payload)
        if (payload.op !== OP.hello) return this.#handleControl(connection, payload)
        onHello(connection).catch((error) => connection.end({ reason: describeError(error) }))
      },
      onEnd: (disconnect) => this.#onDisconnect(disconnect),
    })
    this.#connection = connection
  }

  #handleControl(connection: GatewayConnection, { op, d }: GatewayPayload): void {
    if (op === OP.ack && connection.isReady) {
      this.#state.save({ attempts: 0, retryAt: 0 })
    } else if (op === OP.reconnect) {
      connection.end({ reason: 'Discord asked for a reconnect.' })
    } else if (op === OP.invalidSession) {
      if (d !== true) this.#discardSession()
      connection.end({ reason: 'Discord declared the session invalid.' })
    }
  }

  #dispatch(connection: GatewayConnection, payload: GatewayPayload): void {
    const { t, d, s } = payload
    if (t === 'READY') {
      const { session_id, resume_gateway_url } = d as GatewayReadyDispatchData
      this.#state.current.session = { id: session_id, url: resume_gateway_url, seq: 0 }
    }
    const { session, index } = this.#state.current
    if (!session || !t) return
    const isConsumed = hasConsumer(this.#consumers, payload)
    this.#changes.record(t, d, isConsumed)
    // With no await between them, the event and its sequence number are stored atomically.
    if (isConsumed) this.#inbox.add(payload, `${session.id}:${s}`)
    session.seq = s ?? session.seq
    if (t === 'READY' || t === 'RESUMED') {
      this.#state.save({ resumes: 0, reason: undefined, triedFlags: undefined })
      this.#log.info(`gateway ${t.toLowerCase()}`, { shard: index })
      // Resume carries no presence, and a deploy may have changed it.
      if (t === 'RESUMED') connection.send(OP.presence, this.#config.presence)
    } else if (isConsumed) this.#state.save({ resumes: 0 })
    if (t === 'INTERACTION_CREATE' && this.#config.interactions) {
      // It cannot wait in the inbox. Saving its number first keeps a resume from running it again.
      this.#state.save()
      this.#interactions.receive(d, !connection.isReady)
    }
    if (this.#inbox.isFull) connection.end({ reason: BACKLOG_FULL, waitMs: 0 })
  }

  #discardSession(): void {
    const { session, index } = this.#state.current
    if (session) this.#log.warn('gateway session lost, so events may be missed', { shard: index })
    this.#state.save({ session: undefined, resumes: 0 })
  }

  #onDisconnect({ reason: given, code = 0, waitMs }: Disconnect): void {
    this.#connection = undefined
    const { index: shard, attempts } = this.#state.current
    const fatal = fatalReason(code, this.#config.intents)
    if (fatal) {
      this.#state.save({ fatal: code, reason: fatal, session: undefined })
      this.#log.error(fatal, { shard })
      void this.#storage.deleteAlarm()
      return
    }
    if (SESSION_ENDED.includes(code)) this.#discardSession()
    const reason = redact(given, this.#consumers.env)
    const delay = Math.ceil(waitMs ?? backOffMs(attempts))
    this.#state.save({ reason, retryAt: Date.now() + delay })
    this.#log.info('gateway disconnected', { shard, reason, retry_ms: delay })
    this.#setAlarm()
  }
}

export async function openShard(
  consumers: EventConsumers & InteractionHost,
  storage: DurableObjectStorage,
): Promise<GatewayShard> {
  const config = (await consumers.app.config()).gateway as GatewayConfig
  const settings = `${consumers.env.DISCORD_TOKEN} ${config.intents} ${config.shards}`
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(settings))
  return new GatewayShard(consumers, config, storage, String(new DataView(digest).getBigUint64(0)))
}
