import type { APIInteraction, APIInteractionGuildMember, APIUser } from 'discord-api-types/v10'
import type { Logger } from '../config/log.ts'
import type { Env } from '../config/settings.ts'
import type { Discord } from '../discord/client.ts'
import type { Message, Reply } from '../discord/message.ts'
import type { Caller } from '../tools/caller.ts'
import type { CommandSummary } from './app.ts'

/** What every handler gets. Listeners get just this, since no person is waiting on them. */
export interface AutomationContext {
  caller: Caller
  /** Undefined outside a guild. */
  guildId: string | undefined
  env: Env
  /** Everything that people can run in this bot. */
  readonly commands: CommandSummary[]
  /** Discord's REST API, with the bot's rights. */
  readonly discord: Discord
  readonly log: Logger
}

/** Who ran a command, and where. */
export interface Invocation {
  user: APIUser
  /** Undefined outside a guild. */
  member: APIInteractionGuildMember | undefined
  channelId: string
  /** The person's language, such as `en-US`. */
  locale: string
  /** The payload as Discord sent it. */
  interaction: APIInteraction
}

/** What an option's `autocomplete` gets. */
export interface AutocompleteContext extends AutomationContext, Invocation {
  /** What is in the other options so far, unchecked. Users, roles and channels are IDs. */
  options: Record<string, string | number | boolean | undefined>
}

/** Names a reply, for `ctx.edit`. */
export interface SentReply {
  readonly ref: string
}

/** What a command's `run` gets. */
export interface Context extends AutomationContext, Invocation {
  /**
   * Sends a message. The first answers the command, and later ones are follow-ups.
   *
   * @example
   * await ctx.reply({ content: 'Only you see this.', ephemeral: true })
   */
  reply(message: Reply): Promise<SentReply>
  /**
   * Changes the first reply, or the one given. Fields left out stay as they are.
   *
   * @example
   * await ctx.reply('Working…')
   * await ctx.edit('Done.')
   */
  edit(message: string | Omit<Message, 'ephemeral'>, reply?: SentReply): Promise<void>
}
