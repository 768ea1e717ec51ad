import { prepareMessage } from '../../discord/message.ts'
import type { App } from '../../handlers/app.ts'
import type { SessionHost } from '../../replay/session-object.ts'
import { SessionStorage } from '../../replay/session-storage.ts'
import type { Env } from '../../runtime/env.ts'
import { Listing } from '../../store/work-index.ts'
import type { Phrase } from '../../words/text.ts'
import { wordsFor } from '../../words/words.ts'
import type { TryRespond } from '../initial-response.ts'
import { runtimeFor } from '../invocation.ts'
import { Responder, type Turn } from '../responder.ts'
import type { Interaction } from '../wire.ts'
import { EXPIRED } from './question-manager.ts'
import type { ConversationReport } from './report.ts'
import { Runner } from './runner.ts'
import type { Begin, Continue, ConversationState } from './state.ts'

/** The Session defers before the Worker would, because it can also disable the prompt's buttons. */
const ACKNOWLEDGE_AFTER_MS = 1500

/** Handles the Worker's messages and the alarms in a Discord conversation's `Session` object. */
export class Conversation implements SessionHost<Begin | Continue> {
  readonly listing: Listing
  readonly #app: App
  readonly #object: DurableObjectState
  readonly #env: Env
  readonly #storage: SessionStorage
  #runner: Runner | undefined

  constructor(app: App, object: DurableObjectState, env: Env) {
    this.#app = app
    this.#object = object
    this.#env = env
    this.#storage = new SessionStorage(object.storage)
    this.listing = new Listing(env, object, 'SESSION')
    const origin = this.#storage.read<Interaction>('origin')
    if (origin) this.#start(origin, this.#storage.read('state') as ConversationState)
  }

  async receive(message: Begin | Continue): Promise<void> {
    const { interaction, turn, tryRespond } = message
    if ('id' in message && !this.#runner) return this.#begin(message)
    const runner = this.#storage.exists ? this.#runner : undefined
    if (!runner) return this.#refuse(turn, tryRespond, EXPIRED)

    const { turns, inbox } = runner.state
    const isResent = [...turns, ...inbox.map((each) => each.turn)].some(
      (each) => each?.id === turn.id,
    )
    if (isResent) return this.#serve(runner, turn, tryRespond, () => runner.drive())
    const refusal = runner.questions.refusal(interaction)
    if (refusal) return this.#refuse(turn, tryRespond, refusal)

    const respond = runner.questions.take(interaction, turn)
    return this.#serve(runner, turn, tryRespond, async () => {
      await runner.save()
      if (!respond) return runner.drive()
      await runner.replies.inOrder(respond)
      await runner.save()
    })
  }

  async alarm(): Promise<void> {
    const runner = this.#runner
    runner?.onAlarm()
    await runner?.save()
    // The handler is not awaited, so that the watchdog alarm can fire while it runs.
    if (runner) this.#object.waitUntil(runner.drive().finally(() => this.#list()))
    // A long handler may outlast its token without ever waiting.
    await runner?.sender.learnMessageIds()
  }

  describe(): ConversationReport | undefined {
    return this.#storage.exists ? this.#runner?.describe() : undefined
  }

  #list(): void {
    void this.listing.setDue(this.describe()?.dueAt ?? Infinity)
  }

  #start(origin: Interaction, state: ConversationState): Runner {
    this.#runner = new Runner(
      runtimeFor(this.#app, this.#env, origin),
      this.#storage,
      origin,
      state,
    )
    return this.#runner
  }

  #begin({ id, interaction, turn, memory, entries, waits, tryRespond }: Begin): Promise<void> {
    const blank = { moved: {}, questionsAsked: 0, sleeps: {}, inbox: [], attempts: 1 }
    const runner = this.#start(interaction, { id, turns: [turn], memory, ...blank })
    this.#storage.create('discord', entries)
    this.#storage.write('origin', interaction)
    this.#storage.write('state', runner.state)
    return this.#serve(runner, turn, tryRespond, () => runner.drive(waits))
  }

  async #refuse(turn: Turn, tryRespond: TryRespond, reason: Phrase): Promise<void> {
    const text = (await wordsFor(this.#app, turn.locale)).render(reason)
    await new Responder(this.#env, turn, tryRespond).send(await prepareMessage(text), true)
  }

  /** Starts `work`, and keeps the Worker's RPC open until the Worker has an initial response. */
  async #serve(runner: Runner, turn: Turn, respond: TryRespond, work: () => Promise<void>) {
    const answered = Promise.withResolvers<void>()
    runner.sender.waitingWorkers.set(turn.id, async (callback) => {
      try {
        return await respond(callback)
      } catch {
        return turn.holding
      } finally {
        answered.resolve()
      }
    })
    const late = (): void => void runner.acknowledge().then(answered.resolve, answered.resolve)
    const timer = setTimeout(late, turn.arrivedAt + ACKNOWLEDGE_AFTER_MS - Date.now())
    this.#object.waitUntil(work().finally(() => this.#list()))
    if (turn.state === 'open') await answered.promise
    clearTimeout(timer)
    runner.sender.waitingWorkers.delete(turn.id)
    // This comes after the response, so that the person never waits for the index.
    this.#list()
  }
}
