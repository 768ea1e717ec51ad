import { JobMemory } from '../replay/job-memory.ts'
import { Journal } from '../replay/journal.ts'
import type { Env } from '../runtime/env.ts'
import { GuildhandError, hasCode } from '../runtime/errors.ts'
import { createLogger } from '../runtime/log.ts'
import {
  BUILT_IN_JOB_PREFIX,
  CHECK_JOB,
  type DueJob,
  type JobShortfall,
  RECURRING_JOB_PREFIX,
} from '../store/job-types.ts'
import type { DueCheck } from '../store/work-index.ts'
import type { DueCall } from '../tools/schedule/records.ts'
import { type App, findHandler } from './app.ts'
import { BaseContext } from './base-context.ts'
import { runHandler } from './middleware/run-handler.ts'

async function runScheduledCall(app: App, env: Env, due: DueJob, guildId: string) {
  const [{ runDueCall }, { pipelineFor }] = await Promise.all([
    import('../tools/schedule/run-due-call.ts'),
    import('./run-tool.ts'),
  ])
  const runtime = { app, env, log: createLogger(env, { job: due.job, guild: guildId }) }
  const call = { ...(due.payload as DueCall), wasRetried: due.wasRetried }
  return runDueCall(env, guildId, call, (access) =>
    pipelineFor(runtime, access, new Journal({ id: due.id })),
  )
}

/** One attempt at a job. Its calls have the same IDs in each attempt, so a repeat can be told. */
export async function runJob(app: App, env: Env, due: DueJob): Promise<JobShortfall | undefined> {
  const { guildId } = due
  if (due.id.startsWith(CHECK_JOB)) {
    const { checkIndex } = await import('../store/check-index.ts')
    return checkIndex(env, due.payload as DueCheck)
  }
  if (guildId && due.id.startsWith(BUILT_IN_JOB_PREFIX)) {
    return runScheduledCall(app, env, due, guildId)
  }
  if (due.id.startsWith(RECURRING_JOB_PREFIX)) {
    const run = () => runDeclaredJob(app, env, { ...due, payload: undefined })
    if (due.wasRetried) return run()
    const { runRecurringJob } = await import('./recurring-jobs.ts')
    return runRecurringJob(app, env, due, run)
  }
  return runDeclaredJob(app, env, due)
}

async function runDeclaredJob(app: App, env: Env, due: DueJob): Promise<undefined> {
  const { guildId, userId } = due
  const job = await findHandler(app, 'job', due.job)
  if (!job) {
    const message = `No file declares the job "${due.job}". Deploy one that does.`
    throw new GuildhandError('UNKNOWN_JOB', message)
  }
  const runtime = { app, env, log: createLogger(env, { job: due.job, guild: guildId }) }
  const caller = { kind: 'automation', name: `job ${due.job}` } as const
  const principal = { caller, origin: 'automation', guildId, userId } as const
  const journal = new Journal({ id: due.id, earlierAttempts: new JobMemory(due.results) })
  const ctx = new BaseContext(runtime, principal, journal)
  // A job that refuses is over. If middleware refuses it, as during maintenance, it is tried again.
  await runHandler(app, ctx, { kind: 'job', name: job.id }, async () => {
    try {
      await job.run(ctx, due.payload as never)
    } catch (error) {
      if (!hasCode(error, 'REFUSED')) throw error
    }
  })
}
