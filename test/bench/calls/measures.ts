import { inspect } from './inspector.ts'

const SAMPLE_MICROSECONDS = 250

/** Prepares so many requests, and gives the function that makes them, one after another. */
export async function batchOf({ prepare }, count) {
  const requests = []
  while (requests.length < count) requests.push(await prepare())
  return async () => {
    for (const request of requests) await request()
  }
}

export async function warmCpu(subject, count) {
  return (await subject.site.cpuOf(await batchOf(subject, count))) / count
}

/** The first request of a new process, whose start-up is not counted. */
export async function coldCpu({ site, prepare }) {
  const request = await prepare()
  await site.restart()
  return site.cpuOf(request)
}

async function startProfiling(worker, isolate) {
  const session = await inspect(worker, isolate)
  await session.ask('Profiler.enable')
  await session.ask('Profiler.setSamplingInterval', { interval: SAMPLE_MICROSECONDS })
  await session.ask('Profiler.start')
  return async () => {
    const { profile } = await session.ask('Profiler.stop')
    session.close()
    return profile.samples.length
  }
}

/**
 * The Worker's share of the time spent in it and in its objects, which must run `apart`. V8 samples
 * an isolate only while it is entered, so the counts of samples compare.
 */
export async function workerShare(subject, count) {
  const batch = await batchOf(subject, count)
  const stops = await Promise.all(
    ['main', 'objects'].map((isolate) => startProfiling(subject.site.worker, isolate)),
  )
  await batch()
  const [worker, objects] = await Promise.all(stops.map((stop) => stop()))
  return worker / (worker + objects)
}
