import { OPERATOR_PATH } from '../../operator/protocol.ts'
import type { BuiltWorker } from './manifest.ts'

const COMPATIBILITY_DATE = '2026-12-01'
/** The host asks for this path in place of Cloudflare's cron trigger, to connect the Gateway. */
export const CRON_PATH = '/cron'

export interface WorkerdSetup {
  worker: BuiltWorker
  /** The Worker's variables. Their values go in workerd's environment, and so reach no file. */
  variables: Record<string, string>
  host: { port: number; key: string }
}

// Every local user can connect to a loopback port, so even /health needs the secret here.
const ENTRY = `
import bot from './index.js'
export * from './index.js'
const bytes = (text) => new TextEncoder().encode(text)
function hasSecret(request, env) {
  const given = bytes(request.headers.get('authorization') ?? '')
  const wanted = bytes('Bearer ' + env.MCP_AUTH_TOKEN)
  return given.length === wanted.length && crypto.subtle.timingSafeEqual(given, wanted)
}
export default {
  async fetch(request, env, execution) {
    const { pathname } = new URL(request.url)
    // The operator's route checks a credential of its own.
    if (!pathname.startsWith('${OPERATOR_PATH}') && !hasSecret(request, env)) {
      return new Response(null, { status: 401 })
    }
    if (pathname !== '${CRON_PATH}') return bot.fetch(request, env, execution)
    await bot.scheduled(undefined, env)
    return new Response()
  },
}`

// DISCORD_API_BASE may be a proxy or a simulator on this machine. Nothing else there is let through.
// The bot follows a redirect itself, so each hop comes through here.
const OUTBOUND = `
export default {
  fetch(request, env) {
    const isApi = new URL(request.url).origin === new URL(env.DISCORD_API_BASE).origin
    return (isApi ? env.ANYWHERE : env.PUBLIC).fetch(request, { redirect: 'manual' })
  },
}`

/** Cap'n Proto writes text as C does, and JSON's escapes for printable text mean the same. */
const text = JSON.stringify
const fromEnvironment = (name: string) => `(name = "${name}", fromEnvironment = "${name}")`

function network(name: string, allow: string[]): string {
  return `(name = "${name}", network = (allow = ${text(allow)}, tlsOptions = (trustBrowserCas = true)))`
}

function outboundServices(): string[] {
  const router = `(name = "outbound", worker = (
    modules = [(name = "outbound.js", esModule = ${text(OUTBOUND)})],
    compatibilityDate = "${COMPATIBILITY_DATE}",
    bindings = [
      ${fromEnvironment('DISCORD_API_BASE')},
      (name = "PUBLIC", service = "internet"),
      (name = "ANYWHERE", service = "anywhere")]))`
  return [router, network('anywhere', ['public', 'private'])]
}

function botService({ worker, variables }: WorkerdSetup): string {
  const objects = Object.entries(worker.objects)
  const modules = [
    `(name = "entry.js", esModule = ${text(ENTRY)})`,
    ...worker.modules.map((name) => `(name = ${text(name)}, esModule = embed ${text(`/${name}`)})`),
  ]
  const bindings = [
    ...Object.keys(variables).map(fromEnvironment),
    ...objects.map(([name, type]) => `(name = "${name}", durableObjectNamespace = "${type}")`),
    '(name = "GUILDHAND_MCP_HOST", service = "host")',
  ]
  // A unique key names the class's folder and seeds its objects' IDs, so it must never change.
  const namespaces = objects.map(
    ([, type]) => `(className = "${type}", uniqueKey = "${type}", enableSql = true)`,
  )
  return `(name = "bot", worker = (
    modules = [${modules.join(',\n')}],
    compatibilityDate = "${COMPATIBILITY_DATE}",
    bindings = [${bindings.join(',\n')}],
    durableObjectNamespaces = [${namespaces.join(',\n')}],
    durableObjectStorage = (localDisk = "storage"),
    globalOutbound = "${variables.DISCORD_API_BASE ? 'outbound' : 'internet'}"))`
}

/**
 * workerd's configuration. Its command line gives the Worker's folder and the storage's.
 * https://github.com/cloudflare/workerd/blob/main/src/workerd/server/workerd.capnp
 */
export function workerdConfig(setup: WorkerdSetup): string {
  const { host, variables } = setup
  const services = [
    botService(setup),
    network('internet', ['public']),
    ...(variables.DISCORD_API_BASE ? outboundServices() : []),
    '(name = "storage", disk = (writable = true))',
    `(name = "host", external = (address = "127.0.0.1:${host.port}", http = (
      injectRequestHeaders = [(name = "authorization", value = "${host.key}")])))`,
  ]
  return `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [${services.join(',\n')}],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "bot")]
);
`
}
