import { setTimeout as sleep } from 'node:timers/promises'
import { inspect } from '../calls/inspector.ts'

const SAMPLE_MS = 2
const MEGABYTE = 1024 * 1024

async function heapMb(session) {
  const usage = await session.ask('Runtime.getHeapUsage')
  return (usage.usedSize + usage.embedderHeapUsedSize + usage.backingStorageSize) / MEGABYTE
}

/**
 * Runs work in a new process. `heap` is the most that the inspector saw in the isolate, which holds
 * the Worker and all its objects, with buffers and garbage. It can look only between tasks, so
 * `process` is given too: the kernel's own peak, over that of the idle process.
 */
export async function memoryOf(site, work) {
  await site.restart({ inspect: true })
  const session = await inspect(site.worker)
  const idle = { heap: await heapMb(session), process: site.worker.peakMemoryMb() }
  let heap = idle.heap
  let isWorking = true
  const watch = async () => {
    while (isWorking) {
      await sleep(SAMPLE_MS)
      heap = Math.max(heap, await heapMb(session))
    }
  }
  const ended = work().finally(() => {
    isWorking = false
  })
  await Promise.all([ended, watch()])
  session.close()
  return { heap, added: heap - idle.heap, process: site.worker.peakMemoryMb() - idle.process }
}
