import { setTimeout as sleep } from 'node:timers/promises'
import type { DataRequests } from '../../operator/data/messages.ts'
import { hasCode } from '../../runtime/errors.ts'
import type { OperatorClient } from '../operator/client.ts'

/** A long transfer should outlast a dropped connection or a deploy. */
const RETRY_DELAYS_MS = [500, 2000]

export type AskBot = <Name extends keyof DataRequests>(
  name: Name,
  request: Parameters<DataRequests[Name]>[0],
) => Promise<ReturnType<DataRequests[Name]>>

/** What the commands say to the person who runs them. */
export interface Output {
  /** A line that stays. */
  say(text: string): void
  /** How far the work is. The next line may replace it. */
  progress(text: string): void
}

export function dataClient(client: OperatorClient): AskBot {
  return async (name, request) => {
    for (let failures = 0; ; failures++) {
      try {
        return await client.call('data', { name, request })
      } catch (error) {
        const delay = RETRY_DELAYS_MS[failures]
        if (delay === undefined || !hasCode(error, 'WORKER_UNREACHABLE')) throw error
        await sleep(delay)
      }
    }
  }
}
