import type { Env } from './env.ts'
import { GuildhandError } from './errors.ts'
import { errorResponse, HttpError } from './http.ts'
import { createLogger, newReference } from './log.ts'

export function failureResponse(error: unknown, env: Env): Response {
  if (error instanceof HttpError) return errorResponse(error.status, error.code, error.message)
  const reference = newReference()
  createLogger(env).error('request failed', { reference, error })
  if (error instanceof GuildhandError) return errorResponse(500, error.code, error.message)
  return errorResponse(500, 'INTERNAL', `Something went wrong. Find ${reference} in the log.`)
}
