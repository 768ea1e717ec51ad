import { errorFromData } from '../../discord/errors.ts'
import type { SessionStub } from '../../replay/session-object.ts'
import { callObject } from '../../runtime/durable-objects.ts'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import type { PipelineContext, ToolResult } from '../pipeline-context.ts'
import type { PlannedCall } from '../plan/planned-call.ts'
import {
  CHANGE_SET_HOST,
  type ChangeSetJob,
  type ChangeSetMessage,
  type ChangeSetStatus,
} from './change-set-messages.ts'

/** MCP clients commonly give up on a call after a minute. */
const PATIENCE_MS = 20_000
/** As long as a job may run. Each further wait would put a job's calls two requests deeper. */
const CODE_WAIT_MS = 5 * 60_000
/** Each report of progress is a subrequest, so after this many they come only with a wait's end. */
const MAX_PROMPT_REPORTS = 300
/** 0.1.0 had no longer undo than this. */
const MAX_RELEASED_UNDO_STEPS = 2

function lostTrackError(id: string, cause?: unknown): GuildhandError {
  const message = `The runner of the action ${id} did not answer, but may be going on. See get_action.`
  return new GuildhandError('OUTCOME_UNKNOWN', message, { cause })
}

/** Undefined if no change set has this ID, or it ended over a day ago. */
export function sendToChangeSet(
  env: Env,
  id: string,
  message: ChangeSetMessage,
): Promise<ChangeSetStatus | undefined> {
  return callObject(env, {
    binding: 'SESSION',
    name: `${CHANGE_SET_HOST}:${id}`,
    call: (session: SessionStub<ChangeSetMessage, ChangeSetStatus | undefined>) =>
      session.receive(CHANGE_SET_HOST, message),
    mayRepeat: () => true,
    unanswered: (cause) => lostTrackError(id, cause),
  })
}

export async function startChangeSet(env: Env, job: ChangeSetJob): Promise<void> {
  await sendToChangeSet(env, job.id, { kind: 'start', job })
}

/**
 * Programs written for 0.1.0 expect the whole result of a bulk call or an undo, however slow it is.
 * Those return `running` only after a long rate limit, which that release answered with a failure.
 */
function mayReturnEarly({ tool, steps }: PlannedCall, { isThrottled }: ChangeSetStatus): boolean {
  const isReleasedCall =
    !steps || (tool === 'undo_action' && steps.length <= MAX_RELEASED_UNDO_STEPS)
  return isThrottled || !isReleasedCall
}

/** Waits for the result. Code waits to the end, and an MCP client may get `running` instead. */
export async function awaitChangeSet(
  { env, access, client }: PipelineContext,
  id: string,
  planned: PlannedCall,
): Promise<ToolResult> {
  const deadline = Date.now() + PATIENCE_MS
  const cancel = () =>
    sendToChangeSet(env, id, { kind: 'cancel', by: access.caller.name }).catch(() => {})
  client?.signal.addEventListener('abort', cancel)
  if (client?.signal.aborted) await cancel()
  try {
    for (let seen = 0, reports = 0; ; reports++) {
      const left = deadline - Date.now()
      const ms = left > 0 ? left : PATIENCE_MS
      const wait = client
        ? { ms, seen: reports < MAX_PROMPT_REPORTS ? seen : undefined }
        : { ms: CODE_WAIT_MS }
      const status = await sendToChangeSet(env, id, { kind: 'wait', ...wait })
      if (!status) throw lostTrackError(id)
      const { progress, ending } = status
      if (progress.done > seen) client?.progress(progress.done, progress.total)
      seen = progress.done
      if (ending && 'error' in ending) throw errorFromData(ending.error)
      if (ending) return ending.result
      if (client && Date.now() >= deadline && mayReturnEarly(planned, status)) {
        const note =
          'It goes on by itself. get_action tells how far it is, and cancel_action stops it.'
        return { data: { status: 'running', action_id: id, progress, note } }
      }
    }
  } finally {
    client?.signal.removeEventListener('abort', cancel)
  }
}
