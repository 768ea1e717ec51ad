import type { APIInteraction, APIInteractionGuildMember, APIUser } from 'discord-api-types/v10'
import type { output, ZodType } from 'zod'
import type { Logger } from '../config/log.ts'
import type { Env } from '../config/settings.ts'
import type { Discord } from '../discord/client.ts'
import type { Message, Reply } from '../discord/message.ts'
import type { createJobs } from '../session/store/jobs.ts'
import type { Stores } from '../session/store/store.ts'
import type { AskOptions, QuestionOptions } from '../session/waiting.ts'
import type { Caller } from '../tools/caller.ts'
import type { CommandSummary } from './app.ts'
import type { PayloadArgument, PayloadShape } from './custom-id.ts'

type Jobs = ReturnType<typeof createJobs>

/** What every handler gets. Listeners and jobs get just this, since no person is waiting. */
export interface AutomationContext {
  caller: Caller
  /** Undefined outside a guild. */
  guildId: string | undefined
  env: Env
  /** Everything that people can run in this bot. */
  readonly commands: CommandSummary[]
  /** Discord's REST API, with the bot's rights. */
  readonly discord: Discord
  /** Lasting data of this guild, this user and the whole application. */
  readonly store: Stores
  /**
   * Runs a `job` later, up to a year ahead.
   *
   * @example
   * await ctx.schedule(reminder, '2h', { text: 'Tea' })
   */
  readonly schedule: Jobs['schedule']
  /** Lists and cancels what was scheduled. */
  readonly jobs: Jobs['jobs']
  readonly log: Logger
  /**
   * Runs `work` once, however often the handler is replayed, and keeps its result. Clocks, random
   * numbers and your own `fetch` calls go here when they come before a wait.
   *
   * @example
   * const roll = await ctx.step('roll', () => Math.ceil(Math.random() * 6))
   */
  step<Value>(name: string, work: () => Value | Promise<Value>): Promise<Value>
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

/** A reply that was sent, for `ctx.edit`. */
export interface SentReply {
  /** The message's ID, or `@original` for an interaction's first answer. */
  readonly id: string
  readonly ephemeral: boolean
}

/** How a handler talks with whoever ran it. */
export interface Dialogue {
  /**
   * Sends a message. The first answers the command, and later ones are follow-ups.
   *
   * @example
   * await ctx.reply({ content: 'Only you see this.', ephemeral: true })
   */
  reply(message: Reply): Promise<SentReply>
  /**
   * Changes the first reply, or the one given. Before any reply, a button or select changes the
   * message that it is on. Fields left out stay as they are.
   *
   * @example
   * await ctx.reply('Working…')
   * await ctx.edit('Done.')
   */
  edit(message: string | Omit<Message, 'ephemeral'>, reply?: SentReply): Promise<void>
  /**
   * Asks for a value of a zod schema. The wait survives restarts and deploys. Cancel and timeout
   * throw `CANCELLED` and `TIMED_OUT`, which end the handler quietly unless it catches them.
   *
   * @example
   * const { title } = await ctx.ask(z.object({ title: z.string().max(80) }))
   */
  ask<Schema extends ZodType>(schema: Schema, options?: AskOptions): Promise<output<Schema>>
  /**
   * Asks yes or no.
   *
   * @example
   * if (!(await ctx.confirm('Reset the scores?', { permission: 'ManageGuild' }))) return 'Kept.'
   */
  confirm(text: string, options?: QuestionOptions): Promise<boolean>
  /**
   * Waits for milliseconds, or a time such as `1h30m`, with nothing kept running.
   *
   * @example
   * await ctx.sleep('10m')
   */
  sleep(duration: number | string): Promise<void>
}

/** What the `run` of a command or a lasting component gets. */
export interface Context extends AutomationContext, Invocation, Dialogue {
  /**
   * Opens a lasting `modal`, or offers a button that does when it is too late for that.
   *
   * @example
   * await ctx.showModal(feedback, { topic: 'events' })
   */
  showModal<Shape extends PayloadShape>(
    modal: { kind: 'modal'; id: string; payload?: Shape },
    ...payload: PayloadArgument<Shape>
  ): Promise<void>
}
