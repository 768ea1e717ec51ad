import { setTimeout as sleep } from 'node:timers/promises'
import {
  ApplicationCommandType,
  InteractionResponseType as Callback,
  PermissionFlagsBits as Can,
  MessageFlags as Flag,
  InteractionType,
  MessageType,
} from 'discord-api-types/v10'
import { z } from 'zod'
import { assignIds } from './component-tree.ts'
import { blankMessage, compose, type Draft, editMessage, hasFlag, saveMessage } from './messages.ts'
import { has } from './permissions.ts'
import { refuse, refuseField } from './refusal.ts'
import { choicesShape } from './shapes/command.ts'
import { modalShape } from './shapes/components.ts'
import { parse } from './shapes/form.ts'
import { type MessageBody, replyShape } from './shapes/message.ts'
import type { Exchange, Interaction, Json, Message, Modal, Upload } from './types.ts'
import type { World } from './world.ts'

const REPLIES = [
  Callback.ChannelMessageWithSource,
  Callback.DeferredChannelMessageWithSource,
  Callback.LaunchActivity,
]
const UPDATES = [Callback.DeferredMessageUpdate, Callback.UpdateMessage]
const USER_INSTALL_FOLLOW_UPS = 5
const callbackShape = z.strictObject({
  type: z.int(),
  data: z.record(z.string(), z.unknown()).nullish(),
})

function legalCallbacks({ type, message }: Interaction): Callback[] {
  const legal: Record<number, Callback[]> = {
    [InteractionType.Ping]: [Callback.Pong],
    [InteractionType.ApplicationCommand]: [...REPLIES, Callback.Modal],
    [InteractionType.MessageComponent]: [...REPLIES, ...UPDATES, Callback.Modal],
    [InteractionType.ApplicationCommandAutocomplete]: [
      Callback.ApplicationCommandAutocompleteResult,
    ],
    [InteractionType.ModalSubmit]: message ? [...REPLIES, ...UPDATES] : REPLIES,
  }
  return legal[type] ?? REPLIES
}

/** Discord's side of one interaction: the first answer, then what its token may do. */
export class Conversation {
  readonly exchange: Exchange
  readonly createdAt: number
  /** What `@original` names. */
  originalId: string | undefined
  readonly #world: World
  readonly #owned = new Set<string>()
  #followUps = 0

  constructor(world: World, interaction: Interaction) {
    this.#world = world
    this.createdAt = world.now()
    // A raw payload may bring a message of its own, which an update must be able to find.
    const { message, channel_id = world.ids.channels.general } = interaction
    if (message?.id && !world.state.messages.has(message.id)) {
      const { author: _, ...fields } = structuredClone(message)
      saveMessage(world, { ...blankMessage(world, channel_id, world.bot), ...fields })
    }
    this.exchange = {
      interaction,
      status: 0,
      firstAnswerMs: 0,
      extraAnswers: 0,
      messages: [],
      history: [],
      settled: (timeoutMs) => this.#settled(timeoutMs),
    }
  }

  /** Takes the first answer, inline or from the callback route. */
  answer(raw: unknown, files: Upload[]): void {
    const { exchange } = this
    if (exchange.response) {
      exchange.extraAnswers++
      refuse('acknowledged')
    }
    if (exchange.failure) refuse('unknownInteraction')
    const { type, data } = parse(callbackShape, raw)
    const legal = legalCallbacks(exchange.interaction)
    if (!legal.includes(type))
      refuseField('type', 'BASE_TYPE_CHOICES', `Value must be one of {${legal.join(', ')}}.`)
    this.#apply(type, data ?? {}, files)
    exchange.response = raw as Exchange['response']
    exchange.firstAnswerMs = this.#world.now() - this.createdAt
  }

  followUp(body: MessageBody, files: Upload[]): Message {
    const original = this.#world.state.messages.get(this.originalId ?? '')
    if (original && hasFlag(original, Flag.Loading)) return this.edit(original, body, files)
    if (this.#userInstalled && this.#followUps >= USER_INSTALL_FOLLOW_UPS)
      refuse('tooManyFollowUps')
    const message = this.#post(
      compose(this.#world, this.#blank(body.flags), this.#draft(body, files)),
    )
    this.#followUps++
    return message
  }

  message(id: string): Message {
    const wanted = (id === '@original' ? this.originalId : id) ?? ''
    if (!this.#owned.has(wanted)) refuse('unknownMessage')
    return this.#world.state.messages.get(wanted) ?? refuse('unknownMessage')
  }

  edit(message: Message, body: MessageBody, files: Upload[]): Message {
    this.#track(editMessage(this.#world, message, this.#draft(body, files)))
    return message
  }

  /** Keeps the exchange up to date with a change to a message, whoever made it. */
  observe(event: string, { id }: { id: string }): void {
    const { messages, history } = this.exchange
    const message = messages.find((one) => one.id === id)
    if (message && event === 'MESSAGE_UPDATE') history.push(structuredClone(message))
    if (message && event === 'MESSAGE_DELETE') messages.splice(messages.indexOf(message), 1)
  }

  #apply(type: Callback, data: Json, files: Upload[]): void {
    const { exchange } = this
    if (type === Callback.Modal) {
      exchange.modal = parse(modalShape, data, 'data') as Modal
      assignIds(exchange.modal.components)
    } else if (type === Callback.ApplicationCommandAutocompleteResult) {
      exchange.choices = parse(choicesShape, data, 'data').choices as Exchange['choices']
    } else if (type === Callback.ChannelMessageWithSource) {
      const body = parse(replyShape, data, 'data')
      this.#post(compose(this.#world, this.#blank(body.flags), this.#draft(body, files)), true)
    } else if (type === Callback.DeferredChannelMessageWithSource) {
      const { flags } = parse(replyShape, data, 'data')
      if ((flags ?? 0) & ~Flag.Ephemeral)
        refuseField(
          'data.flags',
          'MESSAGE_FLAGS_INVALID',
          'A deferred response takes only EPHEMERAL.',
        )
      const placeholder = this.#blank(flags)
      this.#post({ ...placeholder, flags: (placeholder.flags ?? 0) | Flag.Loading }, true)
    } else if (UPDATES.includes(type)) {
      this.originalId = exchange.interaction.message?.id ?? ''
      this.#owned.add(this.originalId)
      if (type === Callback.UpdateMessage)
        this.edit(this.message('@original'), parse(replyShape, data, 'data'), files)
    }
  }

  get #userInstalled(): boolean {
    return (
      Object.keys(this.exchange.interaction.authorizing_integration_owners ?? {}).join() === '1'
    )
  }

  #draft(body: MessageBody, files: Upload[]): Draft {
    const mayPingEveryone = has(
      BigInt(this.exchange.interaction.app_permissions ?? 0),
      Can.MentionEveryone,
    )
    return { body, files, viaInteraction: true, mayPingEveryone }
  }

  #blank(flags: number | null | undefined): Message {
    const world = this.#world
    const {
      id,
      type,
      data,
      channel_id,
      member,
      user,
      message,
      authorizing_integration_owners = {},
    } = this.exchange.interaction
    const invoker = member?.user ?? user
    const forcedPrivate =
      this.#userInstalled && member && !has(BigInt(member.permissions ?? 0), Can.UseExternalApps)
    const commandReply =
      data?.type === undefined || data.type === ApplicationCommandType.ChatInput
        ? MessageType.ChatInputCommand
        : MessageType.ContextMenuCommand
    const blank = blankMessage(world, channel_id ?? world.ids.channels.general, world.bot)
    const author = world.state.users.get(invoker?.id ?? '')
    const metadata = {
      id,
      type,
      user: author,
      authorizing_integration_owners,
      interacted_message_id: message?.id,
    }
    return {
      ...blank,
      type: type === InteractionType.ApplicationCommand ? commandReply : MessageType.Default,
      flags: (forcedPrivate ? Flag.Ephemeral : (flags ?? 0) & Flag.Ephemeral) as Flag,
      application_id: world.ids.application,
      webhook_id: world.ids.application,
      // A modal's metadata needs that of the interaction which opened it, which a raw payload lacks.
      ...(type !== InteractionType.ModalSubmit && {
        interaction_metadata: metadata as Message['interaction_metadata'],
      }),
    }
  }

  #post(message: Message, isOriginal = false): Message {
    const { member, user } = this.exchange.interaction
    if (isOriginal) this.originalId = message.id
    if (hasFlag(message, Flag.Ephemeral))
      this.#world.viewers.set(message.id, (member?.user ?? user)?.id ?? '')
    this.#owned.add(message.id)
    this.#track(message)
    return saveMessage(this.#world, message)
  }

  #track(message: Message): void {
    const { messages, history } = this.exchange
    if (messages.includes(message)) return
    messages.splice(message.id === this.originalId ? 0 : messages.length, 0, message)
    history.push(structuredClone(message))
  }

  async #settled(timeoutMs = 10_000): Promise<Exchange> {
    const giveUpAt = Date.now() + timeoutMs
    while (this.exchange.messages.some((message) => hasFlag(message, Flag.Loading))) {
      if (Date.now() > giveUpAt)
        throw new Error(`The reply was still loading after ${timeoutMs} ms.`)
      await sleep(10)
    }
    return this.exchange
  }
}
