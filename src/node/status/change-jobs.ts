import { describeError, GuildhandError } from '../../runtime/errors.ts'
import type { OperatorClient } from '../operator/client.ts'
import type { Findings } from './collect.ts'
import { ofKind } from './summary.ts'

export type JobAction = 'retry' | 'drop'

export interface JobChange {
  reference: string
  job: string
  /** Absent when the change was made. */
  error?: string
}

const NO_PAYLOAD = 'A Gateway event is not kept, so it cannot be retried. Drop it.'
const GONE = 'It was retried or dropped meanwhile.'

/** `wanted` holds references, IDs or "all". If one of them names no job, nothing is changed. */
export async function changeJobs(
  client: OperatorClient,
  { reports }: Findings,
  action: JobAction,
  wanted: string[],
): Promise<JobChange[]> {
  const failed = ofKind(reports, 'store').flatMap((store) =>
    store.failed.map((job) => ({ ...job, store: store.id })),
  )
  const retrying = ofKind(reports, 'store').flatMap((store) => store.retrying)
  const [unread] = ofKind(reports, 'unread')
  const chosen = wanted.flatMap((given) => {
    const name = given.trim()
    const found = failed.filter(({ reference, id }) => ['all', reference, id].includes(name))
    if (found.length > 0 && name !== 'all') return found
    if (unread) {
      const message = `Some failed jobs could not be read, so nothing was changed. ${unread.cause}`
      throw new GuildhandError('STORE_UNAVAILABLE', message)
    }
    if (name === 'all') return found
    if (retrying.some(({ reference, id }) => [reference, id].includes(name))) {
      const message = `The job ${name} has attempts left, and is tried again by itself within an hour. Nothing was changed.`
      throw new GuildhandError('CONFLICT', message)
    }
    const message = `No failed job has the reference ${JSON.stringify(name)}, so nothing was changed. See guildhand status.`
    throw new GuildhandError('NOT_FOUND', message)
  })

  const changes: JobChange[] = []
  for (const { reference, job, store, id, payload } of new Set(chosen)) {
    const error =
      action === 'retry' && payload === undefined
        ? NO_PAYLOAD
        : await client
            .call<boolean>(`status/${action}`, { store, id })
            .then((wasThere) => (wasThere ? undefined : GONE), describeError)
    changes.push({ reference, job, error })
  }
  return changes
}
