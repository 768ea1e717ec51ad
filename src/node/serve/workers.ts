import { getCACertificates } from 'node:tls'
import type { V4WorkerOptions } from 'miniflare'
import { withPlugins } from '../sandbox/plugins.ts'
import { hasSignIn, signInOptions } from '../sandbox/sign-in.ts'
import type { WorkerConfig } from '../sandbox/wrangler-config.ts'
import type { Launch } from './protocol.ts'
import { PROBE_HEADER } from './watchdog.ts'

export const FRONT_NAME = 'guildhand-front'
const GUARD_NAME = 'guildhand-guard'
const COMPATIBILITY_DATE = '2026-12-01'

// Miniflare's own port obeys headers that choose another Worker, so it stays on loopback, and this
// Worker listens in its place. Behind an HTTPS proxy, it gives the request its public scheme back.
const FRONT_SOURCE = `
export default {
  fetch(request, env) {
    if (request.headers.has('${PROBE_HEADER}')) return new Response(null, { status: 204 })
    const url = new URL(request.url)
    if (url.host === URL.parse(env.PUBLIC_URL)?.host) url.protocol = new URL(env.PUBLIC_URL).protocol
    return env.BOT.fetch(new Request(url, request))
  },
}`

// Every request and socket of the bot passes here, and so does each redirect that it follows. The binding
// PUBLIC checks the address that a name resolves to, as it connects.
const GUARD_SOURCE = `
import { connect } from 'cloudflare:sockets'

const isAllowed = (env, host, path) =>
  env.ALLOWED.some((one) => one.host === host && (one.path ?? path) === path)

function unreachable(host) {
  const message = 'The bot could not reach ' + host + '. A private address is refused, unless serve is run with --allow for it.'
  console.warn(message)
  throw new Error(message)
}

export default {
  async fetch(request, env) {
    const { hostname, port, protocol, pathname } = new URL(request.url)
    const host = hostname + ':' + (port || (protocol === 'https:' ? 443 : 80))
    if (isAllowed(env, host, pathname)) return fetch(request, { redirect: 'manual' })
    return env.PUBLIC.fetch(request, { redirect: 'manual' }).catch(() => unreachable(host))
  },
  async connect(socket, env) {
    const { localAddress: host } = await socket.opened
    const options = { allowHalfOpen: true }
    const remote = isAllowed(env, host) ? connect(host, options) : env.PUBLIC.connect(host, options)
    await remote.opened.catch(() => unreachable(host))
    await Promise.allSettled([socket.readable.pipeTo(remote.writable), remote.readable.pipeTo(socket.writable)])
  },
}`

function smallWorker(name: string, script: string, options: object): V4WorkerOptions {
  return { name, script, modules: true, compatibilityDate: COMPATIBILITY_DATE, ...options }
}

/** Miniflare would file objects under the Worker's name, and a rename would then lose them all. */
function lastingObjects({ name, options }: WorkerConfig): object {
  const entries = Object.entries(options.durableObjects ?? {}).map(([binding, given]) => {
    const target = typeof given === 'string' ? { className: given } : given
    if ((target.scriptName ?? name) !== name) return [binding, target]
    const unsafePreventEviction = binding === 'GATEWAY'
    return [binding, { ...target, unsafeUniqueKey: target.className, unsafePreventEviction }]
  })
  return Object.fromEntries(entries)
}

/** The bot, and the Workers that stand between it and the network. */
export function workersOf(launch: Launch, given: WorkerConfig): V4WorkerOptions[] {
  const { variables, host, port, allowed, botEntrypoint } = launch
  const config = withPlugins(given, launch.plugins)
  const { name } = config
  const bot = {
    ...config.options,
    name,
    bindings: variables,
    ...(hasSignIn(variables) && signInOptions(config, variables, port)),
    durableObjects: lastingObjects(config),
    modules: launch.modules,
    modulesRoot: launch.modulesRoot,
    outboundService: GUARD_NAME,
    // The project's own tail consumers are other Workers, which do not run here.
    tails: [],
  } as V4WorkerOptions
  const front = smallWorker(FRONT_NAME, FRONT_SOURCE, {
    bindings: { PUBLIC_URL: String(variables.PUBLIC_URL ?? '') },
    serviceBindings: { BOT: name, GUILDHAND: { name, entrypoint: botEntrypoint } },
    unsafeDirectSockets: [{ host, port }],
  })
  const tlsOptions = { trustBrowserCas: true, trustedCertificates: getCACertificates('extra') }
  const guard = smallWorker(GUARD_NAME, GUARD_SOURCE, {
    bindings: { ALLOWED: allowed },
    serviceBindings: { PUBLIC: { network: { allow: ['public'], tlsOptions } } },
  })
  return [bot, ...config.companions, front, guard]
}
