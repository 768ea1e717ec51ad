import { COMPONENT_TYPES } from '../discord/component-types.ts'
import { type App, findHandler } from '../handlers/app.ts'
import { type Modal, row } from '../handlers/components.ts'
import { customId, fitsField, type PayloadShape } from '../handlers/custom-id.ts'
import type { QuestionForm } from '../replay/questions/form.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { APPROVAL_ID_PREFIX } from '../tools/approve/records.ts'
import type { Words } from '../words/words.ts'
import { resolveValue } from './command-input.ts'
import type { Handler } from './invocation.ts'
import { FORM_LIMITS, type Replies } from './replies.ts'
import { CALLBACK_TYPES, INTERACTION_TYPES, type Interaction, OPENER_PREFIX } from './wire.ts'

function outdated(detail: string): GuildhandError {
  return new GuildhandError('OUTDATED_COMPONENT', detail)
}

function parseField(type: PayloadShape[string], text: string | undefined): unknown {
  if (text === undefined || typeof type !== 'string' || type.startsWith('string')) return text
  if (type.startsWith('number')) return text.trim() === '' ? text : Number(text)
  return text === 'true' || text === 'false' ? text === 'true' : text
}

/** Parses the payload in a custom ID, and checks it against the current declaration. */
export function readPayload(shape: PayloadShape = {}, text: string): Record<string, unknown> {
  const given = new Map<string, string>()
  for (const [, name, value] of text.matchAll(/[:&](\w+)=([^&]*)/g)) {
    given.set(name as string, (value as string).replace(/%2[56]/g, decodeURIComponent))
  }
  const fields = Object.entries(shape).map(([name, type]) => {
    const value = parseField(type, given.get(name))
    if (!fitsField(type, value)) throw outdated(`payload.${name} no longer fits its declaration.`)
    return [name, value]
  })
  return Object.fromEntries(fields)
}

async function find<Kind extends 'button' | 'select' | 'modal'>(
  app: App,
  kind: Kind,
  text: string,
) {
  const id = text.split(':')[0] as string
  const declaration = await findHandler(app, kind, id)
  if (!declaration) throw outdated(`No file declares the ${kind} "${id}".`)
  const { ephemeral, long, payload: shape } = declaration as Modal
  return { declaration, payload: readPayload(shape, text) as never, behaviour: { ephemeral, long } }
}

/** The handler of the persistent button, select or modal that an interaction comes from. */
export async function componentHandler(app: App, { type, data }: Interaction): Promise<Handler> {
  const text = String(data.custom_id)
  if (type === INTERACTION_TYPES.modalSubmit) {
    const { declaration: modal, payload, behaviour } = await find(app, 'modal', text)
    const [{ ask }, { readModal }] = await Promise.all([
      import('../replay/waits.ts'),
      import('./forms/modal.ts'),
    ])
    const options = { title: modal.title, ...FORM_LIMITS }
    return {
      ...behaviour,
      // If the answer is invalid or incomplete, a conversation asks for the rest.
      async run(ctx, journal) {
        const value = await ask(journal, modal.schema, options, (form) => readModal(form, data))
        return modal.run(ctx, value, payload)
      },
    }
  }
  if (text.startsWith(APPROVAL_ID_PREFIX)) {
    // A big list can take more than 30 s. Only the `Session` that runs it loads the tools.
    const run: Handler['run'] = async (ctx) =>
      (await import('./approval-buttons.ts')).answerApproval(app, ctx, text)
    return { ephemeral: true, long: true, run }
  }
  if (text.startsWith(OPENER_PREFIX)) {
    const { declaration: modal, payload } = await find(app, 'modal', text.slice(1))
    return { ephemeral: true, run: (ctx) => ctx.showModal(modal, ...([payload] as never as [])) }
  }
  if (data.component_type === COMPONENT_TYPES.button) {
    const { declaration: button, payload, behaviour } = await find(app, 'button', text)
    return { ...behaviour, run: (ctx) => button.run(ctx, payload) }
  }
  const { declaration: select, payload, behaviour } = await find(app, 'select', text)
  const listed = select.type ?? 'string'
  if (data.component_type !== COMPONENT_TYPES[`${listed}Select`]) {
    throw outdated(`The select "${select.id}" is now of another type.`)
  }
  const values = (data.values ?? []).map((value) => resolveValue(listed, value, data.resolved))
  return { ...behaviour, run: (ctx) => select.run(ctx, values as never, payload) }
}

async function firstForm({ schema, title }: Modal): Promise<QuestionForm> {
  const { askSchema } = await import('../replay/questions/planner.ts')
  return new Promise((resolve, reject) => {
    const capture = (form: QuestionForm) => new Promise<never>(() => resolve(form))
    askSchema(schema, { title, ...FORM_LIMITS }, capture).then(
      () => reject(new GuildhandError('INVALID_MESSAGE', `The modal "${title}" asks nothing.`)),
      reject,
    )
  })
}

/** A message can page through a long list of choices, and a modal cannot. */
function checkChoices({ title, questions }: QuestionForm): void {
  const { maxChoices } = FORM_LIMITS
  const long = questions.find((each) => each.kind === 'choice' && each.choices.length > maxChoices)
  if (!long) return
  throw new GuildhandError(
    'INVALID_MESSAGE',
    `The modal "${title}" begins with "${long.label}", which has over ${maxChoices} choices. ` +
      'Put another field first, and this one is asked after the modal.',
  )
}

/** A modal must be an initial response. If it is too late, this sends a button that opens it. */
export async function showModal(
  replies: Replies,
  words: Words,
  modal: Modal,
  payload?: object,
): Promise<void> {
  const [{ modalFor }, { promptButton }] = await Promise.all([
    import('./forms/modal.ts'),
    import('./forms/prompt.ts'),
  ])
  const id = customId(modal, payload, OPENER_PREFIX.length)
  const form = await firstForm(modal)
  checkChoices(form)
  const data = modalFor(form, id, words)
  if (await replies.inOrder(() => replies.sender.answer({ type: CALLBACK_TYPES.modal, data })))
    return
  const opener = promptButton(words.say('continue'), OPENER_PREFIX + id, 'primary')
  await replies.reply({ content: modal.title, components: [row(opener)], ephemeral: true })
}
