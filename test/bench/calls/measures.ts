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
