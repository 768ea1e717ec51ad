// A bot whose Worker runs in one process, and its Durable Objects and KV in another.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { buildProject } from '../../../src/node/build/index.ts'
import { registerCommands } from '../../../src/node/build/register/index.ts'
import { freePort } from '../../../src/node/sandbox/sign-in.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { TOKEN } from '../../support/mcp.ts'
import { compileServices, launch, socket, workerService } from '../workerd.ts'

/** The Worker's process has this many copies of it, each in an isolate with a socket of its name. */
export const ISOLATES = ['first', 'second']

const RPC = 'capnpConnectHost = "objects"'
const KV = '(name = "OAUTH_KV", kvNamespace = "kv")'

const external = (name, port, http = '') =>
  `(name = "${name}", external = (address = "127.0.0.1:${port}", http = (${http})))`

async function build(root) {
  for (const folder of ['../calls/commands', 'commands']) {
    cpSync(join(import.meta.dirname, folder), join(root, 'commands'), { recursive: true })
  }
  const { commands, outDir } = await buildProject({ root, outDir: 'worker', signIn: true })
  cpSync(join(import.meta.dirname, 'modules'), outDir, { recursive: true })
  return commands
}

export async function openSite(root) {
  const [commands, discord, port] = await Promise.all([build(root), startDiscord(), freePort()])
  discord.rateLimits.enabled = false
  const variables = {
    ...discord.credentials,
    MCP_AUTH_TOKEN: TOKEN,
    MCP_OAUTH: 'on',
    PUBLIC_URL: `http://127.0.0.1:${port}`,
    INSTANCES: 'main=self',
  }
  await registerCommands({ root, commands, variables, yes: true })
  const services = [
    workerService(root, 'objects', { main: 'in-objects.js', variables, objects: true, more: [KV] }),
    workerService(root, 'kv', { main: 'kv.js', variables: {} }),
  ]
  const sockets = [socket('http', 'objects', { port, http: RPC }), socket('kv', 'kv')]
  const objects = await launch(compileServices(root, 'objects', services, sockets), { sockets: 2 })

  const more = [KV, '(name = "OBJECTS", service = "objects")']
  const binary = compileServices(
    root,
    'worker',
    [
      ...ISOLATES.map((name) =>
        workerService(root, name, { main: 'in-worker.js', variables, more }),
      ),
      external('objects', port, RPC),
      external('kv', objects.ports.kv),
    ],
    ISOLATES.map((name) => socket(name, name)),
  )

  const site = {
    discord,
    objects,
    /** Where requests go now. */
    worker: { url: objects.url },
    sendTo(url) {
      site.worker.url = url
      discord.state.application.interactions_endpoint_url = `${url}/interactions`
    },
    launchWorker: () => launch(binary, { sockets: ISOLATES.length }),
    close: () => Promise.all([objects.stop(), discord.close()]),
  }
  site.sendTo(objects.url)
  return site
}
