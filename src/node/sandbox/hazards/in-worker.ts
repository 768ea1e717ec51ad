// This file runs in workerd, before the deployable build loads. It is never deployed.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { WatchedGlobal, WatchedRun } from '../../../runtime/run-watcher.ts'
import { bindingOfClass, observe } from '../observe.ts'
import { type Hazard, type HazardKind, REPORT_MESSAGE } from './report.ts'
import { changesData } from './sql.ts'

const MAX_HAZARDS_PER_RUN = 200
/** Enough to get from inside a library, such as an ORM, to the line that called it. */
const STACK_FRAMES = 30

/** The methods that write, by the class of the binding. D1 is apart, since it depends on the SQL. */
const BINDING_WRITES: Record<string, string[]> = {
  KvNamespace: ['put', 'delete'],
  R2Bucket: ['put', 'delete', 'createMultipartUpload'],
  WorkerQueue: ['send', 'sendBatch'],
}

const current = new AsyncLocalStorage<WatchedRun | undefined>()
/** What each run has done outside recorded calls, by stack, so that a loop counts once. */
const noticed = new WeakMap<WatchedRun, Map<string, Hazard>>()

/** A module's top level runs once, whoever imports it. workerd allows no timer there. */
function isLoadingModule(): boolean {
  try {
    clearTimeout(setTimeout(() => {}, 0))
    return false
  } catch {
    return true
  }
}

function notice(kind: HazardKind, call: string): void {
  const run = current.getStore()
  // What a replay passes again was reported by the run that first reached it.
  if (!run || run.replaying || isLoadingModule()) return
  const hazards = noticed.get(run) ?? new Map<string, Hazard>()
  noticed.set(run, hazards)
  if (hazards.size >= MAX_HAZARDS_PER_RUN) return
  const { stackTraceLimit } = Error
  Error.stackTraceLimit = STACK_FRAMES
  const { stack = '' } = new Error()
  Error.stackTraceLimit = stackTraceLimit
  hazards.set(stack, { kind, call, stack })
}

function watchGlobals(): void {
  observe(Date, 'now', () => notice('clock', 'Date.now()'))
  observe(performance, 'now', () => notice('clock', 'performance.now()'))
  observe(Math, 'random', () => notice('random', 'Math.random()'))
  for (const name of ['randomUUID', 'getRandomValues']) {
    observe(crypto, name, () => notice('secret', `crypto.${name}()`))
  }
  observe(globalThis, 'fetch', () => notice('fetch', 'fetch()'))
  globalThis.Date = new Proxy(Date, {
    apply(original) {
      notice('clock', 'Date()')
      return original()
    },
    construct(original, given, subclass) {
      if (given.length === 0) notice('clock', 'new Date()')
      return Reflect.construct(original, given, subclass)
    },
  })
  Date.prototype.constructor = Date
}

function watchD1(database: D1Database): void {
  const writing = new WeakSet<object>()
  const statements = Object.getPrototypeOf(database.prepare('SELECT 1'))
  const databases = Object.getPrototypeOf(database)
  for (const owner of [databases, Object.getPrototypeOf(database.withSession())]) {
    observe(owner, 'prepare', (_self, [sql], statement) => {
      if (changesData(String(sql))) writing.add(statement as object)
    })
    observe(owner, 'batch', (_self, [list]) => {
      if (Array.isArray(list) && list.some((one) => writing.has(one)))
        notice('write', "D1's batch()")
    })
  }
  observe(databases, 'exec', (_self, [sql]) => {
    if (changesData(String(sql))) notice('write', "D1's exec()")
  })
  observe(statements, 'bind', (self, _given, bound) => {
    if (writing.has(self)) writing.add(bound as object)
  })
  for (const name of ['run', 'all', 'first', 'raw']) {
    observe(statements, name, (self) => {
      if (writing.has(self)) notice('write', `D1's ${name}()`)
    })
  }
}

function watchBindings(): void {
  const database = bindingOfClass('D1Database')
  if (database) watchD1(database as D1Database)
  for (const [className, methods] of Object.entries(BINDING_WRITES)) {
    const binding = bindingOfClass(className)
    for (const name of binding ? methods : []) {
      const call = `${className}.${name}()`
      observe(Object.getPrototypeOf(binding), name, () => notice('write', call))
    }
  }
}

watchGlobals()
watchBindings()

const scope = globalThis as WatchedGlobal
scope.guildhandRunWatcher = {
  watch: (run, handler) => current.run(run, handler),
  ignore: (work) => current.run(undefined, work),
  suspended(run) {
    // Only Node has the source maps that tell an author's code from Guildhand's.
    const hazards = [...(noticed.get(run)?.values() ?? [])]
    if (hazards.length === 0) return
    console.warn(JSON.stringify({ level: 'warn', message: REPORT_MESSAGE, hazards }))
  },
}
