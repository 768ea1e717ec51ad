// Plain workerd, with nothing of wrangler or Miniflare round it. CPU time is read from Linux's /proc.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, relative, resolve } from 'node:path'
import { DURABLE_OBJECTS } from '../../src/config/bindings.ts'

export const ROOT = resolve(import.meta.dirname, '../..')
const WORKERD = createRequire(import.meta.url)('workerd').default
const COMPATIBILITY_DATE = /compatibility_date = "(.+)"/.exec(
  readFileSync(join(ROOT, 'wrangler.toml'), 'utf8'),
)[1]

const text = JSON.stringify

function objectFields() {
  const namespaces = Object.values(DURABLE_OBJECTS).map(
    (name) => `(className = ${text(name)}, uniqueKey = ${text(name)}, enableSql = true)`,
  )
  return `durableObjectNamespaces = [${namespaces}], durableObjectStorage = (localDisk = "disk"),`
}

/** Compiles the Worker in `folder`/worker to a binary config. It can reach only this machine. */
export function compile(folder, { variables, objects = false }) {
  const modulesDir = join(folder, 'worker')
  const others = readdirSync(modulesDir, { recursive: true }).filter(
    (name) => name.endsWith('.js') && name !== 'index.js',
  )
  const modules = ['index.js', ...others].map(
    (name) =>
      `(name = ${text(name)}, esModule = embed ${text(relative(folder, join(modulesDir, name)))})`,
  )
  const bindings = [
    ...Object.entries(variables).map(
      ([name, value]) => `(name = ${text(name)}, text = ${text(value)})`,
    ),
    ...Object.entries(objects ? DURABLE_OBJECTS : {}).map(
      ([name, className]) => `(name = ${text(name)}, durableObjectNamespace = ${text(className)})`,
    ),
  ]
  const disk = join(folder, 'storage')
  mkdirSync(disk, { recursive: true })
  const source = join(folder, 'config.capnp')
  writeFileSync(
    source,
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          compatibilityDate = ${text(COMPATIBILITY_DATE)}, ${objects ? objectFields() : ''}
          modules = [${modules}], bindings = [${bindings}])),
        (name = "disk", disk = (path = ${text(disk)}, writable = true)),
        (name = "internet", network = (allow = ["local"])),
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`,
  )
  const binary = join(folder, 'config.bin')
  writeFileSync(
    binary,
    execFileSync(WORKERD, ['compile', '--config-only', source], { maxBuffer: 1e9 }),
  )
  return binary
}

/** Starts workerd on a compiled config, and resolves when it listens. */
export async function launch(binary) {
  const args = ['serve', '--binary', binary, '--control-fd', '3']
  const child = spawn(WORKERD, args, { stdio: ['ignore', 'ignore', 'inherit', 'pipe'] })
  const kill = () => child.kill('SIGKILL')
  process.on('exit', kill)
  const exited = once(child, 'exit').finally(() => process.off('exit', kill))
  const [message] = await Promise.race([
    once(child.stdio[3], 'data'),
    exited.then(() => Promise.reject(new Error(`workerd did not start on ${binary}`))),
  ])
  const { port } = JSON.parse(String(message).split('\n')[0])
  const proc = `/proc/${child.pid}`
  return {
    url: `http://127.0.0.1:${port}`,
    /** Of all its threads, so the compiler's and the collector's work counts. */
    cpuMs: () =>
      readdirSync(`${proc}/task`)
        .map((task) => Number.parseInt(readFileSync(`${proc}/task/${task}/schedstat`, 'utf8'), 10))
        .reduce((sum, ns) => sum + ns / 1e6, 0),
    peakMemoryMb: () =>
      Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`${proc}/status`, 'utf8'))[1]) / 1024,
    async stop() {
      kill()
      await exited
    },
  }
}
