import type {
  APIInteractionDataResolved,
  APIInteractionGuildMember,
  APIMessage,
  APIUser,
} from 'discord-api-types/v10'

export const INTERACTION_TYPES = {
  ping: 1,
  command: 2,
  component: 3,
  autocomplete: 4,
  modalSubmit: 5,
} as const

export const CALLBACK_TYPES = {
  pong: 1,
  message: 4,
  deferredMessage: 5,
  deferredUpdate: 6,
  update: 7,
  choices: 8,
  modal: 9,
  launchActivity: 12,
} as const

/** The initial response to an interaction, which Discord also calls its callback. */
export interface Callback {
  type: (typeof CALLBACK_TYPES)[keyof typeof CALLBACK_TYPES]
  data?: object
}

export interface SentOption {
  name: string
  /** Missing in old payloads. */
  type?: number
  value?: string | number | boolean
  options?: SentOption[]
  focused?: boolean
}

/** What Guildhand reads of an interaction. Whatever Discord has ever left out is optional. */
export interface Interaction {
  id: string
  type: number
  token: string
  application_id?: string
  guild_id?: string
  channel_id?: string
  channel?: { id: string }
  member?: APIInteractionGuildMember
  user?: APIUser
  locale?: string
  attachment_size_limit?: number
  message?: APIMessage
  data: {
    name?: string
    type?: number
    options?: SentOption[]
    target_id?: string
    resolved?: APIInteractionDataResolved & { messages?: Record<string, APIMessage> }
    custom_id?: string
    component_type?: number
    values?: string[]
    components?: unknown[]
  }
}

/** The person behind an interaction. `parseInteraction` has made sure that there is one. */
export function userOf(interaction: Interaction): APIUser {
  return (interaction.member?.user ?? interaction.user) as APIUser
}

export function channelOf(interaction: Interaction): string {
  return interaction.channel?.id ?? interaction.channel_id ?? ''
}

/** The prefix of a conversation's custom IDs. A persistent component's ID cannot contain it. */
export const CONVERSATION_PREFIX = '~'
/** Begins the custom ID of a button that opens the persistent modal named by the rest. */
export const OPENER_PREFIX = '+'
