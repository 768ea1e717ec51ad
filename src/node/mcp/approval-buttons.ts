import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { ShardReport } from '../../gateway/shard-objects.ts'
import { APPROVAL_LIFE_MS } from '../../tools/approve/records.ts'
import { endpointOrigin, refreshApplication } from './application.ts'
import { readRecord, storageFolder, writeRecord } from './data-folder.ts'
import type { HostOrder } from './host-protocol.ts'
import { endpointNote } from './notes.ts'
import type { Workerd } from './workerd.ts'
import { CRON_PATH } from './workerd-config.ts'

// Clients start their servers many times a day, and Discord resets the token of a bot that
// identifies 1,000 times in one. So the Gateway is connected only once there is a card to click.

const CONNECT_TIMEOUT_MS = 15_000
const POLL_MS = 50

/**
 * A shard that was connected in the last run has an alarm, by which it connects again. That is
 * wanted only while a card may be waiting. Call this before workerd starts.
 */
export function forgetUnneededGateway(folder: string): void {
  if ((readRecord(folder, 'cards')?.until ?? 0) > Date.now()) return
  rmSync(join(storageFolder(folder), 'Gateway'), { recursive: true, force: true })
}

export async function reconnectForWaitingCards(folder: string, workerd: Workerd): Promise<void> {
  if ((readRecord(folder, 'cards')?.until ?? 0) > Date.now()) await workerd.get(CRON_PATH)
}

async function shardReport(workerd: Workerd): Promise<Partial<ShardReport>> {
  const { gateway } = JSON.parse(await workerd.get('/health'))
  return gateway?.[0] ?? {}
}

/** Makes sure that a click on a new card will arrive. If it would not, this says why. */
export async function prepareButtons(
  { folder, settings }: HostOrder,
  workerd: Workerd,
): Promise<string | undefined> {
  // The bot may have been deployed since this run began.
  const deployed = endpointOrigin(await refreshApplication(folder, settings))
  if (deployed) return endpointNote(deployed)
  const deadline = Date.now() + CONNECT_TIMEOUT_MS
  await workerd.get(CRON_PATH)
  while (true) {
    const { state, reason } = await shardReport(workerd)
    if (state === 'connected') break
    if (state === 'stopped' || Date.now() > deadline) {
      return `Discord's Gateway, which brings the clicks, is not connected. ${reason ?? 'Try again.'}`
    }
    await sleep(POLL_MS)
  }
  writeRecord(folder, 'cards', { until: Date.now() + APPROVAL_LIFE_MS })
  return undefined
}
