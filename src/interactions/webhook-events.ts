import type { App } from '../handlers/app.ts'
import type { Runtime } from '../handlers/base-context.ts'
import { runListeners } from '../handlers/run-listeners.ts'
import type { Env } from '../runtime/env.ts'
import { HttpError } from '../runtime/http.ts'
import { createLogger } from '../runtime/log.ts'
import { readSigned } from './verify.ts'

/** In a webhook event, type 1 is an event. In an interaction, it is a ping. */
const EVENT = 1

interface WebhookEventBody {
  type?: unknown
  event?: { type?: unknown; data?: unknown }
}

async function deliver(runtime: Runtime, event: string, data: unknown): Promise<void> {
  const { app, env, log } = runtime
  if (!app.heavy?.[`listener:${event}`]) return runListeners(runtime, event, data)
  const { sendHeavyWork } = await import('./heavy/client.ts')
  await sendHeavyWork(env, { kind: 'event', event, data }).catch((error) =>
    log.error('listener failed', { event, error }),
  )
}

/** Discord's Webhook Events URL. It acknowledges at once, and the listeners run afterwards. */
export async function handleWebhookEvent(
  app: App,
  request: Request,
  env: Env,
  execution: Pick<ExecutionContext, 'waitUntil'>,
): Promise<Response> {
  const payload = (await readSigned(request, env)) as WebhookEventBody | null
  const event = payload?.event?.type
  if (typeof payload?.type !== 'number' || (payload.type === EVENT && typeof event !== 'string')) {
    throw new HttpError(400, 'BAD_REQUEST', 'The body is not a webhook event.')
  }
  if (payload.type === EVENT) {
    const runtime = { app, env, log: createLogger(env, { event }) }
    execution.waitUntil(deliver(runtime, event as string, payload.event?.data))
  }
  // Discord wants a Content-Type even on this empty answer.
  return new Response(null, { status: 204, headers: { 'content-type': 'application/json' } })
}
