import { discordApi } from '../discord/transport.ts'
import { explainDailyLimit } from '../runtime/daily-limit.ts'
import { describeError } from '../runtime/errors.ts'
import { HttpError } from '../runtime/http.ts'
import { VERSION } from '../runtime/version.ts'
import { settingProblems } from '../settings/problems.ts'
import {
  callListedStore,
  checkTimeFor,
  FAILURES,
  inspect as inspectObject,
  type ListedObject,
  readIndex,
  SHARDS,
} from '../store/work-index.ts'
import { type Operation, readInput } from './operation.ts'
import { type JobAddress, type ListPage, MAX_INSPECTED, type Overview } from './status-types.ts'

const INDEXES = [FAILURES, ...SHARDS]
const PAGE_SIZE = 200
/** A job that is being retried is next due within this time. */
const MAX_RETRY_DELAY_MS = 60 * 60_000
const OBJECT_ID = /^[\da-f]{64}$/

const badRequest = (message: string) => new HttpError(400, 'BAD_REQUEST', message)

export const overview: Operation = async ({ env }): Promise<Overview> => ({
  ...(await discordApi(env).condition(true)),
  version: VERSION,
  now: Date.now(),
  problems: settingProblems(env),
  indexes: INDEXES,
})

/** One page of the objects that may have something to show. */
export const list: Operation = async ({ env, request }): Promise<ListPage> => {
  const { index = '', cursor } = await readInput<{ index: string; cursor: string }>(request)
  if (!INDEXES.includes(index)) throw badRequest(`index must be one of ${INDEXES.join(', ')}.`)
  const page = await readIndex(env, index, { limit: PAGE_SIZE, cursor })
  // A store whose next job is due on a later day has none in trouble, and need not be woken.
  const soon = checkTimeFor(Date.now() + MAX_RETRY_DELAY_MS)
  const objects = page.entries
    .filter(({ binding, checkAt = 0 }) => binding === 'SESSION' || checkAt <= soon)
    .map(({ binding, id }) => ({ binding, id }))
  return { objects, cursor: page.cursor }
}

function isObject(given: Partial<ListedObject> | null): boolean {
  const isBinding = given?.binding === 'SESSION' || given?.binding === 'STORE'
  return isBinding && OBJECT_ID.test(String(given.id))
}

/** Each object's report, or null, or why it gave none. Their JSON is passed on unparsed. */
export const inspect: Operation = async ({ env, request }) => {
  const { objects } = await readInput<{ objects: ListedObject[] }>(request)
  if (!Array.isArray(objects) || objects.length > MAX_INSPECTED || !objects.every(isObject)) {
    throw badRequest(`objects must be up to ${MAX_INSPECTED} of those that list gave.`)
  }
  const unread = (error: unknown) =>
    JSON.stringify({ kind: 'unread', cause: describeError(explainDailyLimit(error)) })
  const reports = await Promise.all(objects.map((each) => inspectObject(env, each).catch(unread)))
  return new Response(`[${reports.join()}]`, { headers: { 'content-type': 'application/json' } })
}

/** Gives whether the failed job was still there. */
function changeJob(operation: 'retryFailed' | 'dropFailed'): Operation {
  return async ({ env, request }) => {
    const { store = '', id } = await readInput<JobAddress>(request)
    if (!OBJECT_ID.test(store) || typeof id !== 'string') {
      throw badRequest('store and id must be those of a job that inspect gave.')
    }
    return callListedStore(env, store, operation, { id })
  }
}

export const retry: Operation = changeJob('retryFailed')
export const drop: Operation = changeJob('dropFailed')
