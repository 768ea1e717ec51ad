import { discordApi } from '../discord/transport.ts'
import { isDailyLimit } from '../runtime/daily-limit.ts'
import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import { MAX_PAGE_SIZE } from '../store/limits.ts'
import { FAILURES, readIndex } from '../store/work-index.ts'

/** Anyone can read /health, so a warning has no name, ID, payload or cause. */
export type Warning =
  | { code: 'failed_jobs'; count: number }
  | { code: 'blocked'; until: string }
  | { code: 'daily_limit' | 'storage_failing' }

async function failedJobs(env: Env): Promise<Warning[]> {
  const { entries } = await readIndex(env, FAILURES, { limit: MAX_PAGE_SIZE })
  const count = entries.reduce((sum, { failed = 0 }) => sum + failed, 0)
  return count > 0 ? [{ code: 'failed_jobs', count }] : []
}

async function obstacles(env: Env): Promise<Warning[]> {
  const { blocks, storage } = await discordApi(env).condition(false)
  const ends = blocks.filter(({ kind }) => kind !== 'route').map(({ until }) => until)
  const warnings: Warning[] = []
  if (ends.length > 0) {
    warnings.push({ code: 'blocked', until: new Date(Math.max(...ends)).toISOString() })
  }
  if (storage) warnings.push({ code: storage === 'daily_limit' ? storage : 'storage_failing' })
  return warnings
}

/** What is wrong with a running bot, for /health. It takes two calls, and never throws. */
export async function healthWarnings(env: Env): Promise<Warning[]> {
  const unreadable = (error: unknown): Warning[] => {
    createLogger(env).warn('a part of /health could not be read', { error })
    return [{ code: isDailyLimit(error) ? 'daily_limit' : 'storage_failing' }]
  }
  const parts = await Promise.all(
    [failedJobs, obstacles].map((read) => read(env).catch(unreadable)),
  )
  return [...new Map(parts.flat().map((warning) => [warning.code, warning])).values()]
}
