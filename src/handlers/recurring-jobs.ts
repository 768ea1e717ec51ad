// A job with a `cron` has one waiting run in the application's store. Each run adds the next before
// it begins, so a failure ends nothing. The Worker's cron trigger adds the first.
import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import type { RecurringJob } from '../settings/project-config.ts'
import { callStore } from '../store/call-store.ts'
import { encode } from '../store/codec.ts'
import { internalStore } from '../store/internal-store.ts'
import { type DueJob, RECURRING_JOB_PREFIX } from '../store/job-types.ts'
import { nextRun } from '../text/cron.ts'
import type { App } from './app.ts'

/** The payload of one run. This is a stored format. */
interface Occurrence {
  version: 1
  at: number
}

/** Kept under a job's ID: its latest run that has begun. This is a stored format. */
interface LatestRun extends Occurrence {
  isDone: boolean
}

/** Adding it again changes nothing, since its ID is the job and the time. */
async function addNextRun(env: Env, { id, cron, timezone }: RecurringJob): Promise<void> {
  const at = nextRun(cron, timezone, Date.now())
  const payload = encode({ version: 1, at } satisfies Occurrence)
  await callStore({ env, scope: 'app', ownerId: undefined }, 'scheduleBuiltIn', {
    job: { id: `${RECURRING_JOB_PREFIX}${id}:${at}`, job: id, at, payload },
  })
}

export async function startRecurringJobs(app: App, env: Env): Promise<void> {
  for (const job of (await app.config()).recurring ?? []) await addNextRun(env, job)
}

/** One attempt at one run. It is dropped if a deploy has changed its time, or a later run has begun. */
export async function runRecurringJob(
  app: App,
  env: Env,
  due: DueJob,
  run: () => Promise<void>,
): Promise<'superseded' | undefined> {
  const job = (await app.config()).recurring?.find(({ id }) => id === due.job)
  if (!job) return
  await addNextRun(env, job)
  const { at } = due.payload as Occurrence
  if (nextRun(job.cron, job.timezone, at - 1) !== at) return

  const store = internalStore(env, 'recurring').app
  const latest = await store.update<LatestRun>(job.id, (earlier) =>
    earlier && earlier.at >= at ? earlier : { version: 1, at, isDone: false },
  )
  if (latest?.at !== at) return 'superseded'
  if (latest.isDone) return
  await run()
  await store
    .update<LatestRun>(job.id, (now) => (now?.at === at ? { ...now, isDone: true } : now))
    .catch((error) => createLogger(env).warn('the end of a recurring job was not noted', { error }))
  return undefined
}
