import { errorFromData, type RpcResult } from '../../discord/errors.ts'
import type { SessionStub } from '../../replay/session-object.ts'
import { callObject } from '../../runtime/durable-objects.ts'
import { readBody } from '../../runtime/http.ts'
import type { Operation } from '../operation.ts'
import { DATA_HOST } from './messages.ts'

/** A page of rows, and one more of the largest size, with every character escaped. */
const MAX_BODY_BYTES = 8 * 1024 * 1024

/** Passes bytes to an object and back unread, since the Worker has only 10 ms of CPU. */
export const dataOperation: Operation = async ({ env, request }) => {
  const body = await readBody(request, MAX_BODY_BYTES)
  const outcome = await callObject(env, {
    binding: 'SESSION',
    name: DATA_HOST,
    call: (session: SessionStub<Uint8Array, RpcResult>) => session.receive(DATA_HOST, body),
  })
  if ('error' in outcome) throw errorFromData(outcome.error)
  return new Response(outcome.result as Uint8Array<ArrayBuffer>)
}
