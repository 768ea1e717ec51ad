import { createDiscord, type Discord } from '../../discord/client.ts'
import { isMissingOrHidden } from '../../discord/errors.ts'
import type { PreparedMessage } from '../../discord/message.ts'
import { botTransport } from '../../discord/transport.ts'
import type { Env } from '../../runtime/env.ts'
import type { Sent } from '../responder.ts'
import { channelOf, type Interaction, userOf } from '../wire.ts'

/** Sends messages with the bot's token, once every interaction token has expired. */
export class BotSender {
  readonly #discord: Discord
  readonly #origin: Interaction

  /** Messages with the same `nonce` are sent once. */
  constructor(env: Env, origin: Interaction, nonce?: string) {
    this.#discord = createDiscord(botTransport(env, nonce))
    this.#origin = origin
  }

  /** Sends a DM if the message is ephemeral, or if the bot cannot post in the channel. */
  async send(message: PreparedMessage, ephemeral: boolean): Promise<Sent> {
    try {
      if (!ephemeral) return await this.#post(channelOf(this.#origin), message, ephemeral)
    } catch (error) {
      if (!isMissingOrHidden(error)) throw error
    }
    const body = { recipient_id: userOf(this.#origin).id }
    const dm = await this.#discord.post('/users/@me/channels', { body })
    return this.#post(dm.id, message, ephemeral)
  }

  async #post(
    channelId: string,
    { body, files }: PreparedMessage,
    ephemeral: boolean,
  ): Promise<Sent> {
    const { id } = await this.#discord.post('/channels/{channel_id}/messages', {
      channel_id: channelId,
      body: body as never,
      files,
    })
    return { id, channelId, ephemeral }
  }
}
