import { generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  ApplicationWebhookType,
  InteractionResponseType,
  InteractionType,
} from 'discord-api-types/v10'
import { ApiError } from './api-error.ts'
import { readBody } from './body.ts'
import { metadataOf } from './interaction-reply.ts'
import { baseMessage, saveMessage } from './messages.ts'
import type { OpenApiCheck } from './openapi.ts'
import { TrackedInteraction } from './tracked-interaction.ts'
import type { Exchange, SimInteraction } from './types.ts'
import type { World } from './world.ts'

const KEPT_INTERACTIONS = 2000
const CALLBACK_ROUTE = '/interactions/{interaction_id}/{interaction_token}/callback'

function newInteractionIds(sim: World) {
  const token = randomBytes(48).toString('base64url')
  return { id: sim.snowflake(), token, application_id: sim.ids.application }
}

/** A payload given to `deliver` may hold an unknown message. Storing it lets the bot update it. */
function storePayloadMessage(sim: World, interaction: SimInteraction): void {
  const { message, channel_id = sim.ids.channels.general } = interaction
  if (!message?.id || sim.state.messages.has(message.id)) return
  const { author: _, ...fields } = structuredClone(message)
  saveMessage(sim, { ...baseMessage(sim, channel_id, sim.bot), ...fields })
}

/** Sends signed interactions and webhook events to the application's endpoints, as Discord does. */
export class EndpointClient {
  /** The most recent interactions, keyed by token. */
  readonly interactions = new Map<string, TrackedInteraction>()
  readonly deadlineMs: number
  readonly #keys = generateKeyPairSync('ed25519')
  readonly publicKey = Buffer.from(
    this.#keys.publicKey.export({ format: 'jwk' }).x ?? '',
    'base64url',
  ).toString('hex')
  readonly #sim: World
  readonly #check: OpenApiCheck

  constructor(sim: World, check: OpenApiCheck, deadlineMs: number) {
    this.#sim = sim
    this.#check = check
    this.deadlineMs = deadlineMs
    sim.events.on('dispatch', ({ t, d }) => {
      for (const tracked of this.interactions.values()) tracked.observe(t, d)
    })
  }

  sign(
    body: string | Uint8Array,
    timestamp: number | string = Math.floor(this.#sim.appNow() / 1000),
  ): Record<string, string> {
    const signed = Buffer.concat([Buffer.from(String(timestamp)), Buffer.from(body)])
    return {
      'x-signature-ed25519': Buffer.from(sign(null, signed, this.#keys.privateKey)).toString('hex'),
      'x-signature-timestamp': String(timestamp),
    }
  }

  /** `opener` is the interaction that showed the modal which `payload` submits. */
  async deliver(payload: object, opener?: SimInteraction): Promise<Exchange> {
    const sim = this.#sim
    const url = sim.state.application.interactions_endpoint_url
    const interaction = { ...newInteractionIds(sim), ...payload } as unknown as SimInteraction
    const tracked = new TrackedInteraction(sim, interaction, metadataOf(sim, interaction, opener))
    storePayloadMessage(sim, interaction)
    this.interactions.set(interaction.token, tracked)
    const [oldest = ''] = this.interactions.keys()
    if (this.interactions.size > KEPT_INTERACTIONS) this.interactions.delete(oldest)

    const { exchange } = tracked
    try {
      if (url) await this.#readResponse(tracked, await this.#post(url, interaction))
      else await this.#sendOnGateway(tracked)
    } catch (error) {
      if (!exchange.response) {
        exchange.failure = this.#describeFailure(error as Error)
        exchange.firstAnswerMs = sim.now() - tracked.createdAt
      }
    }
    sim.emit('exchange', exchange)
    return exchange
  }

  async emitWebhookEvent(type: string, data?: unknown): Promise<number> {
    const url = this.#sim.state.application.event_webhooks_url
    if (!url) throw new Error('Set state.application.event_webhooks_url first.')
    const { Ping, Event } = ApplicationWebhookType
    const event = { type, timestamp: this.#sim.timestamp(), data }
    const body = type === 'PING' ? { type: Ping } : { type: Event, event }
    const response = await this.#post(url, {
      version: 1,
      application_id: this.#sim.ids.application,
      ...body,
    })
    await response.arrayBuffer()
    return response.status
  }

  /** Discord accepts a URL only if it answers a signed PING, and gives a forged one a 401. */
  async verifies(url: string): Promise<boolean> {
    const ping = { type: InteractionType.Ping, ...newInteractionIds(this.#sim), version: 1 }
    try {
      const forged = await this.#post(url, ping, 'another body')
      await forged.arrayBuffer()
      const signed = await this.#post(url, ping)
      const { type } = (await signed.json()) as { type?: number }
      return forged.status === 401 && signed.status === 200 && type === InteractionResponseType.Pong
    } catch {
      return false
    }
  }

  /** Discord does this exactly when the application has no endpoint URL. */
  #sendOnGateway(tracked: TrackedInteraction): Promise<void> {
    this.#sim.dispatch('INTERACTION_CREATE', tracked.exchange.interaction)
    return this.#awaitCallback(tracked)
  }

  async #awaitCallback({ exchange, createdAt }: TrackedInteraction): Promise<void> {
    while (!exchange.response) {
      if (this.#sim.now() - createdAt > this.deadlineMs) throw new DOMException('', 'TimeoutError')
      await sleep(5)
    }
  }

  async #readResponse(tracked: TrackedInteraction, response: Response): Promise<void> {
    const { exchange } = tracked
    exchange.status = response.status
    if (response.status !== 200) {
      const text = await response.text()
      if (!response.ok)
        throw new Error(`The endpoint answered HTTP ${response.status}: ${text.slice(0, 300)}`)
      // Any other 2xx status means that the answer comes through the callback route.
      return this.#awaitCallback(tracked)
    }
    const { body, files } = await readBody(response)
    try {
      tracked.answer(body, files)
    } finally {
      this.#check.request('POST', CALLBACK_ROUTE, { body, query: {} }, exchange.response === body)
    }
  }

  #describeFailure(error: Error): string {
    if (error.name === 'TimeoutError')
      return `No answer within the deadline of ${this.deadlineMs} ms.`
    if (error instanceof ApiError) return `Discord refused the answer. ${error.message}`
    return error.cause ? `The endpoint could not be reached: ${error.cause}` : error.message
  }

  #post(url: string, payload: object, signedInstead?: string): Promise<Response> {
    const body = JSON.stringify(payload)
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'Discord-Interactions/1.0 (+https://discord.com)',
      ...this.sign(signedInstead ?? body),
    }
    return fetch(url, {
      method: 'POST',
      body,
      headers,
      redirect: 'manual',
      signal: AbortSignal.timeout(this.deadlineMs),
    })
  }
}
