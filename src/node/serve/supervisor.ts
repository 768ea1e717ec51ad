import { describeError } from '../../runtime/errors.ts'
import { createQueue } from '../sandbox/queue.ts'

const FIRST_WAIT_MS = 250
const MAX_WAIT_MS = 30_000
/** A runtime that has lasted this long was healthy, so its crash starts the back-off afresh. */
const STABLE_MS = 60_000

/** One running process. */
export interface Supervised {
  /** Resolves to how it ended, such as "SIGSEGV", for whatever reason. */
  ended: Promise<string>
  stop(): Promise<void>
}

export interface Supervisor<Runtime> {
  /** Undefined between a crash and the restart. */
  readonly current: Runtime | undefined
  /** Stops the runtime and calls `start`. If that fails, the last one comes back, and this rejects. */
  replace(start: () => Promise<Runtime>): Promise<void>
  stop(): Promise<void>
}

/**
 * Starts a runtime, and starts it again whenever it ends unasked, with a wait that doubles each
 * time. It never gives up, since a full disk or a taken port may pass. Only the first start rejects.
 */
export async function supervise<Runtime extends Supervised>(
  firstStart: () => Promise<Runtime>,
  onCrash: (reason: string, waitMs: number) => void,
): Promise<Supervisor<Runtime>> {
  const queue = createQueue()
  let start = firstStart
  let current: Runtime | undefined
  let failures = 0
  let timer: NodeJS.Timeout | undefined
  let isStopped = false

  async function run(next: () => Promise<Runtime>): Promise<void> {
    const runtime = await next()
    const startedAt = performance.now()
    current = runtime
    start = next
    void runtime.ended.then((reason) =>
      queue(async () => {
        if (current !== runtime) return
        // The process is gone, but its ports and files may still need releasing.
        await halt().catch(() => {})
        if (performance.now() - startedAt > STABLE_MS) failures = 0
        restartLater(reason)
      }),
    )
  }

  async function halt(): Promise<void> {
    const runtime = current
    current = undefined
    clearTimeout(timer)
    await runtime?.stop()
  }

  async function restart(): Promise<void> {
    if (current || isStopped) return
    await run(start).catch((error) => restartLater(describeError(error)))
  }

  function restartLater(reason: string): void {
    if (isStopped) return
    const waitMs = Math.min(FIRST_WAIT_MS * 2 ** failures++, MAX_WAIT_MS)
    onCrash(reason, waitMs)
    timer = setTimeout(() => queue(restart), waitMs)
  }

  await run(start)
  return {
    get current() {
      return current
    },
    replace: (next) =>
      queue(async () => {
        if (isStopped) return
        await halt()
        await run(next).catch(async (error) => {
          await restart()
          throw error
        })
      }),
    stop() {
      isStopped = true
      return queue(halt)
    },
  }
}
