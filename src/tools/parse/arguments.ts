import type { core } from 'zod'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { refuse } from '../errors.ts'
import { quoted } from '../resolve/names.ts'
import type { Tool } from '../tool.ts'
import {
  fromJsonText,
  interpret,
  isBlank,
  knownName,
  meansAbsent,
  toBoolean,
  UNQUOTED_ID,
} from './interpret.ts'

export const MAX_REASON_LENGTH = 400
const MAX_PROBLEMS = 8
/** Other servers' names for a parameter, beyond the change of case. */
const SYNONYMS: Record<string, string> = { webhook_token: 'token' }

/** The parameters that the pipeline adds to a tool's own. */
export interface CommonArguments {
  guild_id?: string
  dry_run?: boolean
  reason?: string
  cursor?: string
}

export interface CallArguments {
  controls: CommonArguments
  /** The tool's own, under their proper names, not yet checked. */
  own: UnknownRecord
}

function controlsOf({ permissions, risk, audited, list, input }: Tool): (keyof CommonArguments)[] {
  const applies = { guild_id: permissions, dry_run: risk !== 'read', reason: audited, cursor: list }
  return (Object.keys(applies) as (keyof CommonArguments)[]).filter(
    (name) => applies[name] && !(name in input.shape),
  )
}

function readControl(name: string, value: unknown): unknown {
  if (typeof value === 'string' && value.trim() === '') return undefined
  return name === 'dry_run' ? toBoolean(value) : value
}

function checkControl(name: string, value: unknown): void {
  const type = name === 'dry_run' ? 'boolean' : 'string'
  if (typeof value === 'number' && type === 'string')
    refuse('INVALID_INPUT', `${name} ${UNQUOTED_ID}.`)
  if (typeof value !== type) refuse('INVALID_INPUT', `${name} must be a ${type}.`)
  if (name === 'reason' && (value as string).length > MAX_REASON_LENGTH) {
    refuse('INVALID_INPUT', `reason is over ${MAX_REASON_LENGTH} characters. Shorten it.`)
  }
}

function properName(tool: Tool, given: string, known: string[]): string {
  const synonym = SYNONYMS[knownName(given, Object.keys(SYNONYMS)) ?? '']
  const name = knownName(given, known) ?? known.find((each) => each === synonym)
  const takes = known.join(', ') || 'none'
  return (
    name ??
    refuse('INVALID_INPUT', `${tool.name} has no parameter ${quoted(given)}. It takes: ${takes}.`)
  )
}

/** Sorts a call's arguments as models and people give them. */
export function sortArguments(tool: Tool, sent: unknown): CallArguments {
  const given = isBlank(sent) ? {} : fromJsonText(sent, 'arguments')
  if (!isRecord(given)) refuse('INVALID_INPUT', 'The arguments must be an object.')
  const added: string[] = controlsOf(tool)
  const known = [...Object.keys(tool.input.shape), ...added]
  const sorted: { controls: UnknownRecord; own: UnknownRecord } = { controls: {}, own: {} }
  for (const [key, raw] of Object.entries(given)) {
    const name = properName(tool, key, known)
    const schema = tool.input.shape[name]
    const value = schema ? interpret(schema, raw, name) : readControl(name, raw)
    if (schema ? meansAbsent(schema, value) : isBlank(value)) continue
    if (!schema) checkControl(name, value)
    const group = schema ? sorted.own : sorted.controls
    if (Object.hasOwn(group, name))
      refuse('INVALID_INPUT', `${name} is given twice. Keep one spelling.`)
    group[name] = value
  }
  const { cursor } = sorted.controls
  if (cursor !== undefined && tool.risk !== 'read') {
    refuse('INVALID_INPUT', 'A cursor would make this write again. Leave it out.')
  }
  if (cursor !== undefined && tool.list?.param) sorted.own[tool.list.param] = cursor
  return sorted
}

function describe(issue: core.$ZodIssue): string {
  const field = issue.path.join('.') || 'arguments'
  const isAbsent = issue.code === 'invalid_type' && issue.message.endsWith('received undefined')
  if (isAbsent) return `${field} is required`
  const isUnquoted = issue.message.endsWith('expected string, received number')
  return `${field}: ${issue.message.replace(/\.$/, '')}${isUnquoted ? '. Put it in quotes' : ''}`
}

/** A tool's own arguments, checked, with a `Ref` wherever one names something. */
export async function parseInput(tool: Tool, own: UnknownRecord): Promise<UnknownRecord> {
  const parsed = await tool.input.safeParseAsync(own)
  if (parsed.success) return parsed.data
  refuse('INVALID_INPUT', `${parsed.error.issues.slice(0, MAX_PROBLEMS).map(describe).join('; ')}.`)
}
