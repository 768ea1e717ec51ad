// Stands in for the internet. NODE_OPTIONS loads it into the CLI and all that the CLI starts.
import dns from 'node:dns'
import { appendFileSync } from 'node:fs'
import { isIP } from 'node:net'

const WORKER_HOST = /\.workers\.dev$|^bot\.example\.com$/

/** Sends this process's requests for a deployed Worker to the mock. Gives the way to stop. */
export function routeWorkersTo(mock) {
  const { fetch } = globalThis
  globalThis.fetch = (input, init) => {
    const { hostname, pathname, search } = new URL(input.url ?? input)
    const isWorker = WORKER_HOST.test(hostname)
    return fetch(isWorker ? `${mock}/edge/${hostname}${pathname}${search}` : input, init)
  }
  return () => Object.assign(globalThis, { fetch })
}

function refuseOtherHosts(logFile) {
  const { lookup } = dns
  dns.lookup = (host, ...rest) => {
    if (host === 'localhost' || isIP(host)) return lookup(host, ...rest)
    appendFileSync(logFile, `${host}\n`)
    process.nextTick(rest.at(-1), new Error(`The test refuses to look up ${host}`))
  }
}

if (process.env.MOCK_CLOUDFLARE) {
  routeWorkersTo(process.env.MOCK_CLOUDFLARE)
  refuseOtherHosts(process.env.MOCK_REFUSED_HOSTS)
}
