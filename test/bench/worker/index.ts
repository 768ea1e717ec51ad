// The Worker's own CPU, which is what Cloudflare's free plan limits. `CASE=pattern` picks cases by name.
import { alternate, median, printTable, printVerdict, spread } from '../statistics.ts'
import { CASES } from './cases.ts'
import { ISOLATES, openSite } from './site.ts'

const FREE_PLAN_MS = 10
const MAX_ROUNDS = 10

/** The CPU of the Worker's process for one request to one of its isolates. */
async function cpuOf(site, worker, isolate, prepare) {
  site.sendTo(site.objects.url)
  const request = await prepare()
  site.sendTo(`http://127.0.0.1:${worker.ports[isolate]}`)
  const before = await worker.restingCpuMs()
  await request()
  await site.objects.restingCpuMs()
  return (await worker.restingCpuMs()) - before
}

/** The first request of a process, the first of another isolate in it, and that one's second. */
async function measure(site, { prepare }) {
  const worker = await site.launchWorker()
  try {
    const values = []
    for (const isolate of [...ISOLATES, ISOLATES.at(-1)]) {
      values.push(await cpuOf(site, worker, isolate, prepare))
    }
    return values
  } finally {
    await worker.stop()
  }
}

export async function run({ scratch, rounds: asked }) {
  const rounds = Math.min(asked, MAX_ROUNDS)
  const site = await openSite(scratch)
  try {
    const subjects = []
    for (const { name, open } of CASES.filter((one) => one.name.match(process.env.CASE ?? ''))) {
      subjects.push({ name, prepare: await open(site) })
    }
    const results = Object.entries(await alternate(subjects, rounds, (one) => measure(site, one)))
    const column = (values, index) => values.map((each) => each[index])
    printTable(
      `The Worker's own CPU in ms, with the objects in another process (${rounds} rounds)`,
      ['Request', 'new process', 'new isolate', 'second request'],
      results.map(([name, values]) => [
        name,
        ...[0, 1, 2].map((at) => spread(column(values, at), 1)),
      ]),
    )
    console.log()
    for (const [name, values] of results) {
      const isMet = median(column(values, 1)) < FREE_PLAN_MS
      printVerdict(`under ${FREE_PLAN_MS} ms in a new isolate: ${name}`, isMet)
    }
  } finally {
    await site.close()
  }
}
