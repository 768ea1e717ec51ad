import type {
  APIGuildMember,
  APIInvite,
  APIMessage,
  APIRole,
  APIUser,
  APIWebhook,
} from 'discord-api-types/v10'
import * as z from 'zod'
import type { ChannelTypeName } from '../../discord/channel-types.ts'
import { visibleForm } from '../../text/look-alikes.ts'
import type { Channel } from '../guild.ts'
import { UNQUOTED_ID } from '../parse/interpret.ts'

/** What each kind of reference becomes before a tool sees it. */
export interface Referents {
  channel: Channel
  role: APIRole
  member: APIGuildMember
  user: APIUser & { member?: APIGuildMember }
  /** A role or a member. */
  holder: { id: string; name: string; role?: APIRole; member?: APIGuildMember }
  message: APIMessage
  webhook: APIWebhook
  invite: APIInvite
}

export interface RefOptions {
  /** Read it from Discord, not the cache. For the target of an edit or a delete. */
  fresh?: boolean
  /** The kinds of channel that will do. */
  types?: readonly ChannelTypeName[]
  /** @internal For a holder: the sibling parameter that says `role` or `member`. */
  kindIn?: string
}

/** A parsed reference that the pipeline has yet to look up. */
export class Ref {
  readonly kind: keyof Referents
  readonly text: string
  readonly options: RefOptions

  constructor(kind: keyof Referents, text: string, options: RefOptions) {
    this.kind = kind
    this.text = text
    this.options = options
  }
}

function idText(): z.ZodString {
  return z
    .string({ error: ({ input }) => (typeof input === 'number' ? UNQUOTED_ID : undefined) })
    .trim()
}

type Reference<Kind extends keyof Referents> = (
  options?: RefOptions,
) => z.ZodType<Referents[Kind], string>

function reference<Kind extends keyof Referents>(kind: Kind): Reference<Kind> {
  return (options = {}) =>
    idText()
      .refine((text) => text !== '', 'is empty')
      .transform((text) => new Ref(kind, text, options) as unknown as Referents[Kind])
}

type Refs = { [Kind in keyof Referents]: Reference<Kind> } & {
  /** Any ID, not looked up. Of a link, it takes the last ID: a message link gives the message's. */
  id(): z.ZodType<string, string>
}

/**
 * Tool inputs that name something in the guild, by ID, name, mention or link. The tool gets the
 * thing itself, which is in the call's guild and visible to its caller. A `message` is looked up
 * in the first channel among the inputs.
 *
 * @example
 * input: z.object({ channel_id: ref.channel({ types: ['text'] }), user_id: ref.member() })
 */
export const ref: Refs = {
  channel: reference('channel'),
  role: reference('role'),
  member: reference('member'),
  user: reference('user'),
  holder: reference('holder'),
  message: reference('message'),
  webhook: reference('webhook'),
  invite: reference('invite'),
  id: () =>
    idText()
      .transform(
        (text) =>
          /^(?:https:\/\/\S+\/|<\D+(?:\w+:)?)?(\d{1,20})[/>]?$/.exec(visibleForm(text))?.[1] ?? '',
      )
      .refine((id) => id !== '', 'must be an ID or a Discord link'),
}
