import { throwApiError } from './api-error.ts'
import { emojiObject, entriesFor } from './routes/message/history.ts'
import type { SimMessage } from './types.ts'
import type { World } from './world.ts'

const MAX_EMOJIS = 20
export const ONE_EMOJI: RegExp = /^(?:\p{RGI_Emoji}|\p{Extended_Pictographic})$/v

/** One emoji on one message, whether or not anyone has reacted with it. */
export class Reaction {
  /** Its key in `state.reactions`. */
  readonly key: string
  readonly users: Set<string>
  readonly isExternal: boolean
  /** The fields that all of its Gateway events have. */
  readonly event: object
  readonly #sim: World
  readonly #message: SimMessage

  /** `given` is a Unicode emoji, or a custom one as `name:id`. */
  constructor(sim: World, message: SimMessage, given: string) {
    const id = emojiObject(given).id ?? ''
    const ofGuild = sim.state.emojis.get(id)
    const custom = ofGuild ?? sim.state.applicationEmojis.get(id)
    if (!custom && !ONE_EMOJI.test(given)) throwApiError([400, 10014, 'Unknown Emoji'])
    const emoji = custom ? `${custom.name}:${custom.id}` : given
    const { id: message_id, channel_id, guild_id } = message
    this.key = `${message_id}:${emoji}`
    this.users = sim.state.reactions.get(this.key) ?? new Set()
    this.isExternal = !!ofGuild && guild_id !== undefined && ofGuild.guild_id !== guild_id
    this.event = { channel_id, guild_id, message_id, emoji: emojiObject(emoji) }
    this.#sim = sim
    this.#message = message
  }

  add(userId: string): void {
    const sim = this.#sim
    const message = this.#message
    if (this.users.has(userId)) return
    if (this.users.size === 0 && entriesFor(sim.state.reactions, message).length >= MAX_EMOJIS) {
      throwApiError([400, 30010, `Maximum number of reactions reached (${MAX_EMOJIS})`])
    }
    sim.state.reactions.set(this.key, this.users.add(userId))
    const member = sim.member(message.guild_id, userId)
    const added = { ...this.#eventBy(userId), member, message_author_id: message.author.id }
    sim.dispatch('MESSAGE_REACTION_ADD', added)
  }

  remove(userId: string): void {
    if (!this.users.delete(userId)) return
    this.#sim.dispatch('MESSAGE_REACTION_REMOVE', this.#eventBy(userId))
  }

  #eventBy(userId: string): object {
    return { ...this.event, user_id: userId, burst: false, type: 0 }
  }
}
