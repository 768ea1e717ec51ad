import type { App } from '../handlers/app.ts'
import type { Env } from '../runtime/env.ts'
import { HttpError, readBody } from '../runtime/http.ts'

export interface OperatorRequest {
  app: App
  env: Env
  request: Request
  query: URLSearchParams
}

/**
 * One thing that the CLI can ask of a bot. The free plan gives it 10 ms of CPU and 1,000 calls to
 * Durable Objects, so it does one page of work, and the CLI asks for the next. It returns a value
 * to send as JSON, or a Response, which passes text on without the cost of parsing it.
 */
export type Operation = (request: OperatorRequest) => Promise<unknown>

const MAX_INPUT_BYTES = 256 * 1024

/** The JSON object that `OperatorClient.call` sent. */
export async function readInput<Input extends object>(request: Request): Promise<Partial<Input>> {
  const text = new TextDecoder().decode(await readBody(request, MAX_INPUT_BYTES))
  try {
    const input = JSON.parse(text)
    if (typeof input === 'object' && input !== null) return input
  } catch {
    // Text that is not JSON gets the same answer as JSON that is not an object.
  }
  throw new HttpError(400, 'BAD_REQUEST', 'The body must be a JSON object.')
}
