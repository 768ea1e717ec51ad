import * as z from 'zod'
import { refuse } from '../tools/errors.ts'
import { UNQUOTED_ID } from '../tools/parse/interpret.ts'
import { CustomRef, type Reader } from '../tools/resolve/custom-ref.ts'
import { BY_NAME, namedAs, parseReference } from '../tools/resolve/names.ts'

export const idOrName: z.ZodString = z
  .string({ error: ({ input }) => (typeof input === 'number' ? UNQUOTED_ID : undefined) })
  .trim()
  .min(1)

export function findByIdOrName<Item extends { id: string; name: string }>(
  items: Item[],
  text: string,
  noun: string,
): Item {
  const id = /^(?:<.*:|https:.*\/)?(\d+)>?$/.exec(text)?.[1]
  const name = text.replace(/^:|:$/g, '')
  // An ID is never matched as a name: anyone who may create an item could name it with the ID that
  // an approved call refers to.
  const named = parseReference(text).id ? [] : namedAs(name, items, BY_NAME)
  const found = items.find((item) => item.id === id) ?? (named.length === 1 ? named[0] : undefined)
  if (found) return found
  if (named.length === 0)
    refuse('NOT_FOUND', `No ${noun} is "${text}". list_${noun.replace(' ', '_')}s shows them.`)
  const ids = named.map((item) => item.id).join(', ')
  return refuse('AMBIGUOUS', `Several ${noun}s are called "${text}". Give one's ID: ${ids}.`)
}

/** A parameter that takes the ID or name of an item in `list`. The tool receives the item. */
export function itemRef<Item extends { id: string; name: string }>(
  list: (reader: Reader) => Promise<Item[]>,
  noun: string,
): z.ZodType<Item, string> {
  const finder = (text: string) =>
    new CustomRef(async (reader) => findByIdOrName(await list(reader), text, noun))
  return idOrName.transform((text) => finder(text) as unknown as Item)
}
