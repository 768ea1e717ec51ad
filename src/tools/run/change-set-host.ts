import type { SessionHost } from '../../replay/session-object.ts'
import { SessionStorage } from '../../replay/session-storage.ts'
import { DAY_MS } from '../../store/limits.ts'
import type { Listing } from '../../store/work-index.ts'
import {
  CHANGE_SET_HOST,
  type ChangeSetMessage,
  type ChangeSetReport,
  type ChangeSetStatus,
} from './change-set-messages.ts'
import { ChangeSetRunner, type PipelineFactory } from './change-set-runner.ts'

/** If the object is shut down in the middle of a step, an alarm brings it back after this long. */
const WATCHDOG_MS = 15_000
/** Each report of progress costs the waiting request a subrequest. */
const MIN_REPORT_INTERVAL_MS = 100

/**
 * Keeps one change set running, inside a `Session` Durable Object. All the work is done in alarms,
 * because each alarm has its own allowance of subrequests and outlives any request.
 */
export class ChangeSetHost implements SessionHost<ChangeSetMessage> {
  readonly listing: Listing
  readonly #storage: SessionStorage
  readonly #pipelineFor: PipelineFactory
  readonly #waiters = new Set<() => void>()
  #runner: ChangeSetRunner | undefined
  #isWorking = false

  constructor(storage: DurableObjectStorage, pipelineFor: PipelineFactory, listing: Listing) {
    this.listing = listing
    this.#storage = new SessionStorage(storage)
    this.#pipelineFor = pipelineFor
  }

  async receive(message: ChangeSetMessage): Promise<ChangeSetStatus | undefined> {
    if (message.kind === 'start' && !this.#storage.exists) {
      this.#storage.create(CHANGE_SET_HOST, [])
      ChangeSetRunner.store(this.#storage, message.job)
    }
    const wasLoaded = this.#runner !== undefined
    const runner = this.#load()
    if (!runner) return undefined
    if (runner.status.ending) return runner.status
    if (message.kind === 'cancel') runner.cancel(message.by)
    // A new or restarted run need not wait for the watchdog, nor a cancelled one for a rate limit.
    if ((!wasLoaded || message.kind === 'cancel') && !this.#isWorking)
      await this.#storage.setAlarm(Date.now())
    if (message.kind === 'start') void this.listing.setDue(Date.now())
    // From here on the running alarm's calls are one deeper than this request. A job that waits
    // gets that depth back through its store, and would be deeper with each change set.
    if (message.kind === 'wait' && message.seen === undefined) runner.endAlarmSoon()
    if (message.kind === 'wait') await this.#wait(runner, message.ms, message.seen)
    return runner.status
  }

  async alarm(): Promise<void> {
    const runner = this.#load()
    if (!runner || this.#isWorking) return
    if (runner.endedAt === undefined) {
      this.#isWorking = true
      try {
        await this.#storage.setAlarm(Date.now() + WATCHDOG_MS)
        const resumeAt = await runner.advance()
        void this.listing.setDue(resumeAt ?? Infinity)
        if (resumeAt !== undefined) return await this.#storage.setAlarm(resumeAt)
      } catch (error) {
        // What is in memory may be ahead of what was stored, so the next alarm reads it again.
        this.#runner = undefined
        throw error
      } finally {
        this.#isWorking = false
      }
    }
    // The ending is kept for a day, so that a repeated request gets it and starts nothing.
    const eraseAt = (runner.endedAt ?? 0) + DAY_MS
    if (Date.now() < eraseAt) return this.#storage.setAlarm(eraseAt)
    this.#runner = undefined
    await this.#storage.erase()
  }

  describe(): ChangeSetReport | undefined {
    return this.#load()?.describe()
  }

  #load(): ChangeSetRunner | undefined {
    if (!this.#storage.exists) return undefined
    this.#runner ??= new ChangeSetRunner(this.#storage, this.#pipelineFor, () => {
      for (const check of this.#waiters) check()
    })
    return this.#runner
  }

  #wait(runner: ChangeSetRunner, ms: number, seen: number | undefined): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>()
    const earliest = Date.now() + MIN_REPORT_INTERVAL_MS
    const check = () => {
      const { ending, progress } = runner.status
      const hasNews = seen !== undefined && progress.done !== seen
      if (ending || (hasNews && Date.now() >= earliest)) resolve()
    }
    const timers = [setTimeout(resolve, ms), setTimeout(check, MIN_REPORT_INTERVAL_MS)]
    this.#waiters.add(check)
    check()
    return promise.finally(() => {
      for (const timer of timers) clearTimeout(timer)
      this.#waiters.delete(check)
    })
  }
}
