// A Worker cannot list its Durable Objects, so each guild's and user's store puts its name on a
// list, in the `Store` object named "index". That object runs no jobs and calls no other, so calls
// to it never nest. The list is a stored format: the keys of the space `stores`, with the value 1.
import { errorFromData, type RpcResult } from '../discord/errors.ts'
import { callObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'

/** No scope leads to this name, so no author's code can reach the object. */
export const INDEX_STORE = 'index'
export const STORES_SPACE = 'stores'
/** A store that is on the list keeps its own name under this key. This is a stored format. */
const LISTED_AS = 'listed-as'

async function callIndex(env: Env, operation: 'set' | 'delete', key: string): Promise<void> {
  type Index = { call(operation: string, request: object): Promise<RpcResult> }
  const outcome = await callObject(env, {
    binding: 'STORE',
    name: INDEX_STORE,
    call: (index: Index) => index.call(operation, { space: STORES_SPACE, key, value: '1' }),
  })
  if ('error' in outcome) throw errorFromData(outcome.error)
}

/** Keeps one store on the list for as long as it holds anything. No caller waits for that. */
export class StoreListing {
  readonly #state: DurableObjectState
  readonly #env: Env
  /** Changes go one at a time, so that the removal of an erased store cannot overtake its return. */
  #changes = Promise.resolve()
  /** Set from when the store asks to be listed. */
  #name: string | undefined

  constructor(state: DurableObjectState, env: Env) {
    this.#state = state
    this.#env = env
  }

  /** Lists a store that has data, unless it is listed. If that fails, its next use tries again. */
  add(name: string | undefined): void {
    if (this.#name || !name?.includes(':')) return
    this.#name = name
    const { kv } = this.#state.storage
    if (kv.get(LISTED_AS)) return
    this.#change(async () => {
      await callIndex(this.#env, 'set', name).catch((error) => {
        this.#name = undefined
        throw error
      })
      if (this.#name) kv.put(LISTED_AS, name)
    })
  }

  /** Call this before the store is erased. */
  remove(): void {
    const key = this.#name ?? this.#state.storage.kv.get<string>(LISTED_AS)
    this.#name = undefined
    if (key) this.#change(() => callIndex(this.#env, 'delete', key))
  }

  #change(work: () => Promise<unknown>): void {
    this.#changes = this.#changes.then(work).then(
      () => {},
      (error) => createLogger(this.#env).warn('the list of stores was not updated', { error }),
    )
    this.#state.waitUntil(this.#changes)
  }
}
