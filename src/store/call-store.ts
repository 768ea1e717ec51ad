import { errorFromData, type RpcResult } from '../discord/errors.ts'
import { callObject } from '../runtime/durable-objects.ts'
import type { Env } from '../runtime/env.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { invalid } from './limits.ts'
import { ownStore } from './own-store.ts'
import type { StoreObject } from './store-object.ts'
import type { StoreOperation, StoreOperations } from './store-service.ts'
import type { Scope } from './store-types.ts'

export interface StoreOwner {
  env: Env
  scope: Scope
  ownerId: string | undefined
}

/** An object's name decides which data it holds, so these names can never change. */
function objectName({ scope, ownerId }: StoreOwner): string {
  if (scope === 'app') return scope
  if (scope !== 'guild' && scope !== 'user') throw invalid('scope', '"guild", "user" or "app"')
  if (ownerId === undefined) {
    throw new GuildhandError(
      scope === 'guild' ? 'NO_GUILD' : 'NO_USER',
      `This handler is not running for a ${scope}, so it has no ${scope} scope. Use another scope.`,
    )
  }
  // A number has lost the last digits of an ID, and would name someone else's store.
  if (typeof ownerId !== 'string' || !/^\d{1,20}$/.test(ownerId)) {
    throw invalid(`The ${scope} ID`, "Discord's ID for it, as text")
  }
  return `${scope}:${ownerId}`
}

function send(
  env: Env,
  name: string,
  operation: StoreOperation,
  request: unknown,
): Promise<RpcResult> {
  const own = ownStore(env, name)
  if (own) return own.call(operation, request, name)
  return callObject(env, {
    binding: 'STORE',
    name,
    call: (object: StoreObject) => object.call(operation, request, name),
    mayRepeat: () => true,
    unanswered(cause) {
      const [scope] = name.split(':')
      const message = `The ${scope} store did not answer, and a write may or may not have been made. Try again later.`
      return new GuildhandError('STORE_UNAVAILABLE', message, { cause })
    },
  })
}

/** Calls a `Store` object by its name. Every operation is safe to repeat. */
export async function callNamedStore<Name extends StoreOperation>(
  env: Env,
  name: string,
  operation: Name,
  request: Parameters<StoreOperations[Name]>[0],
): Promise<ReturnType<StoreOperations[Name]>> {
  const outcome = await send(env, name, operation, request)
  if ('error' in outcome) throw errorFromData(outcome.error)
  return outcome.result as ReturnType<StoreOperations[Name]>
}

/** Calls the owner's object. */
export async function callStore<Name extends StoreOperation>(
  owner: StoreOwner,
  operation: Name,
  request: Parameters<StoreOperations[Name]>[0],
): Promise<ReturnType<StoreOperations[Name]>> {
  return callNamedStore(owner.env, objectName(owner), operation, request)
}
