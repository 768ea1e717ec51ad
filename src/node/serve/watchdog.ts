import { setTimeout as sleep } from 'node:timers/promises'

/** The Worker in front of the bot answers a request with this header itself. */
export const PROBE_HEADER = 'guildhand-probe'

/**
 * Resolves when the server at `url` takes over `limitMs` to answer, or when `signal` aborts. workerd
 * has one thread and no CPU limit here, so one endless loop would otherwise silence the bot for good.
 */
export async function untilHung(url: string, limitMs: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const probe = { headers: { [PROBE_HEADER]: '1' }, signal: AbortSignal.timeout(limitMs) }
    const answer = await fetch(url, probe).catch((error: Error) => error)
    if (answer instanceof Error && answer.name === 'TimeoutError') return
    await sleep(limitMs / 4, undefined, { signal }).catch(() => {})
  }
}
