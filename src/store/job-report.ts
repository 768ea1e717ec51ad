import { describeRun, type FailedJob, type FailedJobs } from './failed-jobs.ts'
import type { JobTable } from './job-table.ts'

const MAX_RETRYING = 100

export interface RetryingJob extends FailedJob {
  nextTry: number
}

/** What `guildhand status` is told of one store. */
export interface JobReport {
  kind: 'store'
  id: string
  failed: FailedJob[]
  /** The runs that have failed and will be tried again, up to a limit. */
  retrying: RetryingJob[]
  hasMoreRetrying: boolean
}

export function reportJobs(id: string, jobs: JobTable, failed: FailedJobs): JobReport {
  const tried = jobs.tried(MAX_RETRYING + 1)
  const retrying = tried.slice(0, MAX_RETRYING).flatMap((row) => {
    const failure = jobs.lastFailure(row.id)
    return failure ? { ...describeRun(row, failure), nextTry: row.next_try } : []
  })
  const hasMoreRetrying = tried.length > MAX_RETRYING
  return { kind: 'store', id, failed: failed.list(), retrying, hasMoreRetrying }
}
