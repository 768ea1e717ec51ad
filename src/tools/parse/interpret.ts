// Models quote numbers, send lists as JSON text and fill absent values with blanks. This file turns
// such a value into the one that its schema asks for, where it can mean only one thing. Any other
// value is left as it is, for the schema to refuse.
import type { core, ZodType } from 'zod'
import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { lookAlikes, visibleForm } from '../../text/look-alikes.ts'
import { refuse } from '../errors.ts'

export const UNQUOTED_ID =
  'is a JSON number, which loses the last digits of an ID. Put it in quotes'
const DECIMAL = /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i
/** A snowflake has 64 bits. */
const MAX_ID = 2 ** 64

type Schema = core.$ZodType
type Definition = core.$ZodTypes['_zod']['def']

/** The definition inside wrappers such as `.optional()`. See https://zod.dev/packages/core */
function definitionOf(schema: Schema): Definition {
  const { def } = (schema as core.$ZodTypes)._zod
  return 'innerType' in def ? definitionOf(def.innerType) : def
}

/** Undefined when only the real parse can tell: the schema is asynchronous, or its code threw. */
function accepts(schema: Schema, value: unknown): boolean | undefined {
  try {
    return (schema as ZodType).safeParse(value).success
  } catch {
    return undefined
  }
}

/** The list or object that a text holds as JSON. Any other value is returned as it is. */
export function fromJsonText(value: unknown, field: string): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value
  let unquoted: string | undefined
  let parsed: unknown
  try {
    parsed = JSON.parse(value.trim(), function (this: unknown, key, inner) {
      const isRounded = typeof inner === 'number' && inner > Number.MAX_SAFE_INTEGER
      if (isRounded && inner <= MAX_ID)
        unquoted ??= Array.isArray(this) ? `item ${key}` : JSON.stringify(key)
      return inner
    })
  } catch {
    return value
  }
  if (unquoted === undefined) return parsed
  refuse('INVALID_INPUT', `${field}: ${unquoted} in its JSON text ${UNQUOTED_ID}.`)
}

function toNumber(value: unknown): unknown {
  const text = typeof value === 'string' ? visibleForm(value) : ''
  const isExact = DECIMAL.test(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER
  return isExact ? Number(text) : value
}

export function toBoolean(value: unknown): unknown {
  const text = typeof value === 'string' ? visibleForm(value).toLowerCase() : ''
  return text === 'true' || text === 'false' ? text === 'true' : value
}

/** Spells out what is not ASCII, since the difference between look-alikes does not show. */
function spelledOut(name: string): string {
  const hex = (unit: string) => unit.charCodeAt(0).toString(16).padStart(4, '0')
  return JSON.stringify(name).replace(/[^ -~]/g, (unit) => `\\u${hex(unit)}`)
}

function onlyLookAlike(given: string, names: string[], field: string): string | undefined {
  const alike = lookAlikes(given, names)
  if (alike.length <= 1) return alike[0]
  const listed = alike.map(spelledOut).join(' or ')
  refuse('AMBIGUOUS', `${field} could be ${listed}, which look alike. Give one of them exactly.`)
}

function toChoice(value: unknown, choices: unknown[], field: string): unknown {
  if (typeof value !== 'string') return value
  const names = choices.filter((choice) => typeof choice === 'string')
  const unquoted = [toNumber(value), toBoolean(value)].find((one) => choices.includes(one))
  return onlyLookAlike(value, names, field) ?? unquoted ?? value
}

/** The known name that a key stands for. It may be in camel case, or hold unseen characters. */
export function knownName(key: string, known: string[]): string | undefined {
  const snake = key.replace(/[A-Z]+/g, (capitals) => `_${capitals.toLowerCase()}`)
  return onlyLookAlike(key, known, key) ?? onlyLookAlike(snake, known, key)
}

export function isBlank(value: unknown): boolean {
  return value === null || value === undefined || value === ''
}

/** Whether a value stands for leaving out an optional field. */
export function meansAbsent(schema: Schema, value: unknown): boolean {
  if (!schema._zod.optin) return false
  if (isBlank(value)) return true
  const { type } = definitionOf(schema)
  // A text field keeps spaces and the word "null". So does any other that has a use for them.
  const isFiller =
    typeof value === 'string'
      ? type !== 'string' && ['', 'null'].includes(visibleForm(value))
      : type === 'object' && isRecord(value) && hasOnlyBlanks(value)
  return isFiller && accepts(schema, value) === false
}

function hasOnlyBlanks(record: UnknownRecord): boolean {
  const values = Object.values(record)
  return values.length > 0 && values.every(isBlank)
}

function toFields(given: UnknownRecord, def: core.$ZodObjectDef, field: string): UnknownRecord {
  const known = Object.keys(def.shape)
  const takesAnyKey = def.catchall && definitionOf(def.catchall).type !== 'never'
  const fields = new Map<string, unknown>()
  for (const [key, raw] of Object.entries(given)) {
    const name = takesAnyKey ? key : (knownName(key, known) ?? key)
    const schema = known.includes(name) ? def.shape[name] : def.catchall
    const value = schema ? interpret(schema, raw, `${field}.${name}`) : raw
    if (schema && known.includes(name) && meansAbsent(schema, value)) continue
    if (fields.has(name))
      refuse('INVALID_INPUT', `${field}.${name} is given twice. Keep one spelling.`)
    fields.set(name, value)
  }
  return Object.fromEntries(fields)
}

/** The value as `schema` would have it. `field` is its path, for an error. */
export function interpret(schema: Schema, value: unknown, field: string): unknown {
  const def = definitionOf(schema)
  switch (def.type) {
    case 'number':
      return toNumber(value)
    case 'boolean':
      return toBoolean(value)
    case 'enum':
    case 'literal':
      return toChoice(value, [...(schema._zod.values ?? [])], field)
    case 'lazy':
      return interpret(def.getter(), value, field)
    case 'pipe': {
      if (definitionOf(def.in).type !== 'transform') return interpret(def.in, value, field)
      // This is `z.preprocess`. Its own reading comes first, unless it would take a list in JSON
      // text for one item. It may also take a list where its schema says text.
      const isList = definitionOf(def.out).type === 'array'
      if (!isList && accepts(schema, value)) return value
      const read = interpret(def.out, fromJsonText(value, field), field)
      return accepts(schema, read) ? read : value
    }
    case 'array':
    case 'tuple': {
      const list = fromJsonText(value, field)
      if (!Array.isArray(list)) return value
      return list.map((item, at) => {
        const itemSchema = def.type === 'array' ? def.element : (def.items[at] ?? def.rest)
        return itemSchema ? interpret(itemSchema, item, `${field}.${at}`) : item
      })
    }
    case 'object':
    case 'record': {
      const record = fromJsonText(value, field)
      if (!isRecord(record)) return value
      if (def.type === 'object') return toFields(record, def, field)
      const read = (key: string) => interpret(def.valueType, record[key], `${field}.${key}`)
      return Object.fromEntries(Object.keys(record).map((key) => [key, read(key)]))
    }
    default:
      return value
  }
}
