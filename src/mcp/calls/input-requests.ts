import type { Runtime } from '../../handlers/base-context.ts'
import { type JournalEntry, journalEntry, type Wait } from '../../replay/journal.ts'
import {
  ANSWERED_BY,
  type FormAnswers,
  isConfirmation,
  type QuestionForm,
} from '../../replay/questions/form.ts'
import type { QuestionWait } from '../../replay/waits.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { DAY_MS } from '../../store/limits.ts'
import { withoutThinkTags } from '../../text/think-tags.ts'
import type { SampleRequest } from '../../tools/services.ts'
import { recordAt } from '../protocol.ts'
import type { McpCall } from './dispatch.ts'
import { readAnswers, toElicitation } from './elicitation.ts'
import type { Capability, PeerCapabilities } from './peer.ts'

const DEFAULT_MAX_TOKENS = 1000
const DEFAULT_TIMEOUT_MS = 15 * 60_000

/** What a handler can ask the client for. This is a stored format. */
export type ClientInput = QuestionWait | ({ kind: 'sample' } & SampleRequest) | { kind: 'roots' }
export type InputWait = Wait<ClientInput>

export interface InputRequest {
  method: 'elicitation/create' | 'sampling/createMessage' | 'roots/list'
  params: UnknownRecord
}

const CAPABILITIES = { question: 'elicitation', sample: 'sampling', roots: 'roots' } as const
const PURPOSES: Record<Capability, string> = {
  elicitation: 'to ask you a question',
  sampling: "the client's model",
  roots: "the client's folders",
}

export function capabilityFor({ kind }: ClientInput): Capability {
  return CAPABILITIES[kind]
}

export function clientLacks(capability: Capability): GuildhandError {
  const other = capability === 'elicitation' ? ', or run the command in Discord' : ''
  return new GuildhandError(
    'CLIENT_LACKS',
    `This needs ${PURPOSES[capability]}, and this MCP client does not offer ${capability}. ` +
      `Use a client that does${other}.`,
  )
}

/** How long the client has to answer. */
export function timeoutFor(input: ClientInput): number {
  const asked = input.kind === 'question' ? input.timeoutMs : undefined
  return Math.min(asked ?? DEFAULT_TIMEOUT_MS, DAY_MS)
}

export function toInputRequest(input: ClientInput, { richForms }: PeerCapabilities): InputRequest {
  if (input.kind === 'roots') return { method: 'roots/list', params: {} }
  if (input.kind === 'question') {
    return { method: 'elicitation/create', params: toElicitation(input.form, richForms) }
  }
  const params = {
    messages: [{ role: 'user', content: { type: 'text', text: input.prompt } }],
    maxTokens: input.maxTokens ?? DEFAULT_MAX_TOKENS,
    ...(input.system && { systemPrompt: input.system }),
  }
  return { method: 'sampling/createMessage', params }
}

function badReply(what: string): GuildhandError {
  return new GuildhandError('BAD_CLIENT_REPLY', `The MCP client's reply has no ${what}.`)
}

function readSample({ content, model }: UnknownRecord): { text: string; model: string } {
  const blocks = [content].flat().filter(isRecord)
  const texts = blocks.flatMap(({ text }) => (typeof text === 'string' ? [text] : []))
  if (texts.length === 0) throw badReply('text')
  return {
    text: withoutThinkTags(texts.join('')),
    model: typeof model === 'string' ? model : 'unknown',
  }
}

function readRoots({ roots }: UnknownRecord): { uri: string; name?: string }[] {
  if (!Array.isArray(roots)) throw badReply('list of roots')
  return roots
    .filter(isRecord)
    .flatMap(({ uri, name }) =>
      typeof uri === 'string' ? [{ uri, ...(typeof name === 'string' && { name }) }] : [],
    )
}

async function readFormReply(
  runtime: Runtime,
  call: McpCall,
  form: QuestionForm,
  reply: UnknownRecord,
): Promise<FormAnswers> {
  if (reply.action === 'decline' && isConfirmation(form)) return { confirm: false }
  if (reply.action === 'decline' || reply.action === 'cancel') {
    const message = 'The question was not answered, so the call stopped there.'
    throw new GuildhandError('CANCELLED', message)
  }
  if (reply.action !== 'accept') throw badReply('action')
  const answers = readAnswers(form, recordAt(reply, 'content'))
  if (!form.questions.some(({ kind }) => kind === 'entity')) return answers
  const { resolveEntityAnswers } = await import('../../handlers/entity-answers.ts')
  return resolveEntityAnswers(runtime, call.access, call.input, form, answers)
}

/** Validates a client's reply, and turns it into the journal entry that ends the wait. */
export async function replyToEntry(
  runtime: Runtime,
  call: McpCall,
  { key, detail }: InputWait,
  reply: UnknownRecord,
): Promise<JournalEntry> {
  try {
    if (detail.kind === 'sample') return journalEntry(key, { value: readSample(reply) })
    if (detail.kind === 'roots') return journalEntry(key, { value: readRoots(reply) })
    const answers = await readFormReply(runtime, call, detail.form, reply)
    return journalEntry(key, { value: { ...answers, [ANSWERED_BY]: call.access.caller } })
  } catch (error) {
    return journalEntry(key, { error })
  }
}
