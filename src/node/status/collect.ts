import type { ConversationReport } from '../../interactions/conversation/report.ts'
import { type ListPage, MAX_INSPECTED, type Overview } from '../../operator/status-types.ts'
import { describeError } from '../../runtime/errors.ts'
import type { JobReport } from '../../store/job-report.ts'
import type { ListedObject } from '../../store/work-index.ts'
import type { ChangeSetReport } from '../../tools/run/change-set-messages.ts'
import type { OperatorClient } from '../operator/client.ts'

const CONCURRENT_REQUESTS = 4

export type Report =
  | JobReport
  | ConversationReport
  | ChangeSetReport
  /** An object, or a part of the index, that gave no answer. */
  | { kind: 'unread'; cause: string }

export interface Findings {
  overview: Overview
  reports: Report[]
}

/** Reads the index, and asks each object on it what it is doing now. */
export async function collect(client: OperatorClient): Promise<Findings> {
  const overview = await client.call<Overview>('status/overview')
  const reports: Report[] = []
  const noteUnread = (error: unknown) => {
    reports.push({ kind: 'unread', cause: describeError(error) })
  }

  // A store can be listed both for its failed jobs and for its next one.
  const listed = new Map<string, ListedObject>()
  async function readIndex(index: string): Promise<void> {
    let cursor: string | undefined
    do {
      const page: ListPage = await client.call('status/list', { index, cursor })
      for (const object of page.objects) listed.set(object.id, object)
      cursor = page.cursor
    } while (cursor)
  }
  await Promise.all(overview.indexes.map((index) => readIndex(index).catch(noteUnread)))

  const waiting = [...listed.values()]
  async function inspectWaiting(): Promise<void> {
    while (waiting.length > 0) {
      const objects = waiting.splice(0, MAX_INSPECTED)
      const answers = await client.call<(Report | null)[]>('status/inspect', { objects })
      reports.push(...answers.filter((report) => report !== null))
    }
  }
  const readers = Array.from({ length: CONCURRENT_REQUESTS }, inspectWaiting)
  await Promise.all(readers.map((reader) => reader.catch(noteUnread)))
  return { overview, reports }
}
