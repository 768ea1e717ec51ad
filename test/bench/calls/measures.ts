import { inspect } from './inspector.ts'

const SAMPLE_MICROSECONDS = 250
/** What V8's profiler calls the time in which the isolate runs nothing. */
const OUTSIDE = ['(program)', '(idle)', '(root)']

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

function busyShare({ nodes, samples }) {
  const outside = nodes.filter(({ callFrame }) => OUTSIDE.includes(callFrame.functionName))
  const ids = new Set(outside.map(({ id }) => id))
  return samples.filter((id) => !ids.has(id)).length / samples.length
}

/** By V8's profiler, the milliseconds that an isolate spends in code and in what that calls. */
export async function isolateMs(subject, isolate, count) {
  const batch = await batchOf(subject, count)
  const session = await inspect(subject.site.worker, isolate)
  await session.ask('Profiler.enable')
  await session.ask('Profiler.setSamplingInterval', { interval: SAMPLE_MICROSECONDS })
  await session.ask('Profiler.start')
  await batch()
  const { profile } = await session.ask('Profiler.stop')
  session.close()
  return (busyShare(profile) * (profile.endTime - profile.startTime)) / 1000 / count
}
