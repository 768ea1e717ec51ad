import type { AsyncLocalStorage } from 'node:async_hooks'
import { type ErrorData, errorFromData, errorToData } from '../discord/errors.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { loadOnce } from '../runtime/load-once.ts'
import { runWatcher } from '../runtime/run-watcher.ts'
import { decode, encode } from '../store/codec.ts'
import type { Effect, Recorder } from '../store/recorder.ts'
import { byteLength } from '../text/byte-length.ts'
import { CallKeys } from './call-keys.ts'
import { newSeed, randomSequence } from './random.ts'
import { ReplayScheduler } from './scheduler.ts'

// docs/replay.md follows one handler through this file and scheduler.ts.

export const MAX_JOURNAL_ENTRIES = 1000
/** A stored row may hold 2 MB: https://developers.cloudflare.com/durable-objects/platform/limits/ */
const MAX_JOURNAL_BYTES = 1024 * 1024

/** Begins the key of a value that the handler gets at once, and so has no turn in a replay. */
const NOTE = 'note'

export type CallResult<Failure = unknown> = { value: unknown } | { error: Failure }

/** A finished call. This is a stored format. */
export interface JournalEntry {
  key: string
  /** An encoded `CallResult`. */
  result: string
}

/** A question or a sleep that has not ended. To end it, add an entry with this key and run again. */
export interface Wait<Detail = unknown> {
  key: string
  detail: Detail
}

export type RunResult<Value> = { value: Value } | { error: unknown } | { waits: Wait[] }

/** Where a journal is kept as it grows, so that a crash loses at most the calls in flight. */
export interface JournalSink {
  /** Records the start of a call that must not repeat. Returns false if it was started before. */
  begin(key: string): boolean
  append(entry: JournalEntry): void
  /** Records that the journal passed its size limit, so that it lacks calls and cannot be replayed. */
  overflow(): void
}

/** A job's retry is no replay: it makes its calls afresh, except those whose results were kept. */
export interface EarlierAttempts {
  call<Value>(key: string, effect: Effect, run: () => Promise<Value>): Promise<Value>
  /** Gives the value that is kept under this key, which is `value` if there was none. */
  note<Value>(key: string, value: Value): Value
}

export interface JournalOptions {
  /** The same in every run of one conversation. */
  id?: string
  /** In the order in which they finished. */
  entries?: JournalEntry[]
  sink?: JournalSink
  earlierAttempts?: EarlierAttempts
}

/** The entry that ends a wait, or a call, with this value or error. */
export function journalEntry(key: string, result: CallResult): JournalEntry {
  const stored = 'error' in result ? { error: errorToData(result.error) } : result
  return { key, result: encode(stored, `The result of ${key}`) }
}

function valueOrThrow<Value>(entry: JournalEntry): Value {
  const result = decode<CallResult<ErrorData>>(entry.result)
  if ('error' in result) throw errorFromData(result.error)
  return result.value as Value
}

const bytesOf = ({ key, result }: JournalEntry): number => byteLength(key + result)

const asyncHooks = loadOnce(() => import('node:async_hooks'))

/** Inside a step, this holds the keys of that step's own calls. */
let insideStep: AsyncLocalStorage<CallKeys> | undefined

/**
 * Records the calls of one run of a handler. A call that an earlier run finished gets its recorded
 * result and is not made again. A wait that has no answer yet never settles, so the handler's
 * `catch` and `finally` blocks do not run when it is suspended.
 */
export class Journal {
  readonly entries: JournalEntry[]
  readonly #options: JournalOptions
  readonly #keys: CallKeys
  readonly #recorded: Map<string, JournalEntry>
  readonly #scheduler: ReplayScheduler
  readonly #waits: Wait[] = []
  #suspended: PromiseWithResolvers<void> | undefined
  #bytes = 0
  #overflowed = false
  #time: number | undefined
  #nextRandom: (() => number) | undefined

  constructor(options: JournalOptions = {}) {
    this.entries = [...(options.entries ?? [])]
    this.#options = options
    this.#keys = new CallKeys(options.id)
    this.#recorded = new Map(this.entries.map((entry) => [entry.key, entry]))
    this.#scheduler = new ReplayScheduler(
      [...this.#recorded.keys()].filter((key) => !key.startsWith(`${NOTE} `)),
    )
    for (const entry of this.entries) this.#bytes += bytesOf(entry)
  }

  get id(): string {
    return this.#keys.runId
  }

  /** True until the handler has been given every result that earlier runs recorded. */
  get replaying(): boolean {
    return this.#scheduler.replaying
  }

  get hasCalls(): boolean {
    return !this.#keys.isEmpty
  }

  get canWait(): boolean {
    return !insideStep?.getStore()
  }

  /** Every call through `ctx` comes here. Inside a step it is only given an idempotency key. */
  readonly record: Recorder = async (effect, run) => {
    const step = insideStep?.getStore()
    if (step) return run(step.idempotencyKey(step.next(effect)))
    const key = this.#keys.next(effect)
    const recorded = this.#recorded.get(key)
    if (recorded) return this.#replay(recorded)
    return this.#scheduler.runNewCall(key, () => this.#perform(key, effect, run))
  }

  /** Runs `work` once, and keeps only its result. Calls inside it are not journalled. */
  step<Value>(name: string, work: () => Value | Promise<Value>): Promise<Value> {
    return this.group({ kind: 'step', target: name }, work)
  }

  /** Like `step`, for work with another kind of key, such as a tool call. */
  group<Value>(effect: Effect, work: () => Value | Promise<Value>): Promise<Value> {
    return this.record(effect, async (id) => {
      const { AsyncLocalStorage } = await asyncHooks()
      insideStep ??= new AsyncLocalStorage()
      return insideStep.run(new CallKeys(id), work)
    })
  }

  /** The time. Reads with no `await` between them share one entry, so a loop cannot fill it. */
  now(): number {
    if (!this.canWait) return Date.now()
    if (this.#time === undefined) {
      this.#time = this.note('now', Date.now())
      queueMicrotask(() => {
        this.#time = undefined
      })
    }
    return this.#time
  }

  /** A random number. Only the seed is recorded. A replay skips steps, so they do not share it. */
  random(): number {
    if (!this.canWait) return randomSequence(newSeed())()
    this.#nextRandom ??= randomSequence(this.note('seed', newSeed()))
    return this.#nextRandom()
  }

  /** Calls a handler. In the sandbox, what it does outside recorded calls is noticed. */
  watch<Value>(handler: () => Value): Value {
    return runWatcher ? runWatcher.watch(this, handler) : handler()
  }

  /**
   * Gives the answer if the journal has it, and otherwise suspends the run. `formerTargets` are
   * those that an earlier release may have given the same wait.
   */
  async wait<Value>(
    kind: string,
    target: string,
    detail: unknown,
    formerTargets: string[] = [],
  ): Promise<Value> {
    if (!this.canWait) {
      throw new GuildhandError('WAIT_IN_STEP', 'A step cannot wait. Move the wait out of ctx.step.')
    }
    const key = this.#keys.next({ kind, target })
    const formerKeys = formerTargets.map((former) => this.#keys.next({ kind, target: former }))
    const answer = [key, ...formerKeys].map((each) => this.#recorded.get(each)).find(Boolean)
    if (answer) return this.#replay(answer)
    if (this.#overflowed) throw this.#fullError()
    this.#waits.push({ key, detail })
    return this.#scheduler.suspend()
  }

  /** Settles if this run stops at a wait. */
  suspension(): Promise<void> {
    this.#suspended ??= Promise.withResolvers()
    return this.#suspended.promise
  }

  /** Runs the handler until it ends, or until it can go no further without an answer. */
  async run<Value>(handler: () => Promise<Value>): Promise<RunResult<Value>> {
    let isOutcomeUnknown = false
    const handlerResult = handler().then(
      (value) => ({ value }),
      (error) => {
        isOutcomeUnknown = error instanceof GuildhandError && error.code === 'OUTCOME_UNKNOWN'
        return { error }
      },
    )
    const stop = await this.#scheduler.waitForStop(handlerResult)
    if (stop === 'ended') return handlerResult
    if (stop === 'suspended') {
      this.#suspended?.resolve()
      runWatcher?.suspended(this)
      return this.#overflowed ? { error: this.#fullError() } : { waits: this.#waits }
    }
    // A handler that threw OUTCOME_UNKNOWN also leaves recorded calls unmade. No deploy caused that.
    if (isOutcomeUnknown) return handlerResult
    const { missingCall } = await import('./mismatch.ts')
    return { error: missingCall(stop.missing, this.#waits) }
  }

  /** A value that is stored at once, and that a replay gets in place of its own `fresh` one. */
  note<Value>(target: string, fresh: Value): Value {
    const key = this.#keys.next({ kind: NOTE, target })
    const recorded = this.#recorded.get(key)
    if (recorded) return valueOrThrow(recorded)
    const value = this.#options.earlierAttempts?.note(key, fresh) ?? fresh
    // A branch that outlives its run must not write into the journal of the next.
    if (!this.#scheduler.isStopped) this.#append(key, { value })
    return value
  }

  async #replay<Value>(entry: JournalEntry): Promise<Value> {
    await this.#scheduler.waitForTurn(entry.key)
    return valueOrThrow(entry)
  }

  async #perform<Value>(key: string, effect: Effect, run: (id: string) => Promise<Value>) {
    try {
      if (effect.once && this.#options.sink?.begin(key) === false) {
        const message = `The bot restarted during ${effect.kind}, which may or may not have happened.`
        throw new GuildhandError('OUTCOME_UNKNOWN', message)
      }
      const start = () => run(this.#keys.idempotencyKey(key))
      const call = () => this.#options.earlierAttempts?.call(key, effect, start) ?? start()
      const value = await (runWatcher ? runWatcher.ignore(call) : call())
      this.#append(key, { value })
      return value
    } catch (error) {
      this.#append(key, { error })
      // The handler gets what a replay would give it, so that it takes the same branch both times.
      const { stack, cause } = (error ?? {}) as Error
      throw Object.assign(errorFromData(errorToData(error)), { stack, cause })
    }
  }

  #append(key: string, result: CallResult): void {
    if (this.#overflowed) return
    const entry = journalEntry(key, result)
    this.#bytes += bytesOf(entry)
    if (this.entries.length >= MAX_JOURNAL_ENTRIES || this.#bytes > MAX_JOURNAL_BYTES) {
      // A handler that never waits needs no journal, so only a later wait fails.
      this.#overflowed = true
      this.#options.sink?.overflow()
      return
    }
    this.entries.push(entry)
    this.#options.sink?.append(entry)
  }

  #fullError(): GuildhandError {
    return new GuildhandError(
      'JOURNAL_FULL',
      `A handler cannot wait after ${MAX_JOURNAL_ENTRIES} calls, or 1 MiB of results. ` +
        'Group calls in ctx.step, which keeps only what it returns.',
    )
  }
}
