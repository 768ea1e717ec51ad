import { type ErrorData, errorToData } from '../../discord/errors.ts'
import { Journal, journalEntry } from '../../replay/journal.ts'
import type { SessionStorage } from '../../replay/session-storage.ts'
import { isDailyLimit } from '../../runtime/daily-limit.ts'
import { GuildhandError, hasCode } from '../../runtime/errors.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { Access } from '../authorize/access.ts'
import { checkNotPaused } from '../authorize/pause.ts'
import type { AuthorizedCall } from '../check.ts'
import type { PipelineContext, ToolResult } from '../pipeline-context.ts'
import { stepsOf } from '../plan/planned-call.ts'
import { recordStart } from '../record/record-action.ts'
import { saveReplacedId } from '../undo/replaced-ids.ts'
import type {
  ChangeSetEnding,
  ChangeSetJob,
  ChangeSetReport,
  ChangeSetStatus,
} from './change-set-messages.ts'
import { finishChangeSet, type RunSummary } from './finish-change-set.ts'
import { performStep } from './perform-step.ts'
import { type Creations, type PreparedStep, prepareStep, resumeCall } from './prepare-step.ts'
import { isRecent, rateLimitWait } from './retrying-discord.ts'
import type { StepOutcome } from './run-step.ts'

/**
 * The free plan allows an alarm 1,000 calls to Durable Objects, and the largest step makes about 600.
 * https://developers.cloudflare.com/workers/platform/limits/#subrequests
 */
const CALLS_PER_ALARM = 300
/** For its checks and its log entry, beside the requests that the tool itself makes. */
const CALLS_PER_STEP = 20
/** The `DiscordApi` object waits for up to 10 s by itself, so that shows only as a slow request. */
const THROTTLED_MS = 9000
const PAUSE_CHECK_MS = 1000

export type PipelineFactory = (access: Access, journal: Journal) => Promise<PipelineContext>

/** Stored as `run`, beside the `job` and the `step` in progress. This is a stored format. */
interface RunState extends RunSummary, Creations {
  version: 1
  isLogged?: boolean
  /** Why it must stop before the next step or item: it was cancelled or paused. */
  interruption?: ErrorData
  /** A rate limit that is being waited out. `key` is that of the wait in the step's journal. */
  wait?: { until: number; key?: string }
  isThrottled: boolean
  ending?: ChangeSetEnding
  endedAt?: number
}

function valueAt(result: ToolResult, path: string): string {
  const data: unknown = 'data' in result ? result.data : undefined
  return path.split('.').reduce((value, key) => (value as UnknownRecord)?.[key], data) as string
}

/**
 * Runs the steps of a change set in order, and stops at the first that fails. Each step has its own
 * journal, so after a restart it goes on from the request that it had reached.
 */
export class ChangeSetRunner {
  readonly #storage: SessionStorage
  readonly #pipelineFor: PipelineFactory
  readonly #onChange: () => void
  readonly #job: ChangeSetJob
  readonly #state: RunState
  readonly #interrupted = new AbortController()
  #calls = 0
  #pauseCheckedAt = 0

  static store(storage: SessionStorage, job: ChangeSetJob): void {
    const progress = { done: 0, total: stepsOf(job.planned).length }
    const state: RunState = {
      version: 1,
      next: 0,
      progress,
      ids: {},
      recentIds: [],
      isThrottled: false,
    }
    storage.write('job', job)
    storage.write('run', state)
  }

  constructor(storage: SessionStorage, pipelineFor: PipelineFactory, onChange: () => void) {
    this.#storage = storage
    this.#pipelineFor = pipelineFor
    this.#onChange = onChange
    this.#job = storage.read('job') as ChangeSetJob
    this.#state = storage.read('run') as RunState
    if (this.#state.interruption) this.#interrupted.abort()
  }

  get status(): ChangeSetStatus {
    const { progress, isThrottled, ending } = this.#state
    return { progress, isThrottled, ending }
  }

  get endedAt(): number | undefined {
    return this.#state.endedAt
  }

  /** Undefined once it has ended. */
  describe(): ChangeSetReport | undefined {
    const { ending, progress, wait } = this.#state
    if (ending) return undefined
    const { id, access, planned } = this.#job
    const { tool, guildId, plan } = planned
    const about = { id, tool, guildId, summary: plan.summary, caller: access.caller.name }
    const until = wait && wait.until > Date.now() ? wait.until : undefined
    return { kind: 'batch', ...about, progress, until, dueAt: until ?? Date.now() }
  }

  cancel(by: string): void {
    this.#interrupt(new GuildhandError('CANCELLED', `${by} cancelled it.`))
  }

  /** Leaves what follows the current step to another alarm. */
  endAlarmSoon(): void {
    this.#calls = Infinity
  }

  /** Does as much as one alarm may. Gives the time at which to go on, or nothing at the end. */
  async advance(): Promise<number | undefined> {
    const state = this.#state
    this.#calls = 0
    const pipeline = await this.#pipelineFor(this.#job.access, new Journal())
    while (!state.error && state.next < stepsOf(this.#job.planned).length) {
      if (state.wait && state.wait.until > Date.now() && !state.interruption)
        return state.wait.until
      if (this.#calls > CALLS_PER_ALARM) return Date.now()
      await this.#takeStep(pipeline).catch((error) => {
        // The step has not failed. It goes on from its journal when writes are allowed again.
        if (isDailyLimit(error)) throw error
        // A step that has begun waits by itself, unless the limit keeps it from being resumed.
        const isInStep = this.#storage.read('step') && !state.wait?.key
        const ms = isInStep ? undefined : rateLimitWait(error)
        if (state.interruption && hasCode(error, 'RATE_LIMITED'))
          this.#save({ error: state.interruption })
        else if (ms === undefined) this.#save({ error: errorToData(error) })
        else this.#save({ wait: { ...state.wait, until: Date.now() + ms }, isThrottled: true })
      })
    }
    if (this.#calls > CALLS_PER_ALARM) return Date.now()
    const ending = await finishChangeSet(pipeline, this.#job, state)
    this.#storage.write('job', null)
    this.#save({ ending, endedAt: Date.now(), result: undefined })
    return undefined
  }

  #save(fields: Partial<RunState>): void {
    this.#storage.write('run', Object.assign(this.#state, fields))
    this.#onChange()
  }

  #interrupt(reason: unknown): void {
    if (this.#state.interruption) return
    this.#save({ interruption: errorToData(reason) })
    this.#interrupted.abort()
  }

  /** Each step finds a pause when it is logged. This finds one between the items of a step. */
  async #checkPause(pipeline: PipelineContext): Promise<void> {
    if (Date.now() - this.#pauseCheckedAt < PAUSE_CHECK_MS) return
    this.#pauseCheckedAt = Date.now()
    this.#calls++
    await checkNotPaused(pipeline, this.#job.planned.guildId).catch((error) => {
      if (hasCode(error, 'PAUSED')) this.#interrupt(error)
    })
  }

  async #takeStep(pipeline: PipelineContext): Promise<void> {
    const state = this.#state
    const { id, planned, approvedBy } = this.#job
    this.#calls += CALLS_PER_STEP
    if (!state.isLogged) {
      await recordStart(pipeline, planned, {
        id,
        guildId: planned.guildId,
        approvedBy,
        outcome: 'running',
      })
      this.#save({ isLogged: true })
    }
    const begun = this.#storage.read<PreparedStep | null>('step')
    if (begun) {
      const call = await resumeCall(pipeline, begun)
      await this.#checkPause(pipeline)
      const { wait, interruption } = state
      if (wait?.key) this.#storage.append(journalEntry(wait.key, { value: !interruption }))
      this.#save({ wait: undefined })
      return this.#perform(begun, call)
    }
    if (state.interruption) return this.#save({ error: state.interruption })
    const { prepared, call } = await prepareStep(pipeline, this.#job, state.next, state)
    this.#pauseCheckedAt = Date.now()
    this.#storage.write('step', prepared)
    return this.#perform(prepared, call)
  }

  async #perform(prepared: PreparedStep, call: AuthorizedCall): Promise<void> {
    const storage = this.#storage
    if (storage.overflowed) {
      const message = 'The bot restarted during this step. Check what it did before trying again.'
      throw new GuildhandError('OUTCOME_UNKNOWN', message)
    }
    const journal = new Journal({ id: prepared.id, entries: storage.entries(), sink: storage })
    const pipeline = await this.#pipelineFor(this.#job.access, journal)
    const run = await performStep(pipeline, prepared, call, {
      signal: this.#interrupted.signal,
      onProgress: (done, total) => {
        if (!this.#job.planned.steps) this.#state.progress = { done, total }
        this.#onChange()
        void this.#checkPause(pipeline)
      },
      onRequest: ({ ms, hasWritten }) => {
        if (!journal.replaying) this.#calls++
        if (hasWritten) this.#state.stepHasWritten = true
        if (ms >= THROTTLED_MS) this.#save({ isThrottled: true })
      },
    })
    if ('error' in run) throw run.error
    if ('value' in run) return this.#complete(pipeline, prepared, run.value)
    const [{ key, detail }] = run.waits as [{ key: string; detail: number }]
    this.#save({ wait: { key, until: Date.now() + detail }, isThrottled: true })
  }

  async #complete(
    { env }: PipelineContext,
    { step, rebuilds, guildId }: PreparedStep,
    { result, outcome }: StepOutcome,
  ): Promise<void> {
    const state = this.#state
    const { steps } = this.#job.planned
    if (rebuilds && guildId)
      await saveReplacedId(env, guildId, rebuilds.id, valueAt(result, rebuilds.path))
    const created = Object.entries(step.creates ?? {}).map(([path, id]) => [
      id,
      valueAt(result, path),
    ])
    const returnedIds = JSON.stringify(result).match(/(?<="id":")\d+(?=")/g) ?? []
    const shortfall = new GuildhandError(
      'PARTIAL',
      'Some of its items were not done. See its results.',
    )
    const error =
      outcome === 'done' ? undefined : (state.interruption ?? (steps && errorToData(shortfall)))
    const next = error ? state.next : state.next + 1
    // No `await` comes between these, so a restart finds either all of them or none.
    this.#storage.clearJournal()
    this.#storage.write('step', null)
    this.#save({
      next,
      error,
      ids: { ...state.ids, ...Object.fromEntries(created) },
      recentIds: [...new Set([...state.recentIds, ...returnedIds])].filter((id) =>
        isRecent(id, Date.now()),
      ),
      stepHasWritten: false,
      ...(steps ? { progress: { done: next, total: steps.length } } : { result }),
    })
  }
}
