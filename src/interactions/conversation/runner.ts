import { prepareMessage } from '../../discord/message.ts'
import type { Runtime } from '../../handlers/base-context.ts'
import {
  Journal,
  type JournalEntry,
  journalEntry,
  type RunResult,
  type Wait,
} from '../../replay/journal.ts'
import { withoutDeploy } from '../../replay/mismatch.ts'
import type { SessionStorage } from '../../replay/session-storage.ts'
import type { WaitDetail } from '../../replay/waits.ts'
import { explainDailyLimit, isDailyLimit } from '../../runtime/daily-limit.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { isQuietEnding } from '../../tools/errors.ts'
import { wordsFor } from '../../words/words.ts'
import { REGISTER } from '../command-input.ts'
import { isTransient, retry, showFailure } from '../failure.ts'
import { findInteractionHandler, handlerContext } from '../handler.ts'
import { Replies } from '../replies.ts'
import type { Callback, Interaction } from '../wire.ts'
import { ConversationSender, TOKEN_LIFE_MS } from './conversation-sender.ts'
import { withCurrentNames } from './current-origin.ts'
import { QuestionManager } from './question-manager.ts'
import { type ConversationReport, isBusy, reportOf, waitsUntil } from './report.ts'
import type { ConversationState } from './state.ts'

/** While the handler runs, an alarm is set this far ahead, to resume it if the object crashes. */
const WATCHDOG_MS = 15_000
const MAX_ATTEMPTS = 4

/** Runs one conversation's handler, from wait to wait, until it ends. */
export class Runner {
  readonly state: ConversationState
  readonly sender: ConversationSender
  readonly replies: Replies
  readonly questions: QuestionManager
  readonly #runtime: Runtime
  readonly #storage: SessionStorage
  readonly #origin: Interaction
  /** Journal entries that storage has yet to take. The handler cannot wait until it has. */
  readonly #unwritten: JournalEntry[] = []
  #emptyResponse: Callback | undefined
  #running = false
  /** True while Discord is unavailable. The watchdog alarm then makes the next attempt. */
  #backingOff = false

  constructor(
    runtime: Runtime,
    storage: SessionStorage,
    origin: Interaction,
    state: ConversationState,
  ) {
    this.state = state
    this.sender = new ConversationSender(runtime.env, origin, state)
    this.replies = new Replies(this.sender, state.memory)
    this.questions = new QuestionManager(state, this.sender, runtime.app)
    this.#runtime = runtime
    this.#storage = storage
    this.#origin = origin
  }

  describe(): ConversationReport {
    return reportOf(this.#origin, this.state)
  }

  /** Stores the state, and sets the alarm for whatever comes next. */
  async save(): Promise<void> {
    if (!this.#storage.exists) return
    const watchdog = isBusy(this.state) ? Date.now() + WATCHDOG_MS : Infinity
    this.#write()
    await this.#storage.setAlarm(Math.min(watchdog, waitsUntil(this.state)))
  }

  #write(): void {
    for (const entry of [...this.#unwritten]) {
      this.#storage.append(entry)
      this.#unwritten.shift()
    }
    this.#storage.write('state', this.state)
  }

  /** For what has happened already, and so must not look like a failure when writes have run out. */
  #writeIfAllowed(): void {
    try {
      this.#write()
    } catch (error) {
      if (!isDailyLimit(error)) throw error
    }
  }

  /** Ends the sleeps that are due, and the open question if it has timed out. */
  onAlarm(): void {
    const { sleeps, inbox } = this.state
    const due = Object.entries(sleeps).filter(([, at]) => at <= Date.now())
    for (const [key] of due.sort((a, b) => a[1] - b[1])) {
      inbox.push({ entry: journalEntry(key, { value: undefined }) })
      delete sleeps[key]
    }
    this.questions.expire()
  }

  /** Runs the handler until it ends or must wait. `waits` is where a run in the Worker stopped. */
  async drive(waits?: Wait[]): Promise<void> {
    if (this.#running) return
    this.#running = true
    this.#backingOff = false
    try {
      if (waits) await this.#conclude({ waits })
      while (this.#storage.exists && isBusy(this.state) && !this.#backingOff) {
        await this.#conclude(await this.#run().catch((error) => ({ error })))
      }
    } finally {
      this.#running = false
    }
  }

  /** Closes a finished prompt, and defers the latest interaction if it has no response yet. */
  acknowledge(): Promise<void> {
    return this.replies.inOrder(async () => {
      await this.sender.closePrompt()
      await this.sender.responder().answer()
      this.#writeIfAllowed()
    })
  }

  async #run(): Promise<RunResult<void>> {
    const { state } = this
    const storage = this.#storage
    for (const { entry, turn, note } of state.inbox.splice(0)) {
      this.#unwritten.push(entry)
      if (turn) this.sender.adopt(turn)
      if (note && state.prompt) state.prompt.note = note
      state.attempts = 0
    }
    if (++state.attempts > MAX_ATTEMPTS || storage.overflowed) {
      const message =
        'The object kept restarting, or restarted when the journal was over its limit.'
      throw new GuildhandError('INTERRUPTED', message)
    }
    await this.save()

    const journal = new Journal({
      id: state.id,
      entries: storage.entries(),
      sink: {
        begin: (key) => storage.begin(key),
        overflow: () => storage.overflow(),
        append: (entry) => {
          state.attempts = 1
          this.#unwritten.push(entry)
          this.#writeIfAllowed()
        },
      },
    })
    const { app } = this.#runtime
    const origin = await withCurrentNames(app, this.#origin)
    const handler = await findInteractionHandler(app, origin, true).catch((cause) => {
      if (!(cause instanceof GuildhandError && cause.code.startsWith('OUTDATED_'))) throw cause
      // Registering would not help a conversation that has already begun.
      const fix = 'If it was renamed, list the old name in its `formerNames`.'
      throw new GuildhandError('OUTDATED_CONVERSATION', cause.message.replace(REGISTER, fix))
    })
    this.#emptyResponse = state.turns.length === 1 ? handler.emptyResponse : undefined
    const ctx = handlerContext(this.#runtime, this.#origin, journal, this.replies)
    const outcome = await journal.run(async () => {
      const answer = await handler.run(ctx, journal)
      if (answer !== undefined && answer !== null) await ctx.reply(answer)
    })
    return state.version && state.version === app.version ? withoutDeploy(outcome) : outcome
  }

  async #conclude(outcome: RunResult<void>): Promise<void> {
    try {
      if ('waits' in outcome) return await this.#suspend(outcome.waits as Wait<WaitDetail>[])
      if ('error' in outcome) throw outcome.error
      this.questions.withdraw()
    } catch (cause) {
      const error = explainDailyLimit(cause)
      this.questions.withdraw()
      const isQuiet = isQuietEnding(error)
      const sendError =
        !isQuiet && (await showFailure(this.#runtime, this.replies, error, this.questions.locale))
      this.#backingOff = isTransient(sendError) && this.state.attempts <= MAX_ATTEMPTS
      if (this.#backingOff) return this.save()
    }
    await this.#end()
  }

  async #suspend(waits: Wait<WaitDetail>[]): Promise<void> {
    const { state } = this
    state.version = this.#runtime.app.version
    if (state.inbox.length > 0) return
    const sleeps = waits.flatMap(({ key, detail }) =>
      detail.kind === 'sleep' ? [[key, state.sleeps[key] ?? Date.now() + detail.ms] as const] : [],
    )
    state.sleeps = Object.fromEntries(sleeps)
    const asked = waits.find(({ detail }) => detail.kind === 'question')
    if (asked?.detail.kind === 'question') this.questions.open(asked.key, asked.detail)
    else this.questions.withdraw()
    await this.save()

    const show = () => (asked ? this.questions.show() : this.#beforeSleep())
    await this.replies
      .inOrder(() => retry(show))
      .catch((error) => {
        // If an answer has arrived, the question was shown despite the error.
        if (state.inbox.length === 0) throw error
      })
    await this.acknowledge()
    await this.sender.learnMessageIds()
    state.attempts = 0
    await this.save()
  }

  /** Replaces "thinking…" with a notice if its token will expire before the sleep ends. */
  async #beforeSleep(): Promise<void> {
    await this.sender.dropPrompt()
    const responder = this.sender.responder()
    const wakesAt = Math.min(...Object.values(this.state.sleeps))
    if (wakesAt < responder.turn.arrivedAt + TOKEN_LIFE_MS - WATCHDOG_MS) return
    if (responder.turn.state === 'answered') return
    const { say } = await wordsFor(this.#runtime.app, this.questions.locale)
    const when = `<t:${Math.round(wakesAt / 1000)}:R>`
    const notice = await prepareMessage(say('back_later', { when }))
    await this.sender.send(notice, this.state.memory.ephemeral)
  }

  async #end(): Promise<void> {
    const { inbox } = this.state
    const finish = async (): Promise<void> => {
      await this.sender.dropPrompt()
      await this.sender.responder().finish(this.#runtime.app, this.#emptyResponse)
      for (const { turn } of inbox)
        if (turn) await this.sender.responder(turn).finish(this.#runtime.app)
    }
    await this.replies.inOrder(finish).catch((error) => {
      this.#runtime.log.warn('the end of a conversation could not be shown', { error })
    })
    await this.#storage.erase()
  }
}
