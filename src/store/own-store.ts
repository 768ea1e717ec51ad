// A job runs inside a `Store` object. Through a stub, each of its calls to that same store would be
// one request deeper than the last, and Cloudflare allows 16. So those calls are made directly.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { RpcResult } from '../discord/errors.ts'
import type { Env } from '../runtime/env.ts'

/** Direct calls never wait, so without a pause a loop of them would keep timers and requests out. */
const CALLS_BETWEEN_PAUSES = 100

interface OwnStore {
  id: DurableObjectId
  call(operation: string, request: unknown, name: string): Promise<RpcResult>
}

const enclosing = new AsyncLocalStorage<OwnStore>()

/** Makes the function through which this store runs its jobs. */
export function jobsInside(store: OwnStore): <Result>(job: () => Result) => Result {
  let calls = 0
  const call: OwnStore['call'] = async (...given) => {
    if (++calls % CALLS_BETWEEN_PAUSES === 0) await new Promise((done) => setTimeout(done, 1))
    return store.call(...given)
  }
  return (job) => enclosing.run({ id: store.id, call }, job)
}

/** The store of this name, if the running code is one of its jobs. */
export function ownStore(env: Env, name: string): OwnStore | undefined {
  const store = enclosing.getStore()
  return store?.id.equals((env.STORE as DurableObjectNamespace).idFromName(name))
    ? store
    : undefined
}
