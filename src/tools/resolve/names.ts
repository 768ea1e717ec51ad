import { truncate } from '../../discord/markdown.ts'
import { visibleForm } from '../../text/look-alikes.ts'
import { refuse } from '../errors.ts'

const MAX_CANDIDATES = 10

/** What a reference says. It has `name`, or else an ID. */
export interface ParsedReference {
  name?: string
  /** A bare ID, a mention's, or the last in a link. */
  id?: string
  /** What a mention is of. */
  mention?: 'channel' | 'role' | 'user'
  /** From a link. */
  guildId?: string
  channelId?: string
  messageId?: string
}

const SNOWFLAKE = /^\d{15,20}$/
const MENTION = /^<(#|@&|@!?)(\d{1,20})>$/
const LINK =
  /^<?https:\/\/(?:(?:ptb|canary|www)\.)?discord(?:app)?\.com\/(channels|users)\/(\d{1,20}|@me)(?:\/(\d{1,20}))?(?:\/(\d{1,20}))?\/?(?:[?#][^\s>]*)?>?$/i

/** Reads an ID, a mention or a Discord link. Anything else is a name. */
export function parseReference(given: string): ParsedReference {
  const text = visibleForm(given)
  if (SNOWFLAKE.test(text)) return { id: text }
  const [, sign, id] = MENTION.exec(text) ?? []
  if (id) return { id, mention: sign === '#' ? 'channel' : sign === '@&' ? 'role' : 'user' }
  const [, page, first, channelId, messageId] = LINK.exec(text) ?? []
  const guildId = first === '@me' ? undefined : first
  if (page?.toLowerCase() === 'users' && guildId) return { id: guildId, mention: 'user' }
  const last = messageId ?? channelId ?? guildId
  return last ? { id: last, guildId, channelId, messageId } : { name: given.trim() }
}

const asTyped = (name: string): string => name.trim().toLowerCase()
const asSeen = (name: string): string => visibleForm(name).toLowerCase()

/** Tests names against `given`, with or without its `#` or `@`, once both are in this form. */
function matcher(given: string, form: (name: string) => string): (name?: string | null) => boolean {
  const whole = form(given)
  const wanted = [whole, whole.replace(/^[#@]\s*/, '')].filter(Boolean)
  return (name) => !!name && wanted.includes(form(name))
}

/** Whether `given` looks like this name, in any letter case, with or without its `#` or `@`. */
export function isNamed(given: string, name: string | null | undefined): boolean {
  return matcher(given, asTyped)(name) || matcher(given, asSeen)(name)
}

/** A role as plans name it. The name of @everyone has its @ already. */
export function roleLabel({ name }: { name: string }): string {
  return name === '@everyone' ? name : `@${name}`
}

export function quoted(text: string): string {
  return JSON.stringify(truncate(text, 100))
}

/** How to find things of one kind by name, and show them in an error. */
export interface Naming<Item> {
  what: string
  names(item: Item): (string | null | undefined)[]
  label(item: Item): string
}

function listOf<Item>(items: Item[], { label }: Naming<Item>): string {
  const shown = items.slice(0, MAX_CANDIDATES).map(label).join(', ')
  return items.length > MAX_CANDIDATES
    ? `${shown} and ${items.length - MAX_CANDIDATES} more`
    : shown
}

type Names<Item> = Pick<Naming<Item>, 'names'>

/** For things that have just one name. */
export const BY_NAME: Names<{ name?: string | null }> = { names: ({ name }) => [name] }

/** The items with these very characters as their name, in any letter case. */
export function namedExactly<Item>(
  given: string,
  items: Item[],
  { names }: Names<NoInfer<Item>>,
): Item[] {
  const matches = matcher(given, asTyped)
  return items.filter((item) => names(item).some(matches))
}

/** The items with exactly this name. If there is none, those whose name looks the same. */
export function namedAs<Item>(
  given: string,
  items: Item[],
  { names }: Names<NoInfer<Item>>,
): Item[] {
  const exact = namedExactly(given, items, { names })
  const matches = matcher(given, asSeen)
  return exact.length > 0 ? exact : items.filter((item) => names(item).some(matches))
}

/** The one item with this name. A partial match is only ever suggested. */
export function pickByName<Item>(given: string, items: Item[], naming: Naming<Item>): Item {
  const { what, names } = naming
  const exact = namedAs(given, items, naming)
  if (exact.length === 1) return exact[0] as Item
  if (exact.length > 1) {
    const candidates = listOf(exact, naming)
    refuse('AMBIGUOUS', `${quoted(given)} names more than one ${what}: ${candidates}. Give the ID.`)
  }
  const part = asSeen(given.replace(/^[#@]/, ''))
  const near = items.filter((item) =>
    names(item).some((name) => name && asSeen(name).includes(part)),
  )
  const candidates = listOf(near.length > 0 ? near : items, naming)
  const hint = candidates ? ` Candidates: ${candidates}.` : ''
  refuse('NOT_FOUND', `No ${what} is named ${quoted(given)}. Give its whole name or its ID.${hint}`)
}
