import { plainText } from '../discord/message.ts'
import type { Runtime } from '../handlers/base-context.ts'
import { Journal, type Wait } from '../replay/journal.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { showFailure } from './failure.ts'
import { findInteractionHandler, handlerContext } from './handler.ts'
import type { TryRespond, Work } from './initial-response.ts'
import { Replies } from './replies.ts'
import { asMessage, Responder, setDeferral, type Turn } from './responder.ts'
import type { Interaction } from './wire.ts'

function tooSlow(): GuildhandError {
  return new GuildhandError(
    'TOO_SLOW',
    'The handler is about to be cut off at 30 s. Declare it with `long: true`.',
  )
}

async function run(
  runtime: Runtime,
  interaction: Interaction,
  responder: Responder,
  replies: Replies,
  tryRespond: TryRespond,
): Promise<void> {
  const { turn } = responder
  const journal = new Journal()
  const moveToSession = async (waits?: Wait[]): Promise<void> => {
    const { beginConversation } = await import('./conversation/session-client.ts')
    const { id, entries } = journal
    const message = { id, interaction, turn, memory: replies.memory, entries, waits, tryRespond }
    await beginConversation(runtime.env, message)
  }
  try {
    const handler = await findInteractionHandler(runtime.app, interaction)
    replies.memory.ephemeral = handler.ephemeral ?? false
    setDeferral(turn, replies.memory.ephemeral)
    if (handler.long) return await moveToSession()

    const returned = handler.run(handlerContext(runtime, interaction, journal, replies), journal)
    // Fast path: text that is returned synchronously, with no earlier call, needs no queue.
    const text = !journal.hasCalls && plainText(returned)
    if (text && (await responder.answer(asMessage(text, replies.memory.ephemeral)))) return

    const outcome = await journal.run(async () => {
      const answer = await returned
      if (answer !== undefined && answer !== null) await replies.reply(answer)
    })
    if ('error' in outcome) throw outcome.error
    if ('waits' in outcome) return await moveToSession(outcome.waits)
    await replies.inOrder(() => responder.finish(runtime.app, handler.emptyResponse))
  } catch (error) {
    await showFailure(runtime, replies, error, turn.locale)
  }
}

/**
 * Runs a handler to its last reply, in the Worker or, if it is heavy, in the shared `Session`. If it
 * waits, or is declared long, its conversation moves to a `Session` object of its own.
 */
export function firstRun(
  runtime: Runtime,
  interaction: Interaction,
  turn: Turn,
  tryRespond: TryRespond,
): Work {
  const responder = new Responder(runtime.env, turn, tryRespond)
  const replies = new Replies(responder, {
    ephemeral: false,
    maxFileBytes: interaction.attachment_size_limit,
    source: turn.source,
  })
  return {
    done: run(runtime, interaction, responder, replies, tryRespond),
    warn: () => showFailure(runtime, replies, tooSlow(), turn.locale),
  }
}
