// Plain workerd, with nothing of wrangler or Miniflare round it. CPU time is read from Linux's /proc.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, relative, resolve } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { DURABLE_OBJECTS } from '../../src/runtime/bindings.ts'

export const ROOT = resolve(import.meta.dirname, '../..')
const WORKERD = createRequire(import.meta.url)('workerd').default
const COMPATIBILITY_DATE = /compatibility_date = "(.+)"/.exec(
  readFileSync(join(ROOT, 'wrangler.toml'), 'utf8'),
)[1]

const QUIET_MS = 5

const text = JSON.stringify

function objectFields() {
  const namespaces = Object.values(DURABLE_OBJECTS).map(
    (name) => `(className = ${text(name)}, uniqueKey = ${text(name)}, enableSql = true)`,
  )
  return `durableObjectNamespaces = [${namespaces}], durableObjectStorage = (localDisk = "disk"),`
}

/** A service that runs the modules in `folder`/worker, from `main`. `more` is its other bindings. */
export function workerService(folder, name, { main = 'index.js', variables, objects, more = [] }) {
  const modulesDir = join(folder, 'worker')
  const others = readdirSync(modulesDir, { recursive: true }).filter(
    (file) => file.endsWith('.js') && file !== main,
  )
  const modules = [main, ...others].map(
    (file) =>
      `(name = ${text(file)}, esModule = embed ${text(relative(folder, join(modulesDir, file)))})`,
  )
  const bindings = [
    ...Object.entries(variables).map(
      ([key, value]) => `(name = ${text(key)}, text = ${text(value)})`,
    ),
    ...Object.entries(objects ? DURABLE_OBJECTS : {}).map(
      ([key, className]) => `(name = ${text(key)}, durableObjectNamespace = ${text(className)})`,
    ),
    ...more,
  ]
  return `(name = ${text(name)}, worker = (
    compatibilityDate = ${text(COMPATIBILITY_DATE)}, ${objects ? objectFields() : ''}
    modules = [${modules}], bindings = [${bindings}]))`
}

export function socket(name, service, { port = 0, http = '' } = {}) {
  return `(name = ${text(name)}, address = "127.0.0.1:${port}", http = (${http}), service = ${text(service)})`
}

/** Compiles services to a binary config. They can reach only this machine. */
export function compileServices(folder, name, services, sockets) {
  const disk = join(folder, 'storage')
  mkdirSync(disk, { recursive: true })
  const source = join(folder, `${name}.capnp`)
  writeFileSync(
    source,
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        ${services},
        (name = "disk", disk = (path = ${text(disk)}, writable = true)),
        (name = "internet", network = (allow = ["local"])),
      ],
      sockets = [${sockets}],
    );`,
  )
  const binary = join(folder, `${name}.bin`)
  writeFileSync(
    binary,
    execFileSync(WORKERD, ['compile', '--config-only', source], { maxBuffer: 1e9 }),
  )
  return binary
}

/** Compiles the Worker in `folder`/worker, with its objects in the same isolate. */
export function compile(folder, options) {
  const service = workerService(folder, 'main', options)
  return compileServices(folder, 'config', [service], [socket('http', 'main')])
}

/** The ports that workerd announces, by the name of the socket or the announcement. */
function portsFrom(control, count) {
  const ports = {}
  return new Promise((resolve) => {
    createInterface(control).on('line', (line) => {
      const { event, socket, port } = JSON.parse(line)
      ports[socket ?? event] = port
      if (Object.keys(ports).length === count) resolve({ ...ports })
    })
  })
}

/** Starts workerd on a compiled config, and resolves when it listens. */
export async function launch(binary, { inspect = false, sockets = 1 } = {}) {
  const args = ['serve', '--binary', binary, '--control-fd', '3']
  if (inspect) args.push('--inspector-addr', '127.0.0.1:0')
  const child = spawn(WORKERD, args, { stdio: ['ignore', 'ignore', 'inherit', 'pipe'] })
  const kill = () => child.kill('SIGKILL')
  process.on('exit', kill)
  const exited = once(child, 'exit').finally(() => process.off('exit', kill))
  const ports = await Promise.race([
    portsFrom(child.stdio[3], sockets + Number(inspect)),
    exited.then(() => Promise.reject(new Error(`workerd did not start on ${binary}`))),
  ])
  const proc = `/proc/${child.pid}`
  return {
    url: `http://127.0.0.1:${ports.http}`,
    ports,
    inspectorUrl: inspect ? `ws://127.0.0.1:${ports['listen-inspector']}` : undefined,
    /** False while it runs, waits for a core, or waits for the disk. */
    isAsleep: () => /^State:\s*S/m.test(readFileSync(`${proc}/status`, 'utf8')),
    /** Of all its threads, so the compiler's and the collector's work counts. */
    cpuMs: () =>
      readdirSync(`${proc}/task`)
        .map((task) => Number.parseInt(readFileSync(`${proc}/task/${task}/schedstat`, 'utf8'), 10))
        .reduce((sum, ns) => sum + ns / 1e6, 0),
    peakMemoryMb: () =>
      Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`${proc}/status`, 'utf8'))[1]) / 1024,
    /** The CPU so far, once the process has finished the work that follows an answer. */
    async restingCpuMs() {
      for (let last = 0; ; await sleep(QUIET_MS)) {
        const now = this.cpuMs()
        if (now === last && this.isAsleep()) return now
        last = now
      }
    },
    async stop() {
      kill()
      await exited
    },
  }
}
