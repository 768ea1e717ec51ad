// This file runs in workerd, around the deployable build. It is never deployed.
import { DurableObject, WorkerEntrypoint } from 'cloudflare:workers'
import { AsyncLocalStorage } from 'node:async_hooks'
import { bindingOfClass, type Method, observe } from '../observe.ts'
import { SUBREQUEST_CODE } from './report.ts'

/** The free plan's: https://developers.cloudflare.com/workers/platform/limits/#subrequests */
const LIMITS = {
  external: { most: 50, what: 'requests to the internet' },
  internal: { most: 1000, what: 'calls to Durable Objects and other bindings' },
}
/** On every plan: https://developers.cloudflare.com/workers/observability/errors/#loop-limit */
const MAX_DEPTH = 16

/** The methods that make a subrequest, by the class of the binding. D1 has more classes. */
const BINDING_CALLS: Record<string, string[]> = {
  KvNamespace: ['get', 'getWithMetadata', 'list', 'put', 'delete'],
  R2Bucket: ['get', 'head', 'list', 'put', 'delete', 'createMultipartUpload'],
  WorkerQueue: ['send', 'sendBatch'],
  D1Database: ['batch', 'exec'],
}
/** An object's handlers that Cloudflare calls itself, so that nothing is above them. */
const OWN_EVENTS = ['alarm', 'webSocketMessage', 'webSocketClose', 'webSocketError']

/** One event in the Worker or in an object, with all the work that it starts. */
interface Invocation extends Record<keyof typeof LIMITS, number> {
  /** Such as `Store.alarm`. */
  handler: string
  objectId: string | undefined
  wasTooDeep?: boolean
}

const current = new AsyncLocalStorage<Invocation>()
/**
 * The depth of the newest request to each object. workerd sends all of an object's subrequests on
 * behalf of that one, whichever request's code makes them. So an object that calls itself, or two
 * that call each other in turn, get deeper with every call, though each call has returned.
 */
const depths = new Map<string, number>()
/** The methods that a stub may be asked for: those of all the Worker's object classes. */
const stubMethods = new Set(['fetch'])

function warn(message: string): void {
  console.warn(JSON.stringify({ level: 'warn', message, code: SUBREQUEST_CODE }))
}

function count(kind: keyof typeof LIMITS, call: string): void {
  const invocation = current.getStore()
  const { most, what } = LIMITS[kind]
  if (!invocation || invocation[kind]++ !== most) return
  warn(
    `${invocation.handler} made more than ${most} ${what}. Cloudflare's free plan would refuse ` +
      `${call} and those after it. Make fewer, or spread them over several jobs.`,
  )
}

function countObjectCall(stub: DurableObjectStub, method: string): void {
  const invocation = current.getStore()
  if (!invocation) return
  const call = `${method}() on the object "${stub.name ?? stub.id}"`
  count('internal', call)
  const depth = 1 + (depths.get(invocation.objectId ?? '') ?? 1)
  depths.set(String(stub.id), depth)
  if (depth <= MAX_DEPTH || invocation.wasTooDeep) return
  invocation.wasTooDeep = true
  warn(
    `${invocation.handler} called ${call} ${depth} requests deep, and Cloudflare refuses more ` +
      `than ${MAX_DEPTH}. Objects that call themselves, or each other in turn, get deeper with ` +
      'every call. Have the calls go one way only.',
  )
}

/** The stub stays workerd's own, since a Proxy of it could not be sent to another object. */
function watchStub(stub: DurableObjectStub): void {
  for (const name of stubMethods) {
    const method = Reflect.get(stub, name) as Method
    const value = (...given: unknown[]) => {
      countObjectCall(stub, name)
      return Reflect.apply(method, stub, given)
    }
    Object.defineProperty(stub, name, { value, configurable: true, writable: true })
  }
}

function watchCalls(): void {
  observe(globalThis, 'fetch', () => count('external', 'this fetch()'))
  const namespace = bindingOfClass('DurableObjectNamespace')
  for (const name of namespace ? ['get', 'getByName'] : []) {
    observe(Object.getPrototypeOf(namespace), name, (_self, _given, stub) =>
      watchStub(stub as DurableObjectStub),
    )
  }
  const watchMethods = (example: object | undefined, className: string, names: string[]) => {
    for (const name of example ? names : []) {
      observe(Object.getPrototypeOf(example), name, () =>
        count('internal', `this ${className}.${name}()`),
      )
    }
  }
  for (const [className, names] of Object.entries(BINDING_CALLS)) {
    watchMethods(bindingOfClass(className), className, names)
  }
  const database = bindingOfClass('D1Database') as D1Database | undefined
  watchMethods(database?.prepare('SELECT 1'), 'D1PreparedStatement', ['run', 'all', 'first', 'raw'])
}

watchCalls()

type Class = new (context: { id?: DurableObjectId }, env: unknown) => object

const BASES: unknown[] = [Object.prototype, DurableObject.prototype, WorkerEntrypoint.prototype]

/** An object's own methods and those that it inherits, by name. */
function methodsOf(owner: object | null): Record<string, Method> {
  if (!owner || BASES.includes(owner)) return {}
  const own = Object.entries(Object.getOwnPropertyDescriptors(owner))
    .filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function')
    .map(([name, { value }]) => [name, value])
  return { ...methodsOf(Object.getPrototypeOf(owner)), ...Object.fromEntries(own) }
}

const objectIds = new WeakMap<object, string>()

/** The same methods, each of which begins an invocation when it is called from outside. */
function counted(methods: Record<string, Method>, owner: string): Record<string, Method> {
  const wrap = (name: string, method: Method) =>
    function (this: object, ...given: unknown[]) {
      if (current.getStore()) return method.apply(this, given)
      const objectId = objectIds.get(this)
      if (objectId && OWN_EVENTS.includes(name)) depths.delete(objectId)
      const invocation = { handler: `${owner}.${name}`, objectId, external: 0, internal: 0 }
      return current.run(invocation, () => method.apply(this, given))
    }
  return Object.fromEntries(Object.entries(methods).map(([name, one]) => [name, wrap(name, one)]))
}

function countClass(Base: Class, owner: string): Class {
  class Counted extends Base {
    constructor(context: { id?: DurableObjectId }, env: unknown) {
      super(context, env)
      if (context.id) objectIds.set(this, String(context.id))
    }
  }
  Object.assign(Counted.prototype, counted(methodsOf(Base.prototype), owner))
  return Object.defineProperty(Counted, 'name', { value: Base.name })
}

/** The same Durable Object class, with its subrequests counted. */
export function countObject(Base: Class, className: string): Class {
  for (const name of Object.keys(methodsOf(Base.prototype))) {
    if (!OWN_EVENTS.includes(name)) stubMethods.add(name)
  }
  return countClass(Base, className)
}

/** The same default export, with its subrequests counted. */
export function countHandler(handler: object | Class): object | Class {
  if (typeof handler === 'function') return countClass(handler as Class, 'Worker')
  return { ...handler, ...counted(methodsOf(handler), 'Worker') }
}
