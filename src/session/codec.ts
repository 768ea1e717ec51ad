import { GuildhandError } from '../config/errors.ts'

// Stored values are JSON. What JSON lacks is written as {"$": tag, "v": value}. This is a stored
// format: add tags, and never change one.

const MAX_DEPTH = 100

type Json = unknown

const REVIVERS: Record<string, (value: never) => unknown> = {
  undefined: () => undefined,
  number: (text: string) => Number(text),
  bigint: (text: string) => BigInt(text),
  date: (time: number | null) => new Date(time ?? Number.NaN),
  bytes: (text: string) => new Uint8Array(Buffer.from(text, 'base64')),
  set: (items: Json[]) => new Set(items.map(revive)),
  map: (pairs: Json[]) => new Map(pairs.map(revive) as [unknown, unknown][]),
  object: (pairs: Json[]) => Object.fromEntries(pairs.map(revive) as [string, unknown][]),
}

function unstorable(path: string, what: string): GuildhandError {
  return new GuildhandError(
    'UNSTORABLE',
    `${path} is ${what}, which cannot be stored. Use JSON values, Date, Set, Map, BigInt or Uint8Array.`,
  )
}

function flatten(value: unknown, path: string, depth: number): Json {
  if (value === undefined) return { $: 'undefined' }
  if (typeof value === 'bigint') return { $: 'bigint', v: String(value) }
  if (typeof value === 'number' && !Number.isFinite(value)) return { $: 'number', v: String(value) }
  if (typeof value === 'function' || typeof value === 'symbol') {
    throw unstorable(path, `a ${typeof value}`)
  }
  if (typeof value !== 'object' || value === null) return value
  if (depth > MAX_DEPTH) throw unstorable(path.slice(0, 60), 'circular or nested too deep')

  const list = (items: Iterable<unknown>): Json[] =>
    Array.from(items, (item, index) => flatten(item, `${path}[${index}]`, depth + 1))
  if (Array.isArray(value)) return list(value)
  if (value instanceof Date) return { $: 'date', v: value.getTime() }
  if (value instanceof Set) return { $: 'set', v: list(value) }
  if (value instanceof Map) return { $: 'map', v: list(value) }
  if (value instanceof Uint8Array) return { $: 'bytes', v: Buffer.from(value).toString('base64') }
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    throw unstorable(path, `a ${value.constructor?.name ?? 'class instance'}`)
  }
  const pairs = Object.entries(value).map(([key, item]) => [
    key,
    flatten(item, `${path}.${key}`, depth + 1),
  ])
  return Object.hasOwn(value, '$') ? { $: 'object', v: pairs } : Object.fromEntries(pairs)
}

function revive(json: Json): unknown {
  if (typeof json !== 'object' || json === null) return json
  if (Array.isArray(json)) return json.map(revive)
  const { $: tag, v: value } = json as { $?: string; v: never }
  if (tag !== undefined) return REVIVERS[tag]?.(value)
  return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, revive(item)]))
}

/** A value as stored text. `name` is what an error calls it. */
export function encode(value: unknown, name = 'The value'): string {
  return JSON.stringify(flatten(value, name, 0))
}

export function decode<Value = unknown>(text: string): Value {
  return revive(JSON.parse(text)) as Value
}
