/** Cloudflare may fire an alarm this late: https://developers.cloudflare.com/durable-objects/api/alarms/ */
const MAX_DELAY_MS = 60_000

/** Sets the alarm for work that is due at `dueAt`, unless one is still going to fire. */
export async function restoreAlarm(storage: DurableObjectStorage, dueAt: number): Promise<void> {
  if (dueAt === Infinity) return
  const alarm = await storage.getAlarm()
  // An alarm that has used up its retries can stay stored, with its time in the past.
  if (alarm !== null && alarm > Date.now() - MAX_DELAY_MS) return
  await storage.setAlarm(Math.max(dueAt, Date.now()))
}
