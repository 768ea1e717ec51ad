import { RPC_ERRORS, rpcErrorResponse } from '../protocol.ts'

const WINDOW_MS = 60_000
const MAX_REQUESTS = 600

/** The shared object counts in memory, because a stored count would write a row for every request. */
const counts = new Map<string, number>()
let windowEnd = 0

/** Counts a member's requests, and returns a 429 once they exceed this minute's limit. */
export function checkRateLimit(key: string, requests = 1): Response | undefined {
  const now = Date.now()
  if (now >= windowEnd) {
    counts.clear()
    windowEnd = now + WINDOW_MS
  }
  const count = (counts.get(key) ?? 0) + requests
  counts.set(key, count)
  if (count <= MAX_REQUESTS) return undefined
  const seconds = Math.ceil((windowEnd - now) / 1000)
  const message = `RATE_LIMITED: You may make ${MAX_REQUESTS} requests a minute. Wait ${seconds} s.`
  const response = rpcErrorResponse(429, RPC_ERRORS.refused, message)
  response.headers.set('retry-after', String(seconds))
  return response
}
