// When the free plan's writes run out, a due alarm fails, and its object cannot set another. But
// the alarm of this check was set when the work was listed, and fires once the new day has begun.
import type { Env } from '../runtime/env.ts'
import { addCheck, checkTimeFor, type DueCheck, inspect, readIndex } from './work-index.ts'

const PAGE_SIZE = 100
/** The pause puts the next page in another alarm, which has its own allowance of subrequests. */
const NEXT_PAGE_MS = 2000

/** Wakes each object on one page of a shard whose work should have been done by now. */
export async function checkIndex(env: Env, due: DueCheck): Promise<undefined> {
  const now = Date.now()
  const page = await readIndex(env, due.shard, { limit: PAGE_SIZE, cursor: due.cursor })
  if (page.cursor) await addCheck(env, { ...due, cursor: page.cursor }, now + NEXT_PAGE_MS)
  const overdue = page.entries.filter(({ checkAt = 0 }) => checkAt <= now)
  if (overdue.length === 0) return
  // An object may fail to correct its entry, so tomorrow has a check in any case.
  await addCheck(env, { version: 1, shard: due.shard }, checkTimeFor(now))
  // These start together. Each object calls back, which would nest any later call more deeply.
  await Promise.all(overdue.map((entry) => inspect(env, entry)))
}
