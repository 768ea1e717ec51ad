import type { Field } from './field.ts'
import type { FileNames } from './media.ts'

/** Discord's number for each kind of component. */
const COMPONENT_TYPES = {
  'Action Row': 1,
  Button: 2,
  'String Select': 3,
  'Text Input': 4,
  'User Select': 5,
  'Role Select': 6,
  'Mentionable Select': 7,
  'Channel Select': 8,
  Section: 9,
  'Text Display': 10,
  Thumbnail: 11,
  'Media Gallery': 12,
  File: 13,
  Separator: 14,
  Container: 17,
  Label: 18,
  'File Upload': 19,
  'Radio Group': 21,
  'Checkbox Group': 22,
  Checkbox: 23,
}
const MAX_ID = 2 ** 32 - 1

export type Kind = keyof typeof COMPONENT_TYPES
/** The check for each kind of component that may stand in one place. */
export type Place = Partial<Record<Kind, (component: Field, tree: Tree) => void>>

/** Undefined for a kind that Discord added after this was written. */
export function kindOf(component: Field): Kind | undefined {
  const type = component.at('type').required().integer(1, MAX_ID)
  return (Object.keys(COMPONENT_TYPES) as Kind[]).find((kind) => COMPONENT_TYPES[kind] === type)
}

/** Walks the components of one message or modal, and keeps what is limited across all of them. */
export class Tree {
  components = 0
  characters = 0
  readonly files: FileNames
  readonly #ids = new Map<unknown, string>()
  readonly #customIds = new Map<unknown, string>()

  constructor(files?: FileNames) {
    this.files = files
  }

  visit(component: Field, place: Place): void {
    this.components++
    const kind = kindOf(component.required())
    if (!kind) return
    const check = place[kind]
    if (!check) component.fail(`cannot be ${kind}. Allowed here: ${Object.keys(place).join(', ')}`)
    // An id of 0 asks Discord to choose one.
    if (component.at('id').integer(0, MAX_ID)) component.at('id').unique(this.#ids)
    component.at('custom_id').text(100, 1)
    component.at('custom_id').unique(this.#customIds)
    check(component, this)
  }

  /** Visits the one to `max` children of `parent`, and returns them. */
  visitChildren(parent: Field, place: Place, max: number): Field[] {
    const children = parent.at('components').required().list(max, 1)
    for (const child of children) this.visit(child, place)
    return children
  }
}
