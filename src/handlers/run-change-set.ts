import type { Env } from '../runtime/env.ts'
import { createLogger } from '../runtime/log.ts'
import { Listing } from '../store/work-index.ts'
import { ChangeSetHost } from '../tools/run/change-set-host.ts'
import type { App } from './app.ts'
import { pipelineFor } from './run-tool.ts'

/** Gives the pipeline's runner this project's tools, inside a `Session` Durable Object. */
export function openChangeSet(app: App, state: DurableObjectState, env: Env): ChangeSetHost {
  const runtime = { app, env, log: createLogger(env) }
  return new ChangeSetHost(
    state.storage,
    (access, journal) => pipelineFor(runtime, access, journal),
    new Listing(env, state, 'SESSION'),
  )
}
