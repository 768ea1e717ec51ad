import type { Answer, Behaviour, Command } from '../command/commands.ts'
import type { Context } from '../command/context.ts'
import type { Setting } from '../command/create-context.ts'
import { findCommand, findLeaf, outdated, readOptions, resolveUser } from './command-input.ts'
import { reportFailure } from './failure.ts'
import { invocationContext } from './invocation.ts'
import type { Responder } from './responder.ts'
import { CALLBACK_TYPES, type Callback, type Interaction } from './wire.ts'

/** A handler with its input already read. */
interface Bound extends Behaviour {
  run(ctx: Context): Answer
  /** The answer when it says nothing. */
  silence?: Callback
}

function present<Target>(target: Target | undefined): Target {
  if (target === undefined) throw outdated('The payload lacks the target of the command.')
  return target
}

function bind(command: Command, { data }: Interaction): Bound {
  const { ephemeral } = command
  switch (command.kind) {
    case 'slash': {
      const { node, sent, ...behaviour } = findLeaf(command, data.options)
      const values = readOptions(node.options, sent, data.resolved)
      return { ...behaviour, run: (ctx) => node.run?.(ctx, values) }
    }
    case 'user': {
      const target = present(resolveUser(data.resolved, String(data.target_id)))
      return { ephemeral, run: (ctx) => command.run(ctx, target) }
    }
    case 'message': {
      const target = present(data.resolved?.messages?.[String(data.target_id)])
      return { ephemeral, run: (ctx) => command.run(ctx, target) }
    }
    case 'entry': {
      const silence = { type: CALLBACK_TYPES.launchActivity }
      return { ephemeral, silence, run: (ctx) => command.run?.(ctx) }
    }
  }
}

function commandContext(setting: Setting, interaction: Interaction, responder: Responder): Context {
  let first: Promise<string> | undefined
  const reply: Context['reply'] = async (message) => {
    const sending = responder.reply(message)
    first = first?.catch(() => sending) ?? sending
    first.catch(() => {})
    return { ref: await sending }
  }
  const edit: Context['edit'] = async (message, sent) => {
    const target = sent?.ref ?? first
    await (target ? responder.edit(target, message) : reply(message))
  }
  return Object.assign(invocationContext(setting, interaction), { reply, edit })
}

/** Runs the command that an interaction names, to its last reply. Never throws. */
export async function runCommand(
  setting: Setting,
  interaction: Interaction,
  responder: Responder,
): Promise<void> {
  try {
    const handler = bind(await findCommand(setting.app, interaction), interaction)
    responder.ephemeral = handler.ephemeral ?? false
    const answer = await handler.run(commandContext(setting, interaction, responder))
    if (answer !== undefined && answer !== null) await responder.reply(answer)
    await responder.finish(handler.silence)
  } catch (error) {
    await responder.reply(reportFailure(setting.log, error)).catch((cause) => {
      setting.log.error('the failure could not be shown', { error: cause })
    })
  }
}
