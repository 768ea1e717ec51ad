import type { APIMessage } from 'discord-api-types/v10'
import * as z from 'zod'
import { COMPONENT_TYPES } from '../../discord/component-types.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { interpret } from '../../tools/parse/interpret.ts'
import { pick } from '../_edits.ts'
import { color } from '../_inputs.ts'

// The components that a tool may post. src/discord/limits checks how they are put together.
// https://docs.discord.com/developers/components/reference

const ATTACHMENT = 'attachment://'
// The bot trusts a custom ID to be its own: it names a handler, an approval or a conversation.
const NO_CUSTOM_ID =
  "is not allowed, since a click would run the bot's own code. Use a link button: style 5, with a url"

/** A component, or an item of a gallery. */
export interface Component extends UnknownRecord {
  type?: number
  content?: string
  media?: { url: string }
  file?: { url: string }
  components?: Component[]
  items?: Component[]
  accessory?: Component
}

const text = z.string().optional()
const number = z.int().optional()
const flag = z.boolean().optional()
const media = z.strictObject({ url: z.string() }).optional()

const PLAIN_FIELDS = {
  type: number,
  id: number,
  content: text,
  label: text,
  style: number,
  url: text,
  sku_id: text,
  emoji: z.strictObject({ id: text, name: text, animated: flag }).optional(),
  disabled: flag,
  description: text,
  spoiler: flag,
  divider: flag,
  spacing: number,
  accent_color: color().optional(),
}

/** A Container holds a Section, which holds a Text Display. Nothing goes deeper. */
function componentSchema(depth: number): z.ZodType<Component> {
  const child = depth > 1 ? componentSchema(depth - 1) : z.never('is nested too deeply')
  return z.strictObject({
    ...PLAIN_FIELDS,
    custom_id: z.never(NO_CUSTOM_ID).optional(),
    media,
    file: media,
    components: z.array(child).optional(),
    items: z.array(child).optional(),
    accessory: child.optional(),
  })
}

const componentList = z.array(componentSchema(3))

/** The listed schema takes any objects, since the whole one would fill the list of tools. */
export const componentsInput: z.ZodType<Component[]> = z
  .array(z.looseObject({}))
  .transform((given, context) => {
    const parsed = componentList.safeParse(interpret(componentList, given, 'components'))
    for (const { path, message } of parsed.error?.issues ?? []) {
      context.addIssue({ code: 'custom', path, message })
    }
    return parsed.data ?? z.NEVER
  })
  .describe(
    'Discord\'s Components V2 JSON, such as {"type":10,"content":"Hi"}, in place of content ' +
      'and embeds. Only link buttons',
  )

/** Rows of buttons may stand beside content and embeds. Anything else needs the V2 flag. */
export function needsV2Flag(components: Component[] = []): boolean {
  return components.some(({ type }) => type !== COMPONENT_TYPES.row)
}

/** Every component and gallery item, at any depth. */
export function allComponents(components: Component[] = []): Component[] {
  return components.flatMap((one) => [
    one,
    ...allComponents([one.components ?? [], one.items ?? [], one.accessory ?? []].flat()),
  ])
}

/** The names of the uploads that these components show, and whether they show any from the web. */
export function mediaOf(components?: Component[]): { files: string[]; hasLinked: boolean } {
  const urls = allComponents(components).flatMap((one) => (one.media ?? one.file)?.url ?? [])
  const uploads = urls.filter((url) => url.startsWith(ATTACHMENT))
  return {
    files: uploads.map((url) => url.slice(ATTACHMENT.length)),
    hasLinked: uploads.length < urls.length,
  }
}

/** Discord answers with an upload's address on its CDN, and takes it back only by its name. */
function writableMedia(item: { url: string; attachment_id?: string }): { url: string } {
  if (!item.attachment_id) return { url: item.url }
  return { url: ATTACHMENT + decodeURIComponent(new URL(item.url).pathname.replace(/.*\//, '')) }
}

function writable(one: Component): Component {
  return {
    ...pick(one, [...Object.keys(PLAIN_FIELDS), 'custom_id']),
    media: one.media && writableMedia(one.media),
    file: one.file && writableMedia(one.file),
    components: one.components?.map(writable),
    items: one.items?.map(writable),
    accessory: one.accessory && writable(one.accessory),
  }
}

/** A message's components, without what Discord added to them. */
export function writableComponents({ components = [] }: APIMessage): Component[] {
  return JSON.parse(JSON.stringify((components as unknown as Component[]).map(writable)))
}
