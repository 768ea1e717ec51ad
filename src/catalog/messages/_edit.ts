import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { MESSAGE_FLAGS } from '../../discord/message-flags.ts'
import { refuse } from '../../tools/errors.ts'
import type { Plan, Undo } from '../../tools/tool.ts'
import { allComponents, needsV2Flag, writableComponents } from './_components.ts'
import { draft, draftBody, draftChanges, type MessageDraft } from './_draft.ts'
import { labelOf } from './_output.ts'
import { pathOf } from './_targets.ts'

export const editInput = z.object({
  ...draft.omit({ files: true }).shape,
  clear: z.array(z.enum(['content', 'embeds', 'components'])).optional(),
})

type MessageEdit = z.output<typeof editInput>

export interface MessageEditData {
  /** The edit that restores the old message, if any can. */
  back?: MessageEdit
  /** The message's new flags, if the edit turns it into Components V2. */
  flags?: number
  /** When the message was last edited before this, or null for never. */
  editedBefore?: string | null
}

function editToDraft({ clear = [], ...given }: MessageEdit): MessageDraft {
  if (clear.some((field) => given[field]?.length)) {
    refuse('INVALID_INPUT', 'A field cannot be both given and cleared. Leave one out.')
  }
  return {
    content: clear.includes('content') ? '' : given.content,
    embeds: clear.includes('embeds') ? [] : given.embeds,
    components: clear.includes('components') ? [] : given.components,
    ping: given.ping,
  }
}

export function editBody(given: MessageEdit, { flags }: MessageEditData) {
  return { ...draftBody(editToDraft(given)), flags }
}

const WRITABLE_EMBED_KEYS =
  'title description url color timestamp author footer image thumbnail fields name value inline text icon_url'.split(
    ' ',
  )

/** Drops what Discord added and would not take back: link previews, proxy URLs and sizes. */
function writableEmbeds({ embeds }: APIMessage): MessageDraft['embeds'] {
  const written = embeds.filter(({ type }) => type === 'rich')
  return JSON.parse(JSON.stringify(written, WRITABLE_EMBED_KEYS))
}

/** Refuses an edit that would mix Components V2 with content or embeds, or leave V2 empty. */
function checkV2Edit(before: MessageDraft, after: MessageDraft): void {
  const kept = (['content', 'embeds'] as const).filter(
    (field) => (after[field] ?? before[field])?.length,
  )
  if (kept.length > 0) {
    const fix = kept.some((field) => after[field]?.length)
      ? 'Put the text in components, as {"type":10,"content":"…"}.'
      : `Add clear: ${JSON.stringify(kept)}.`
    refuse('INVALID_INPUT', `A Components V2 message cannot have ${kept.join(' or ')}. ${fix}`)
  }
  if (after.components?.length === 0) {
    refuse('INVALID_INPUT', 'That would leave the message empty. Delete it instead.')
  }
}

export function planEdit(message: APIMessage, given: MessageEdit): Plan<MessageEditData> {
  if (message.poll) refuse('NOT_ALLOWED', 'Discord lets nobody edit a poll. Post a new one.')
  const after = editToDraft(given)
  const before = {
    content: message.content,
    embeds: writableEmbeds(message),
    components: writableComponents(message),
  }
  if (after.content === undefined && !after.embeds && !after.components) {
    refuse('INVALID_INPUT', 'Give content, embeds, components or clear.')
  }
  if (after.components && allComponents(before.components).some((one) => one.custom_id)) {
    refuse(
      'NOT_ALLOWED',
      `The buttons or menus of ${labelOf(message)} run code, so no tool could put them back. Post a new message.`,
    )
  }
  const flags = message.flags ?? 0
  const wasV2 = (flags & MESSAGE_FLAGS.componentsV2) !== 0
  const becomesV2 = !wasV2 && needsV2Flag(after.components)
  if (wasV2 || becomesV2) checkV2Edit(before, after)
  const shown = {
    summary: `Edit ${labelOf(message)}`,
    changes: draftChanges(labelOf(message), after, before),
  }
  if (becomesV2) {
    const lost = ['its old form: Discord never turns a Components V2 message back']
    return { ...shown, lost, data: { flags: flags | MESSAGE_FLAGS.componentsV2 } }
  }
  const back: MessageEdit = {
    embeds: after.embeds && before.embeds,
    components: after.components && before.components,
  }
  if (after.content !== undefined) {
    Object.assign(back, before.content ? { content: before.content } : { clear: ['content'] })
  }
  return { ...shown, data: { back, editedBefore: message.edited_timestamp } }
}

export function undoEdit(
  step: Undo['steps'][number],
  edited: { id: string; channel_id: string; edited_at: string | null },
  editedBefore: string | null | undefined,
): Undo {
  const fields = { edited_timestamp: edited.edited_at }
  return { steps: [step], unchanged: [{ path: pathOf(edited), fields }], editedBefore }
}
