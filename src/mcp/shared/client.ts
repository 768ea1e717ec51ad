import { callObject } from '../../runtime/durable-objects.ts'
import type { Env } from '../../runtime/env.ts'
import { callsTool, type Forwarded, forward } from '../forward.ts'
import { recordAt } from '../protocol.ts'
import type { SharedService } from './messages.ts'

/**
 * One object serves all that has no session. It stays warm, its calls run side by side, and the time
 * for which they overlap is billed once. A session's name is a UUID, so it is never this.
 */
const SHARED = 'shared'

/** Hands a modern request, for `/mcp` or for the hub, to the shared object. */
export function forwardToShared(env: Env, inbound: Forwarded): Promise<Response> {
  // A round that follows a question runs in a `Session`, which gives a repeat the first result.
  const isLaterRound = typeof recordAt(inbound.body, 'params').requestState === 'string'
  const isRepeatable = isLaterRound || !callsTool(inbound.body)
  return forward(env, inbound, { name: SHARED, isRepeatable })
}

/** Calls a method of the shared object. Only a step of signing in writes, so only that is never repeated. */
export function askShared<Method extends Exclude<keyof SharedService, 'fetch'>>(
  env: Env,
  method: Method,
  input: Parameters<SharedService[Method]>[0],
): ReturnType<SharedService[Method]> {
  return callObject(env, {
    binding: 'MCP_SESSION',
    name: SHARED,
    call: (stub: { ask(method: string, input: unknown): Promise<unknown> }) =>
      stub.ask(method, input),
    mayRepeat: ({ retryable }) => retryable === true && method !== 'serveSignIn',
  }) as ReturnType<SharedService[Method]>
}
