import { setTimeout as sleep } from 'node:timers/promises'

/** Polls until `look` gives something, or gives undefined after `ms`. */
export async function within(ms: number, look, everyMs = 100) {
  for (const giveUpAt = Date.now() + ms; ; await sleep(everyMs)) {
    const found = await look()
    if (found || Date.now() >= giveUpAt) return found || undefined
  }
}

/** Runs `task` for each number below `count`, with `width` of them under way at a time. */
export async function inLanes(count: number, width: number, task): Promise<void> {
  let next = 0
  const lane = async () => {
    while (next < count) await task(next++)
  }
  await Promise.all(Array.from({ length: width }, lane))
}

export function tally(names: string[]): Record<string, number> {
  const groups = [...Map.groupBy(names.toSorted(), (name) => name)]
  return Object.fromEntries(groups.map(([name, { length }]) => [name, length]))
}
