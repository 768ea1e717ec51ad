import { GuildhandError } from '../config/errors.ts'
import { type Env, requiredSetting } from '../config/settings.ts'
import { type Prepared, prepareMessage, type Reply } from '../discord/message.ts'
import { MESSAGE_FLAGS } from '../discord/message-flags.ts'
import type { WebhookCall } from '../discord/webhook.ts'
import { CALLBACK_TYPES, type Callback, type Interaction } from './wire.ts'

/** Discord allows 3 s from its side of the network. */
export const DEFER_AFTER_MS = 2000
export const ORIGINAL = '@original'

type State =
  | { name: 'open' }
  /** "Thinking…" shows. Who sees it, and whatever replaces it, is already fixed. */
  | { name: 'deferred'; ephemeral: boolean }
  | { name: 'answered' }

function withVisibility({ body }: Prepared, ephemeral: boolean): object {
  return ephemeral ? { ...body, flags: (body.flags ?? 0) | MESSAGE_FLAGS.ephemeral } : body
}

/**
 * Answers one interaction: once inline, in time, and after that through its webhook.
 * Only `#answer` leaves the open state, and nothing awaits between looking at the state and
 * calling it, so no race can answer twice.
 */
export class Responder {
  /** What goes in the HTTP response. */
  readonly first: Promise<Callback>
  /** The visibility of replies that do not state their own, and of the placeholder. */
  ephemeral = false

  readonly #env: Env
  readonly #interaction: Interaction
  readonly #resolveFirst: (callback: Callback) => void
  readonly #timer: ReturnType<typeof setTimeout>
  readonly #private = new Set<string>()
  #state: State = { name: 'open' }
  #answeredAt = 0
  #queue: Promise<unknown> = Promise.resolve()

  constructor(env: Env, interaction: Interaction, arrivedAt: number) {
    const { promise, resolve } = Promise.withResolvers<Callback>()
    this.first = promise
    this.#resolveFirst = resolve
    this.#env = env
    this.#interaction = interaction
    const left = arrivedAt + DEFER_AFTER_MS - Date.now()
    this.#timer = setTimeout(() => this.#defer(this.ephemeral), left)
  }

  /** Sends a message after those already asked for, and gives its ID. */
  reply(reply: Reply): Promise<string> {
    return this.#inTurn(async () => this.#send(await this.#prepare(reply)))
  }

  /** Changes a message that `reply` sent. */
  edit(messageId: string | Promise<string>, reply: Reply): Promise<void> {
    return this.#inTurn(async () => {
      const id = await messageId
      const message = await this.#prepare(reply, true)
      if (message.ephemeral && !this.#private.has(id)) {
        throw new GuildhandError(
          'INVALID_MESSAGE',
          'An edit cannot make a public reply ephemeral. Send it with ctx.reply instead.',
        )
      }
      // A message that becomes Components V2 must give up its text and embeds.
      const isV2 = (message.body.flags ?? 0) & MESSAGE_FLAGS.componentsV2
      const body = isV2 ? { content: null, embeds: [], ...message.body } : message.body
      await this.#webhook('PATCH', id, body, message)
    })
  }

  /** Waits for all that was asked for. If the person has still seen nothing, answers `orElse`. */
  finish(orElse?: Callback): Promise<void> {
    return this.#inTurn(async () => {
      const state = this.#state
      if (state.name === 'answered') return
      if (state.name === 'open' && orElse) return this.#answer(orElse)
      const ephemeral = state.name === 'open' || state.ephemeral
      await this.#send({ ...(await prepareMessage('Done.')), ephemeral })
    })
  }

  #inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(task)
    this.#queue = result.catch(() => {})
    return result
  }

  #prepare(reply: Reply, editing = false): Promise<Prepared> {
    return prepareMessage(reply, { editing, maxFileBytes: this.#interaction.attachment_size_limit })
  }

  #answer(callback: Callback, next: State = { name: 'answered' }): void {
    clearTimeout(this.#timer)
    this.#state = next
    this.#answeredAt = Date.now()
    this.#resolveFirst(callback)
  }

  #defer(ephemeral: boolean): void {
    const data = ephemeral ? { flags: MESSAGE_FLAGS.ephemeral } : undefined
    this.#answer({ type: CALLBACK_TYPES.deferredMessage, data }, { name: 'deferred', ephemeral })
  }

  async #send(message: Prepared): Promise<string> {
    const ephemeral = message.ephemeral ?? this.ephemeral
    const id = await this.#deliver(message, ephemeral)
    if (ephemeral) this.#private.add(id)
    return id
  }

  async #deliver(message: Prepared, ephemeral: boolean): Promise<string> {
    if (this.#state.name === 'open') {
      if (message.files.length === 0) {
        this.#answer({ type: CALLBACK_TYPES.message, data: withVisibility(message, ephemeral) })
        return ORIGINAL
      }
      // Files in the HTTP response are undocumented and unreliable, so they go up as an edit.
      this.#defer(ephemeral)
    }
    const state = this.#state as State
    if (state.name !== 'deferred') return this.#followUp(message, ephemeral)
    if (state.ephemeral === ephemeral) {
      await this.#fillPlaceholder(message)
      return ORIGINAL
    }
    // Discord puts a follow-up into a waiting placeholder, whatever its flags. So the placeholder
    // is spent on something harmless first, and removed once the real reply is out.
    await this.#fillPlaceholder(await prepareMessage('…'))
    try {
      return await this.#followUp(message, ephemeral)
    } finally {
      await this.#webhook('DELETE', ORIGINAL).catch(() => {})
    }
  }

  async #fillPlaceholder(message: Prepared): Promise<void> {
    const { tts: _onlyWhenSent, ...body } = message.body
    await this.#webhook('PATCH', ORIGINAL, body, message)
    this.#state = { name: 'answered' }
  }

  async #followUp(message: Prepared, ephemeral: boolean): Promise<string> {
    return (await this.#webhook('POST', undefined, withVisibility(message, ephemeral), message)).id
  }

  async #webhook(
    method: WebhookCall['method'],
    messageId: string | undefined,
    body?: object,
    message?: Prepared,
  ): Promise<{ id: string }> {
    const { callWebhook } = await import('../discord/webhook.ts')
    const { application_id, token } = this.#interaction
    return callWebhook(this.#env, {
      applicationId: application_id ?? requiredSetting(this.#env, 'DISCORD_APPLICATION_ID'),
      token,
      method,
      messageId,
      body,
      files: message?.files,
      answeredAt: this.#answeredAt,
    })
  }
}
