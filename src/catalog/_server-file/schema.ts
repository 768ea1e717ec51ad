import * as z from 'zod'
import {
  PERMISSION_NAMES,
  parsePermissions,
  permissionNames,
} from '../../discord/permissions/flags.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { isRecord } from '../../runtime/unknown-record.ts'
import { color, duration } from '../_inputs.ts'
import { CHILD_TYPES } from '../channels/_types.ts'
import { MODES, PROMPT_TYPES } from '../guilds/_onboarding.ts'
import { LEVELS } from '../guilds/_settings.ts'
import { ACTIONS, PRESETS, TRIGGERS } from '../moderation/_automod.ts'
import { gradient } from '../roles/_colors.ts'

// The shape of a server file. It is also how a snapshot is stored, so fields are only ever added.
// Discord's limits on each value are left to the tools that make the changes.
//
// The YAML reader gives every value as text, so that `no` and `007` stay what was written. Each
// field here converts that text to what the field holds.

/** Each name's index is Discord's number for it. */
export const SORT_ORDERS = ['latest_activity', 'creation_date'] as const
export const LAYOUTS = ['default', 'list', 'gallery'] as const

const BOOLEANS: Record<string, boolean> = {
  ...{ true: true, yes: true, on: true },
  ...{ false: false, no: false, off: false },
}

/** Reads text with `convert`. What that gives no value for is left for `schema` to refuse. */
function fromText<Schema extends z.ZodType>(convert: (text: string) => unknown, schema: Schema) {
  return z.preprocess(
    (given) => (typeof given === 'string' ? (convert(given.trim()) ?? given) : given),
    schema,
  )
}

function oneOf<const Names extends readonly string[]>(names: Names) {
  return fromText((text) => text.toLowerCase().replace(/[ -]/g, '_'), z.enum(names))
}

/** A key with nothing after it is an empty list. */
function listOf<Item extends z.ZodType>(item: Item) {
  return z.preprocess((given) => given ?? [], z.array(item))
}

/** An entry that has only a name may be written as just that. */
function orJustName<Entry extends z.ZodObject>(entry: Entry, key = 'name') {
  return z
    .preprocess((given) => (typeof given === 'string' ? { [key]: given } : given), entry)
    .meta({ type: ['object', 'string'] })
}

const flag = fromText((text) => BOOLEANS[text.toLowerCase()], z.boolean()).optional()
const number = fromText((text) => (/^\d+$/.test(text) ? Number(text) : undefined), z.int())
const text = z.string()
/** `null`, or a key with nothing after it, removes the value. */
const removable = z.string().nullable().optional()
const texts = listOf(text).optional()
const id = z
  .string()
  .trim()
  .regex(/^\d{1,20}$/, 'must be a Discord ID, which is only digits')
  .optional()
  .describe('Tells a rename from a replacement, and one namesake from another')

/** Takes any spelling that the tools take. After one unknown name, the rest of the list is not read. */
const permissions = z
  .preprocess(
    (given, context) => {
      if (isRecord(given)) return given
      const names: unknown[] = []
      for (const [index, name] of [given ?? []].flat().entries()) {
        const isAsListed = typeof name !== 'string' || PERMISSION_NAMES.some((one) => one === name)
        try {
          names.push(...(isAsListed ? [name] : permissionNames(parsePermissions(name))))
        } catch (error) {
          if (!(error instanceof GuildhandError)) throw error
          context.addIssue({ code: 'custom', message: error.message, path: [index] })
          break
        }
      }
      return names
    },
    z.array(z.enum(PERMISSION_NAMES)),
  )
  .meta({ id: 'permissions' })

const settings = z.strictObject({
  name: text.optional(),
  description: removable,
  community: flag,
  verification_level: oneOf(LEVELS.verification_level).optional(),
  default_message_notifications: oneOf(LEVELS.default_message_notifications).optional(),
  explicit_content_filter: oneOf(LEVELS.explicit_content_filter).optional(),
  preferred_locale: text.optional(),
  afk_timeout: number.optional().describe('Seconds'),
  afk_channel: removable,
  system_channel: removable,
  rules_channel: removable,
  public_updates_channel: removable,
  safety_alerts_channel: removable,
})

const role = z.strictObject({
  name: text,
  id,
  managed: flag.describe("A bot's or an integration's role. It is never made or changed"),
  color: color().optional(),
  gradient: z
    .preprocess((given) => (given === '' ? null : given), gradient().nullable())
    .optional(),
  hoist: flag,
  mentionable: flag,
  permissions: permissions.optional(),
})

const overwrite = z.strictObject({ allow: permissions.optional(), deny: permissions.optional() })
const overwrites = z
  .preprocess(
    (given) => given ?? {},
    z.record(
      text,
      z.preprocess((given) => given ?? {}, overwrite),
    ),
  )
  .optional()
  .describe('By role, or "everyone", or <@ID> for a member')

const tag = z.strictObject({ name: text, id, emoji: removable, moderated: flag })

const channel = z.strictObject({
  name: text,
  id,
  type: oneOf(CHILD_TYPES).optional(),
  topic: removable,
  nsfw: flag,
  slowmode_seconds: number.optional(),
  bitrate: number.optional(),
  user_limit: number.optional(),
  rtc_region: removable,
  full_video_quality: flag,
  thread_slowmode_seconds: number.optional(),
  auto_archive_minutes: number.nullable().optional(),
  sort_order: oneOf(SORT_ORDERS).nullable().optional(),
  layout: oneOf(LAYOUTS).optional(),
  default_reaction: removable,
  require_tag: flag,
  tags: listOf(orJustName(tag)).optional(),
  overwrites,
})
const channels = listOf(orJustName(channel)).optional()

const category = z.strictObject({ name: text, id, overwrites, channels })

const action = z.strictObject({
  type: ACTIONS.input,
  custom_message: text.optional(),
  channel: text.optional(),
  duration: duration().optional(),
})

const rule = z.strictObject({
  name: text,
  id,
  trigger_type: TRIGGERS.input.optional(),
  enabled: flag,
  actions: listOf(orJustName(action, 'type')).optional(),
  keyword_filter: texts,
  regex_patterns: texts,
  allow_list: texts,
  presets: listOf(PRESETS.input).optional(),
  mention_total_limit: number.optional(),
  mention_raid_protection_enabled: flag,
  exempt_roles: texts,
  exempt_channels: texts,
})

const option = z.strictObject({
  title: text,
  id,
  description: removable,
  emoji: removable,
  roles: texts,
  channels: texts,
})

const prompt = z.strictObject({
  title: text,
  id,
  type: oneOf(PROMPT_TYPES).optional(),
  single_select: flag,
  required: flag,
  in_onboarding: flag,
  options: listOf(orJustName(option, 'title')).optional(),
})

const onboarding = z.strictObject({
  enabled: flag,
  mode: oneOf(MODES).optional(),
  default_channels: texts,
  prompts: listOf(prompt).optional(),
})

const welcomeScreen = z.strictObject({
  enabled: flag,
  description: removable,
  channels: listOf(
    z.strictObject({ channel: text, description: text, emoji: removable }),
  ).optional(),
})

export const serverFile = z.strictObject({
  $schema: text.optional(),
  version: fromText(Number, z.literal(1, 'must be 1. A later version needs a later Guildhand')),
  id: id.describe('The guild that this was exported from'),
  settings: settings.nullish(),
  everyone: permissions.optional().describe('The permissions of @everyone'),
  roles: listOf(orJustName(role)).optional().describe('Highest first'),
  channels: channels.describe('Those outside any category'),
  categories: listOf(orJustName(category)).optional(),
  automod: listOf(rule).optional(),
  onboarding: onboarding.nullish(),
  welcome_screen: welcomeScreen.nullish(),
})

export type ServerFile = z.output<typeof serverFile>
export type FileSettings = z.output<typeof settings>
export type FileRole = z.output<typeof role>
export type FileChannel = z.output<typeof channel>
export type FileCategory = z.output<typeof category>
export type FileOverwrites = NonNullable<z.output<typeof overwrites>>
export type FileRule = z.output<typeof rule>
export type FilePrompt = z.output<typeof prompt>
export type FileOption = z.output<typeof option>

/** All the channels and categories that a file lists. */
export function channelsOf({ channels = [], categories = [] }: ServerFile): FileCategory[] {
  return [...channels, ...categories.flatMap((one) => [one, ...(one.channels ?? [])])]
}

/** Where something is in a file, such as `['roles', 2, 'color']`. */
export type Path = readonly PropertyKey[]

/** A mistake in a file. */
export interface Problem {
  path: Path
  message: string
}
