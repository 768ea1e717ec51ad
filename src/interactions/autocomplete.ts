import type { Runtime } from '../handlers/base-context.ts'
import type { HandlerName } from '../handlers/middleware/middleware.ts'
import { runHandler } from '../handlers/middleware/run-handler.ts'
import { type Choice, expandChoice } from '../handlers/options.ts'
import { Journal } from '../replay/journal.ts'
import { GuildhandError, hasCode } from '../runtime/errors.ts'
import { findCommand, findLeaf, outdated } from './command-input.ts'
import { isHeavy } from './heavy/is-heavy.ts'
import { DEFER_AFTER_MS } from './initial-response.ts'
import { invocationContext } from './invocation.ts'
import { CALLBACK_TYPES, type Callback, type Interaction } from './wire.ts'
import { handlerNameOf } from './with-middleware.ts'

const MAX_CHOICES = 25
const MAX_CHOICE_LENGTH = 100

function checkChoice(choice: Choice<string | number>, index: number, type: string): object {
  const { name, value, ...rest } = expandChoice(choice)
  const fits =
    type === 'string'
      ? typeof value === 'string' && [...value].length <= MAX_CHOICE_LENGTH
      : (type === 'integer' ? Number.isSafeInteger : Number.isFinite)(value)
  if (!fits || !name) {
    throw new GuildhandError(
      'INVALID_MESSAGE',
      `choices[${index}] needs a name, and a value of type ${type} ` +
        `of at most ${MAX_CHOICE_LENGTH} characters.`,
    )
  }
  // A name is only shown, so cutting it loses nothing that the handler needs.
  return { ...rest, name: [...name].slice(0, MAX_CHOICE_LENGTH).join(''), value }
}

async function suggest(runtime: Runtime, interaction: Interaction): Promise<object[]> {
  const command = await findCommand(runtime.app, interaction)
  if (command.kind !== 'slash') throw outdated('Only slash commands have autocomplete.')
  const { node, sent } = findLeaf(command, interaction.data.options)
  const focused = sent.find((option) => option.focused)
  const option = focused && node.options?.[focused.name]
  if (!option || !('autocomplete' in option) || !option.autocomplete) {
    throw outdated(`The option "${focused?.name}" has no autocomplete.`)
  }
  const options = Object.fromEntries(sent.map(({ name, value }) => [name, value]))
  const ctx = Object.assign(invocationContext(runtime, interaction, new Journal()), { options })
  const name = handlerNameOf(interaction) as HandlerName
  const choices = await runHandler(
    runtime.app,
    ctx,
    name,
    async () => (await option.autocomplete?.(ctx, String(focused.value ?? ''))) ?? [],
  )
  return choices.slice(0, MAX_CHOICES).map((choice, at) => checkChoice(choice, at, option.type))
}

/** Runs the option's `autocomplete`. Never throws. */
export function choicesFor(runtime: Runtime, interaction: Interaction): Promise<object[]> {
  return suggest(runtime, interaction).catch((error) => noChoices(runtime, error))
}

function noChoices({ log }: Runtime, error: unknown): object[] {
  if (!hasCode(error, 'REFUSED')) log.error('autocomplete failed', { error })
  return []
}

async function choicesFromObject(runtime: Runtime, interaction: Interaction): Promise<object[]> {
  const { sendHeavyWork } = await import('./heavy/client.ts')
  return sendHeavyWork<object[]>(runtime.env, { kind: 'suggest', interaction }).catch((error) =>
    noChoices(runtime, error),
  )
}

/** Autocomplete cannot be deferred, so one that is slow or fails answers with no choices. */
export async function autocomplete(
  runtime: Runtime,
  interaction: Interaction,
  arrivedAt: number,
): Promise<Callback> {
  const { promise, resolve } = Promise.withResolvers<object[]>()
  const giveUp = (): void => {
    runtime.log.warn('autocomplete was too slow, and answered with no choices')
    resolve([])
  }
  const timer = setTimeout(giveUp, arrivedAt + DEFER_AFTER_MS - Date.now())
  const find = isHeavy(runtime.app, interaction) ? choicesFromObject : choicesFor
  find(runtime, interaction).then(resolve)
  const choices = await promise
  clearTimeout(timer)
  return { type: CALLBACK_TYPES.choices, data: { choices } }
}
