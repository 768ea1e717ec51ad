import type { APIGuildScheduledEvent } from 'discord-api-types/v10'
import * as z from 'zod'
import type { Channel, Guild, Need } from '../../tools/guild.ts'
import type { Reader } from '../../tools/resolve/custom-ref.ts'
import { enumeration } from '../_enumeration.ts'
import { itemRef } from '../_item-ref.ts'
import { type CreatorPermissions, creatorNeeds } from '../_needs.ts'
import { typeNameOf } from '../channels/_types.ts'
import { repeatOf } from './_repeat.ts'

export const EVENTS = '/guilds/{guild_id}/scheduled-events'
export const EVENT = '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}'
export const STATUSES = { scheduled: 1, active: 2, completed: 3, canceled: 4 } as const
const EVENT_PERMISSIONS: CreatorPermissions = { manage: 'ManageEvents', create: 'CreateEvents' }
export const STAGE_MODERATOR = ['ManageChannels', 'MuteMembers', 'MoveMembers'] as const

export const eventOutput = z.object({
  id: z.string(),
  name: z.string(),
  status: z.string(),
  description: z.string().optional(),
  channel_id: z.string().optional(),
  location: z.string().optional(),
  scheduled_start_time: z.string(),
  scheduled_end_time: z.string().optional(),
  repeat: z.string().optional(),
  creator_id: z.string().optional(),
  user_count: z.number().optional(),
})

export type EventOutput = z.input<typeof eventOutput>

export function showEvent(event: APIGuildScheduledEvent): EventOutput {
  return {
    id: event.id,
    name: event.name,
    status: enumeration(STATUSES).nameOf(event.status),
    description: event.description || undefined,
    channel_id: event.channel_id ?? undefined,
    location: event.entity_metadata?.location,
    scheduled_start_time: event.scheduled_start_time,
    scheduled_end_time: event.scheduled_end_time ?? undefined,
    repeat: event.recurrence_rule ? repeatOf(event.recurrence_rule) : undefined,
    creator_id: event.creator_id ?? undefined,
    user_count: event.user_count,
  }
}

export async function visibleEvents({ discord, guild }: Reader): Promise<EventOutput[]> {
  const all = await discord.get(EVENTS, { guild_id: guild.id, query: { with_user_count: true } })
  return all
    .filter(({ channel_id }) => !channel_id || guild.channels.some(({ id }) => id === channel_id))
    .map(showEvent)
}

export const eventInput: z.ZodType<EventOutput, string> = itemRef(visibleEvents, 'scheduled event')

/**
 * What hosting an event in a channel needs, besides EVENT_PERMISSIONS.
 * https://discord.com/developers/docs/resources/guild-scheduled-event
 */
export function hostNeed(channel: Channel): Need {
  return { permissions: typeNameOf(channel) === 'stage' ? STAGE_MODERATOR : ['Connect'], channel }
}

/** An event at an external location has no `channelId`. */
export function editEventNeeds(
  event: EventOutput,
  guild: Guild,
  channelId: string | undefined,
): Need[] {
  const channel = guild.channels.find(({ id }) => id === channelId)
  const needs = creatorNeeds(EVENT_PERMISSIONS, guild, event.creator_id, channel)
  return channel ? [...needs, hostNeed(channel)] : needs
}
