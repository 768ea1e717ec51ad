import { setTimeout as sleep } from 'node:timers/promises'
import { GuildhandError } from '../../runtime/errors.ts'
import { fetchWorker } from '../doctor/requests.ts'

const RETRY_MS = 2000
/** Wrangler's forms for a custom domain, a route over a whole host, and workers.dev, best first. */
const TARGETS = [
  /^([\w.-]+) \(custom domain(?!.*production: disabled)/,
  /^https:\/\/([\w.-]+\.workers\.dev)$/,
  /^(?:https:\/\/)?([\w.-]+)\/\*(?: |$)/,
]

/** Chooses among the places where wrangler says the Worker runs. The one in use stays in use. */
export function chooseOrigin(targets: string[], endpoint?: string | null): string {
  const origins = TARGETS.flatMap((form) =>
    targets.flatMap((target) => form.exec(target)?.[1] ?? []).map((host) => `https://${host}`),
  )
  const chosen =
    origins.find((origin) => origin === URL.parse(endpoint ?? '')?.origin) ?? origins[0]
  if (chosen) return chosen
  throw new GuildhandError(
    'NO_URL',
    'Wrangler reported no address for the Worker. Give one with --url, or put ' +
      "workers_dev = true in wrangler's config.",
  )
}

/** Tries until `attempt` gives true or the deadline has passed, and says which. */
export async function keepTrying(
  deadline: number,
  attempt: () => Promise<boolean>,
  pauseMs: number = RETRY_MS,
): Promise<boolean> {
  while (!(await attempt())) {
    if (Date.now() + pauseMs > deadline) return false
    await sleep(pauseMs)
  }
  return true
}

/** A new name has no DNS record or certificate at first, and then Cloudflare's own error page. */
export async function waitForBot(url: string, deadline: number, onWait: () => void): Promise<void> {
  let lastAnswer: string | undefined
  const answers = async () => {
    const health = await fetchWorker(`${url}/health`).catch(() => undefined)
    if (health?.json.status === 'ok' || Array.isArray(health?.json.problems)) return true
    if (!lastAnswer) onWait()
    lastAnswer = health ? `answered ${health.summary}` : 'did not answer'
    return false
  }
  if (await keepTrying(deadline, answers)) return
  throw new GuildhandError(
    'WORKER_UNREACHABLE',
    `${url}/health ${lastAnswer}. A new address can take several minutes. If this one is not ` +
      'new, check --url, PUBLIC_URL and BOT_PATH, and read the log with: npx wrangler tail',
  )
}
