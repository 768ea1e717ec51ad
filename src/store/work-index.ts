// A Worker cannot list its Durable Objects, so each object that has work ahead lists itself here.
// The index is spread over a few `Store` objects of its own. An entry only says where to look:
// whoever reads one asks its object, which then corrects the entry.
import { errorFromData, type RpcResult } from '../discord/errors.ts'
import { callObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import { decode, encode } from './codec.ts'
import { CHECK_JOB } from './job-types.ts'
import { DAY_MS } from './limits.ts'
import { ownStore } from './own-store.ts'

const SPACE = 'work'
const SHARD_COUNT = 8
/** Leaves Cloudflare time to start the new day's allowance. */
const AFTER_MIDNIGHT_MS = 5 * 60_000

/** An object's name decides which data it holds, so these names can never change. */
export const SHARDS: string[] = Array.from({ length: SHARD_COUNT }, (_, index) => `work-${index}`)
/** Lists the stores that have failed jobs. It is one object, so that /health needs one call. */
export const FAILURES = 'work-failed'

export interface ListedObject {
  binding: 'SESSION' | 'STORE'
  id: string
}

/** Kept under the object's binding and ID. This is a stored format. */
interface IndexValue {
  version: 1
  /** In a shard: just after the end of the day on which the object's next work is due. */
  checkAt?: number
  /** In `FAILURES`: how many failed jobs the store has. */
  failed?: number
}

export type IndexEntry = ListedObject & IndexValue

/** The payload of the job that checks a shard. This is a stored format. */
export interface DueCheck {
  version: 1
  shard: string
  cursor?: string
}

type IndexRow = { space: string; key: string; value: string; ttl: number | undefined }
type IndexPage = { entries: IndexRow[]; cursor?: string }
type StoreStub = { call(operation: string, request: unknown, name?: string): Promise<RpcResult> }

function resultOf<Result>(outcome: RpcResult): Result {
  if ('error' in outcome) throw errorFromData(outcome.error)
  return outcome.result as Result
}

/** A store's own code calls this, so it cannot use call-store.ts, which imports that code's types. */
async function callIndex<Result>(env: Env, name: string, operation: string, request: object) {
  const call = (store: StoreStub) => store.call(operation, request, name)
  const own = ownStore(env, name)
  return resultOf<Result>(
    await (own ? call(own) : callObject(env, { binding: 'STORE', name, call })),
  )
}

function stubOf<Methods>(env: Env, { binding, id }: ListedObject): Methods {
  const namespace = env[binding] as DurableObjectNamespace
  return namespace.get(namespace.idFromString(id)) as Methods
}

export async function callListedStore<Result>(
  env: Env,
  id: string,
  operation: 'inspect' | 'retryFailed' | 'dropFailed',
  request: object = {},
): Promise<Result> {
  return resultOf(await stubOf<StoreStub>(env, { binding: 'STORE', id }).call(operation, request))
}

/**
 * Asks an object what it is doing, and gives its answer as JSON text. The object also sets its
 * alarm again if that was lost, and corrects its entry.
 */
export async function inspect(env: Env, object: ListedObject): Promise<string> {
  if (object.binding === 'STORE') return callListedStore(env, object.id, 'inspect')
  return stubOf<{ inspect(): Promise<string> }>(env, object).inspect()
}

export async function readIndex(
  env: Env,
  name: string,
  { limit, cursor = '' }: { limit: number; cursor?: string },
): Promise<{ entries: IndexEntry[]; cursor?: string }> {
  const page = await callIndex<IndexPage>(env, name, 'list', {
    space: SPACE,
    prefix: '',
    limit,
    cursor,
  })
  const entries = page.entries.map(({ key, value }) => {
    const [binding, id] = key.split(' ')
    return { binding, id, ...decode<IndexValue>(value) } as IndexEntry
  })
  return { entries, cursor: page.cursor }
}

/** When to make sure that work which is due at this time has not lost its alarm. */
export function checkTimeFor(dueAt: number): number {
  return (Math.floor(Math.max(dueAt, Date.now()) / DAY_MS) + 1) * DAY_MS + AFTER_MIDNIGHT_MS
}

/** Adds the job that checks a shard, unless it is there. `entry` is stored in the same write. */
export function addCheck(env: Env, due: DueCheck, at: number, entry?: IndexRow): Promise<void> {
  const job = { id: `${CHECK_JOB}:${due.cursor ?? at}`, job: CHECK_JOB, at, payload: encode(due) }
  return callIndex(env, due.shard, 'scheduleBuiltIn', { job, entry })
}

/**
 * Keeps one object's entries up to date. It calls the index only when an entry changes. Its methods
 * never reject and need not be awaited, so that the work they describe neither fails nor waits.
 */
export class Listing {
  readonly #env: Env
  readonly #state: DurableObjectState
  readonly #key: string
  readonly #shard: string
  /** What each index object was last told. */
  readonly #told = new Map<string, number>()
  #queue: Promise<unknown> = Promise.resolve()

  constructor(env: Env, state: DurableObjectState, binding: ListedObject['binding']) {
    const id = String(state.id)
    this.#env = env
    this.#state = state
    this.#key = `${binding} ${id}`
    this.#shard = SHARDS[Number.parseInt(id.slice(0, 2), 16) % SHARD_COUNT] as string
  }

  /** Says when the object's next work is due. Infinity takes it off the list. */
  setDue(dueAt: number): Promise<unknown> {
    const shard = this.#shard
    const checkAt = checkTimeFor(dueAt)
    return this.#tell(shard, checkAt, () =>
      checkAt === Infinity
        ? this.#delete(shard)
        : addCheck(this.#env, { version: 1, shard }, checkAt, this.#entry({ checkAt })),
    )
  }

  /** Says how many failed jobs the store has, and when the last of them expires. */
  setFailed({ count, expires }: { count: number; expires: number }): Promise<unknown> {
    return this.#tell(FAILURES, count + expires, () => {
      if (count === 0) return this.#delete(FAILURES)
      const entry = { ...this.#entry({ failed: count }), ttl: expires - Date.now() }
      return callIndex(this.#env, FAILURES, 'set', entry)
    })
  }

  #entry(value: Omit<IndexValue, 'version'>): IndexRow {
    return { space: SPACE, key: this.#key, value: encode({ version: 1, ...value }), ttl: undefined }
  }

  #delete(name: string): Promise<unknown> {
    return callIndex(this.#env, name, 'delete', { space: SPACE, key: this.#key })
  }

  /** The calls go one at a time, so that an older one cannot overtake a newer. */
  #tell(name: string, news: number, send: () => Promise<unknown>): Promise<unknown> {
    if (this.#told.get(name) === news) return this.#queue
    this.#told.set(name, news)
    this.#queue = this.#queue.then(send).catch((error) => {
      this.#told.delete(name)
      createLogger(this.#env).warn('the index behind guildhand status was not updated', { error })
    })
    this.#state.waitUntil(this.#queue)
    return this.#queue
  }
}
