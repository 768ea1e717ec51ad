import type { ZodType } from 'zod'
import { type PermissionName, permissionBits } from '../discord/permissions/flags.ts'
import { GuildhandError } from '../runtime/errors.ts'
import { parseDuration } from '../text/duration.ts'
import { fingerprintText } from '../words/text.ts'
import { fingerprint } from './call-keys.ts'
import { formerEscapings } from './former-escaping.ts'
import type { Journal } from './journal.ts'
import {
  ANSWERED_BY,
  type ChoiceQuestion,
  type FormAnswers,
  type FormLimits,
  type Presentation,
  type QuestionForm,
} from './questions/form.ts'
import { askSchema, confirmForm } from './questions/planner.ts'

const MAX_WAIT_MS = 366 * 24 * 60 * 60 * 1000
const MAX_BUTTON_LABEL = 80
const ISO_TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z/g

/** A question's own button labels, of up to 80 characters. `continue` opens its form. */
export type ButtonLabels = Partial<
  Record<'yes' | 'no' | 'cancel' | 'continue' | 'skip' | 'done', string>
>

/** Who may answer a question, and for how long. */
export interface QuestionOptions {
  /** Naming users, roles or a permission lets any who match answer, in place of the invoker. */
  users?: string[]
  roles?: string[]
  permission?: PermissionName
  /** Milliseconds, or text such as `2h`. Default: 14 minutes after the latest interaction. */
  timeout?: number | string
  /** Whether the message that asks is private. It never is when others may answer. */
  ephemeral?: boolean
  /** Labels in place of ours, such as `{ yes: 'Delete', no: 'Keep' }`. MCP clients show their own. */
  buttons?: ButtonLabels
}

interface AnswerListener {
  /** Called as each form ends, with the `Caller` who answered it, or undefined if nobody did. */
  onAnswer?(by: unknown): void
}

export type AskOptions = QuestionOptions & Presentation

/** A user who matches any of these may answer. `permission` is a decimal bit set. */
export interface AllowedResponders {
  users?: string[]
  roles?: string[]
  permission?: string
}

export interface QuestionWait {
  kind: 'question'
  form: QuestionForm
  /** If this is undefined, only the user who ran the command may answer. */
  audience?: AllowedResponders
  timeoutMs?: number
  ephemeral?: boolean
  buttons?: ButtonLabels
  /** For an approval: it differs between any two plans, even if their questions read alike. */
  planKey?: string
}

export type WaitDetail = QuestionWait | { kind: 'sleep'; ms: number }

function waitingTime(given: number | string, name: string): number {
  const ms = typeof given === 'string' ? parseDuration(given) : given
  if (ms >= 0 && ms <= MAX_WAIT_MS) return ms
  throw new GuildhandError('BAD_DURATION', `${name} must be from zero to a year; it was ${given}.`)
}

function checkedButtons(buttons: ButtonLabels | undefined): ButtonLabels | undefined {
  for (const [name, label] of Object.entries(buttons ?? {})) {
    if (label === undefined) continue
    if (typeof label === 'string' && label.trim() && [...label].length <= MAX_BUTTON_LABEL) continue
    const message = `buttons.${name} must be text of 1 to ${MAX_BUTTON_LABEL} characters, as Discord requires.`
    throw new GuildhandError('INVALID_MESSAGE', message)
  }
  return buttons
}

function fingerprintChoices({ choices, texts }: ChoiceQuestion): ChoiceQuestion['choices'] {
  return choices.map(({ value, label }, index) => ({
    value,
    label: fingerprintText(texts?.choices?.[index] ?? label),
  }))
}

/** Fingerprints a form, so that an old answer is never applied to a question that a deploy changed. */
function identity(
  { title, intro, questions }: QuestionForm,
  audience: AllowedResponders | undefined,
): string {
  const asked = questions.map((question) => {
    const choices = question.kind === 'choice' ? fingerprintChoices(question) : undefined
    return [question.id, question.kind, question.label, choices]
  })
  // A confirmation's text is its intro. Elsewhere the intro may quote what went wrong.
  const text = questions[0]?.id === 'confirm' ? intro : undefined
  return fingerprint(JSON.stringify([title, text, asked, audience]))
}

/** Waits for the answers to one form. */
export async function askForm(
  journal: Journal,
  form: QuestionForm,
  options: QuestionOptions & AnswerListener,
): Promise<FormAnswers> {
  const { users, roles, permission, timeout } = options
  const audience =
    users || roles || permission
      ? { users, roles, permission: permission && String(permissionBits([permission])) }
      : undefined
  const detail: QuestionWait = {
    kind: 'question',
    form,
    audience,
    timeoutMs: timeout === undefined ? undefined : waitingTime(timeout, 'timeout'),
    ephemeral: audience ? false : options.ephemeral,
    buttons: checkedButtons(options.buttons),
  }
  const isConfirmation = form.questions[0]?.id === 'confirm'
  const former = formerEscapings(isConfirmation ? (form.intro ?? '') : '').map((intro) =>
    identity({ ...form, intro }, audience),
  )
  let answers: FormAnswers | undefined
  try {
    answers = await journal.wait<FormAnswers>('question', identity(form, audience), detail, former)
    return answers
  } finally {
    options.onAnswer?.(answers?.[ANSWERED_BY])
  }
}

/** Asks for a value of `schema`. `answerFirst` answers the first form if it was already submitted. */
export function ask(
  journal: Journal,
  schema: ZodType,
  options: AskOptions & FormLimits & AnswerListener,
  answerFirst?: (form: QuestionForm) => FormAnswers,
): Promise<unknown> {
  let given = answerFirst
  return askSchema(schema, options, async (form) => {
    const answers = given?.(form)
    given = undefined
    // These messages quote what the person typed, so they are private unless the author says not.
    return answers ?? askForm(journal, form, { ephemeral: true, ...options })
  })
}

export async function confirm(
  journal: Journal,
  text: string,
  options: QuestionOptions & AnswerListener = {},
): Promise<boolean> {
  return (await askForm(journal, confirmForm(text), options)).confirm === true
}

/**
 * Asks the caller to approve a plan. The plan is in the journal before its question is, so the
 * wait's own key need not name it, and is the one that 0.1.0 stored.
 */
export async function confirmPlan(
  journal: Journal,
  text: string,
  planKey: string,
): Promise<boolean> {
  const form = confirmForm(text)
  // A project's tool may say what it will change only in its plan's text. Times are left out, since
  // the end of a timeout moves with the clock, and such a plan could never be made a second time.
  const wording = text.replace(ISO_TIME, '')
  const detail: QuestionWait = { kind: 'question', form, planKey: fingerprint(planKey + wording) }
  const answers = await journal.wait<FormAnswers>('question', identity(form, undefined), detail)
  return answers.confirm === true
}

export function sleep(journal: Journal, duration: number | string): Promise<void> {
  const detail: WaitDetail = { kind: 'sleep', ms: waitingTime(duration, 'A sleep') }
  return journal.wait('sleep', '', detail)
}
