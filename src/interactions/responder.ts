import type { APIMessage } from 'discord-api-types/v10'
import { type PreparedMessage, prepareMessage } from '../discord/message.ts'
import { MESSAGE_FLAGS } from '../discord/message-flags.ts'
import type { WebhookCall } from '../discord/webhook.ts'
import type { SentReply } from '../handlers/context.ts'
import type { Env } from '../runtime/env.ts'
import { loadWords } from '../words/load.ts'
import type { WordSource } from '../words/words.ts'
import { type TryRespond, thinking } from './initial-response.ts'
import {
  CALLBACK_TYPES,
  type Callback,
  channelOf,
  INTERACTION_TYPES,
  type Interaction,
  userOf,
} from './wire.ts'

export const ORIGINAL = '@original'

/** One interaction of a conversation, and the state of its response. This is a stored format. */
export interface Turn {
  id: string
  token: string
  applicationId?: string
  userId: string
  locale?: string
  /** Turns that 0.1.0 stored lack it. */
  channelId?: string
  arrivedAt: number
  /** A modal cannot be answered with a modal. */
  isSubmit: boolean
  /** The message whose component was used. */
  source?: Sent
  /** The deferred response to send if the handler has not replied in time. */
  holding: Callback
  /** Deferring fixes whether the message that replaces "thinking…" is ephemeral. */
  state: 'open' | 'thinking' | 'thinking privately' | 'answered'
  answeredAt?: number
  /** When a long rate limit on its token ends. */
  blockedUntil?: number
  /**
   * The ID behind `@original`, once it is known. It is null when there is none to look up: the
   * response made no message, or a private one, which the bot's own token could not edit.
   */
  originalId?: string | null
}

/** A message that a handler may edit. This is a stored format. */
export interface Sent extends SentReply {
  /** The interaction whose token sent it. */
  turn?: string
  /** Set when the bot's own token sent it. */
  channelId?: string
  /** Set when it is known to use Components V2, which a message can never give up. */
  componentsV2?: true
}

/** All the ways to a handler's messages. */
export interface MessageAccess {
  env: Env
  channelId: string
  /** One for each token that is still valid, oldest first. */
  responders: Responder[]
  /** The ID behind each turn's `@original`, where it is known. */
  originalIds: Record<string, Turn['originalId']>
}

/** Sends replies, for a single interaction or for all the interactions of a conversation. */
export interface MessageSender {
  answer(callback: Callback): Promise<boolean>
  send(message: PreparedMessage, ephemeral: boolean): Promise<Sent>
  readonly access: MessageAccess
  /** The message that now stands for `sent`, if `resend` has made one. */
  replacementOf?(sent: Sent): Sent | undefined
  /** Sends an edit as a new message, because nothing can reach `sent` any more. */
  resend?(sent: Sent, message: PreparedMessage): Promise<void>
}

function hasFlag(data: object | undefined, flag: keyof typeof MESSAGE_FLAGS): boolean {
  return (((data as { flags?: number })?.flags ?? 0) & MESSAGE_FLAGS[flag]) !== 0
}

/** Whether a message may ping someone, and mentions anyone. Embeds never ping. */
function pings({ body }: PreparedMessage): boolean {
  const isAllowed = Object.values(body.allowed_mentions ?? {}).flat().length > 0
  return isAllowed && /<@|@everyone|@here/.test(JSON.stringify([body.content, body.components]))
}

export function newTurn(interaction: Interaction, arrivedAt: number): Turn {
  const { id, token, application_id, type, message } = interaction
  return {
    id,
    token,
    applicationId: application_id,
    userId: userOf(interaction).id,
    locale: interaction.locale,
    channelId: channelOf(interaction),
    arrivedAt,
    isSubmit: type === INTERACTION_TYPES.modalSubmit,
    source: message && {
      id: message.id,
      ephemeral: hasFlag(message, 'ephemeral'),
      ...(hasFlag(message, 'componentsV2') && { componentsV2: true }),
    },
    holding: message ? { type: CALLBACK_TYPES.deferredUpdate } : thinking(false),
    state: 'open',
  }
}

/** Sets whether "thinking…" is ephemeral, in case the response has to be deferred. */
export function setDeferral(turn: Turn, ephemeral: boolean): void {
  if (!turn.source) turn.holding = thinking(ephemeral)
}

/** Wraps a message as an initial response. Its `data` also serves as the body of a follow-up. */
export function asMessage({ body }: PreparedMessage, ephemeral: boolean): Required<Callback> {
  const data = ephemeral ? { ...body, flags: (body.flags ?? 0) | MESSAGE_FLAGS.ephemeral } : body
  return { type: CALLBACK_TYPES.message, data }
}

/** Responds to one interaction, first in the HTTP body and then by webhook. Calls must not overlap. */
export class Responder implements MessageSender {
  readonly turn: Turn
  readonly #env: Env
  readonly #tryRespond: TryRespond

  constructor(env: Env, turn: Turn, tryRespond: TryRespond) {
    this.turn = turn
    this.#env = env
    this.#tryRespond = tryRespond
  }

  get isThinking(): boolean {
    return this.turn.state.startsWith('thinking')
  }

  get access(): MessageAccess {
    const { id, channelId = '', originalId } = this.turn
    return { env: this.#env, channelId, responders: [this], originalIds: { [id]: originalId } }
  }

  /** Tries to send the initial response. Returns false if one was sent, or this one is illegal. */
  async answer(callback: Callback = this.turn.holding): Promise<boolean> {
    if (this.turn.state !== 'open') return false
    if (this.turn.isSubmit && callback.type === CALLBACK_TYPES.modal) return false
    const earlier = await this.#tryRespond(callback)
    const { type, data } = earlier ?? callback
    const isPrivate = hasFlag(data, 'ephemeral')
    const placeholder = isPrivate ? 'thinking privately' : 'thinking'
    this.turn.state = type === CALLBACK_TYPES.deferredMessage ? placeholder : 'answered'
    this.turn.answeredAt = Date.now()
    if (type === CALLBACK_TYPES.update || type === CALLBACK_TYPES.deferredUpdate) {
      this.turn.originalId = this.turn.source?.id
    } else if (isPrivate || (type !== CALLBACK_TYPES.message && !this.isThinking)) {
      this.turn.originalId = null
    }
    return !earlier
  }

  async send(message: PreparedMessage, ephemeral: boolean): Promise<Sent> {
    const sent = (id: string): Sent => ({ id, ephemeral, turn: this.turn.id })
    const callback = asMessage(message, ephemeral)
    // Filling in "thinking…" is an edit, and an edit notifies nobody and is not read aloud:
    // https://github.com/discord/discord-api-docs/issues/4034
    const mustBeNew = !ephemeral && (message.body.tts || pings(message))
    // Files in the HTTP response are undocumented and unreliable, so they go up by webhook.
    if (message.files.length > 0) await this.answer(mustBeNew ? undefined : thinking(ephemeral))
    else if (await this.answer(callback)) return sent(ORIGINAL)

    const followUp = async () =>
      sent((await this.#webhook('POST', undefined, callback.data, message)).id)
    if (!this.isThinking) return followUp()
    if (!mustBeNew && (this.turn.state === 'thinking privately') === ephemeral) {
      await this.#fillPlaceholder(message)
      return sent(ORIGINAL)
    }
    // Discord puts the first follow-up in place of "thinking…" and ignores its ephemeral flag. So
    // fill the placeholder with "…" first, and delete it once the real reply has been sent.
    await this.#fillPlaceholder(await prepareMessage('…'))
    try {
      return await followUp()
    } finally {
      await this.#webhook('DELETE', ORIGINAL).catch(() => {})
    }
  }

  /** Edits a message. Before any response, `@original` is the message whose component was used. */
  async change({ id }: Sent, message: PreparedMessage): Promise<void> {
    const { source } = this.turn
    const { body: data, files } = message
    // Discord does not tell us when it refuses an initial response, so a doubtful edit goes by webhook.
    const isDoubtful = source?.componentsV2 && !hasFlag(data, 'componentsV2')
    if (!source || isDoubtful || files.length > 0) await this.answer()
    else if (await this.answer({ type: CALLBACK_TYPES.update, data })) return
    await this.#webhook('PATCH', id, data, message)
  }

  async fetch({ id }: Pick<Sent, 'id'>): Promise<APIMessage> {
    await this.answer()
    return this.#webhook('GET', id)
  }

  /** Ends the turn. If there has been no reply, sends `emptyResponse`, or else "Done." */
  async finish(app: WordSource, emptyResponse?: Callback): Promise<void> {
    if (emptyResponse || this.turn.source) await this.answer(emptyResponse)
    if (this.turn.state === 'answered') return
    const done = await prepareMessage((await loadWords(app, this.turn.locale)).say('finished'))
    await this.answer(asMessage(done, true))
    if (this.isThinking) await this.#fillPlaceholder(done)
  }

  async #fillPlaceholder(message: PreparedMessage): Promise<void> {
    const { tts: _onlyWhenSent, ...body } = message.body
    await this.#webhook('PATCH', ORIGINAL, body, message)
    this.turn.state = 'answered'
  }

  async #webhook(
    method: WebhookCall['method'],
    messageId: string | undefined,
    body?: object,
    message?: PreparedMessage,
  ): Promise<APIMessage> {
    const { callWebhook } = await import('../discord/webhook.ts')
    const { applicationId, token, answeredAt = 0 } = this.turn
    const result = await callWebhook(this.#env, {
      applicationId,
      token,
      method,
      messageId,
      body,
      files: message?.files,
      answeredAt,
      limit: this.turn,
    })
    if (messageId === ORIGINAL && result) this.turn.originalId = result.id
    return result
  }
}
