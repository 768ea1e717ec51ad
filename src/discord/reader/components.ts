import type { APIPartialEmoji, APIUnfurledMediaItem } from 'discord-api-types/v10'
import { COMPONENT_TYPES } from '../component-types.ts'

/** The fields, from all component types, that hold something visible. */
export interface AnyComponent {
  /** A gallery's items and an overflow menu's groups have none. */
  type?: number
  content?: string
  label?: string | null
  url?: string | null
  emoji?: Partial<APIPartialEmoji>
  sku_id?: string
  disabled?: boolean
  placeholder?: string
  value?: string
  options?: { label: string; default?: boolean }[]
  default_values?: { id: string; type: string }[]
  description?: string | null
  name?: string | null
  size?: number | null
  spoiler?: boolean
  media?: APIUnfurledMediaItem
  file?: APIUnfurledMediaItem
  components?: AnyComponent[]
  component?: AnyComponent
  items?: AnyComponent[]
  groups?: AnyComponent[]
  accessory?: AnyComponent
}

type Word = string | false | null | undefined

export function joinWords(...words: Word[]): string {
  return words.filter(Boolean).join(' ')
}

const bracketed = (...words: Word[]) => `[${joinWords(...words)}]`

const MENTION_PREFIXES: Record<string, string> = { user: '@', role: '@&', channel: '#' }

function button({ emoji, label, url, sku_id, disabled }: AnyComponent): string {
  const product = sku_id && `buy product ${sku_id}`
  return bracketed('button:', emoji?.name, label, url, product, disabled && '(disabled)')
}

function menu({ placeholder, options = [], default_values = [], disabled }: AnyComponent): string {
  const choices = [
    ...options.map((option) => joinWords(option.label, option.default && '(chosen)')),
    ...default_values.map(({ type, id }) => `<${MENTION_PREFIXES[type] ?? ''}${id}> (chosen)`),
  ]
  return bracketed('menu:', placeholder, choices.join(' | '), disabled && '(disabled)')
}

function media({ media, file, name, description, spoiler }: AnyComponent): string {
  return bracketed('media:', (media ?? file)?.url, name, description, spoiler && '(spoiler)')
}

function field({ label, value, placeholder }: AnyComponent): string {
  return bracketed('field:', label, value ?? placeholder)
}

/** A layout shows only what it holds. */
const layout = ({ spoiler }: AnyComponent) => (spoiler ? '[spoiler]' : undefined)

/** Guildhand sends none of these, and Discord has yet to document them. */
const UNDOCUMENTED = { activityCard: 16, overflowMenu: 25, menuItem: 26 }

/** Each type's own line, which comes before those of the components that it holds. */
export const COMPONENT_LINES: Record<number, (component: AnyComponent) => string | undefined> = {
  [COMPONENT_TYPES.row]: layout,
  [COMPONENT_TYPES.button]: button,
  [COMPONENT_TYPES.stringSelect]: menu,
  [COMPONENT_TYPES.textInput]: field,
  [COMPONENT_TYPES.userSelect]: menu,
  [COMPONENT_TYPES.roleSelect]: menu,
  [COMPONENT_TYPES.mentionableSelect]: menu,
  [COMPONENT_TYPES.channelSelect]: menu,
  [COMPONENT_TYPES.section]: layout,
  [COMPONENT_TYPES.textDisplay]: ({ content }) => content,
  [COMPONENT_TYPES.thumbnail]: media,
  [COMPONENT_TYPES.mediaGallery]: layout,
  [COMPONENT_TYPES.file]: media,
  [COMPONENT_TYPES.separator]: layout,
  [COMPONENT_TYPES.container]: layout,
  [COMPONENT_TYPES.label]: ({ label }) => label ?? undefined,
  [COMPONENT_TYPES.fileUpload]: field,
  [COMPONENT_TYPES.radioGroup]: menu,
  [COMPONENT_TYPES.checkboxGroup]: menu,
  [COMPONENT_TYPES.checkbox]: field,
  [UNDOCUMENTED.activityCard]: () => '[activity card]',
  [UNDOCUMENTED.overflowMenu]: layout,
  [UNDOCUMENTED.menuItem]: button,
}

/** Every component and all that it holds, in reading order. */
export function flatten(components: readonly object[] | undefined): AnyComponent[] {
  return ((components ?? []) as AnyComponent[]).flatMap((one) => {
    const inner = [one.components, one.component, one.items, one.groups, one.accessory]
    return [one, ...flatten(inner.flatMap((held) => held ?? []))]
  })
}

function lineOf(component: AnyComponent): string | undefined {
  const { type, content, label } = component
  const read = type === undefined ? undefined : COMPONENT_LINES[type]
  if (read) return read(component)
  if (component.media) return media(component)
  return content ?? label ?? (type === undefined ? undefined : `[component of type ${type}]`)
}

export function componentLines(components: readonly object[] | undefined): string[] {
  return flatten(components).flatMap((component) => lineOf(component) ?? [])
}
