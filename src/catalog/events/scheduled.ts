import type { RESTPostAPIGuildScheduledEventJSONBody } from 'discord-api-types/v10'
import * as z from 'zod'
import { parseDateTime } from '../../text/dates.ts'
import { refuse } from '../../tools/errors.ts'
import type { Channel } from '../../tools/guild.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { ignoreMissing } from '../_deletes.ts'
import {
  diffFields,
  editedFields,
  omitUndefined,
  pick,
  toEditInput,
  valuesFor,
  withNames,
} from '../_edits.ts'
import { parsedString } from '../_inputs.ts'
import { typeNameOf, VOICE_TYPES } from '../channels/_types.ts'
import {
  EVENT,
  EVENTS,
  type EventOutput,
  editEventNeeds,
  eventInput,
  eventOutput,
  hostNeed,
  STATUSES,
  showEvent,
} from './_event.ts'
import { OTHER_REPEAT, recurrenceRule, repeatInput } from './_repeat.ts'

const ENTITY_TYPES = { stage: 1, voice: 2, external: 3 } as const
const GUILD_ONLY = 2

const time = parsedString(
  (text) => parseDateTime(text).toISOString(),
  'ISO 8601; UTC unless it says',
)
const details = z.object({
  name: z.string().trim().min(1).max(100),
  scheduled_start_time: time,
  scheduled_end_time: time.optional(),
  description: z.string().max(1000).optional(),
  channel_id: ref.channel({ types: VOICE_TYPES }).optional(),
  location: z.string().max(100).optional().describe('Instead of a channel. Needs an end time'),
  repeat: repeatInput.optional(),
})
const output = z.object({ event: eventOutput })

function entityFields(channel: Channel | undefined, location: string | undefined, end: unknown) {
  if (channel && location) refuse('INVALID_INPUT', 'Give channel_id or location, not both.')
  if (channel) {
    const entity_type = typeNameOf(channel) === 'stage' ? ENTITY_TYPES.stage : ENTITY_TYPES.voice
    return { entity_type, channel_id: channel.id }
  }
  if (!location) return undefined
  if (!end) refuse('INVALID_INPUT', 'An event at a location needs a scheduled_end_time.')
  return { entity_type: ENTITY_TYPES.external, channel_id: null, entity_metadata: { location } }
}

/** Discord would refuse these too, but in a batch only after the earlier steps had run. */
function checkTimes(start: string, end: string | undefined): void {
  if (Date.parse(start) <= Date.now())
    refuse('INVALID_INPUT', `The start, ${start}, is in the past. Give a later one.`)
  if (end && Date.parse(end) <= Date.parse(start))
    refuse('INVALID_INPUT', 'scheduled_end_time must be after the start.')
}

/** The rule holds the start and its weekday, so it changes when a repeating event is moved. */
function editedRule(event: EventOutput, after: Partial<Record<string, unknown>>) {
  if (after.repeat === null) return null
  const { repeat, scheduled_start_time: start } = { ...event, ...after }
  const isAffected = after.repeat || after.scheduled_start_time
  return isAffected && repeat && repeat !== OTHER_REPEAT ? recurrenceRule(repeat, start) : undefined
}

export const createScheduledEvent: Tool = tool({
  name: 'create_scheduled_event',
  title: 'Schedule an event',
  description: 'Schedules an event in a voice or stage channel, or at a location. It may repeat.',
  toolset: 'events',
  risk: 'write',
  audited: true,
  permissions: ['CreateEvents'],
  input: details,
  output,
  needs: ({ channel_id }) => [channel_id && hostNeed(channel_id)],
  plan(_ctx, { channel_id: channel, location, repeat, ...fields }) {
    checkTimes(fields.scheduled_start_time, fields.scheduled_end_time)
    const place =
      entityFields(channel, location, fields.scheduled_end_time) ??
      refuse('INVALID_INPUT', 'Give a channel_id or a location for the event.')
    const recurrence_rule = repeat ? recurrenceRule(repeat, fields.scheduled_start_time) : null
    return {
      summary: `Schedule the event ${fields.name}`,
      changes: diffFields(fields.name, {}, { ...fields, repeat, location, channel: channel?.name }),
      data: { ...fields, ...place, recurrence_rule, privacy_level: GUILD_ONLY },
    }
  },
  async run({ discord, guild }, _input, data) {
    const body = data as RESTPostAPIGuildScheduledEventJSONBody
    return { event: showEvent(await discord.post(EVENTS, { guild_id: guild.id, body })) }
  },
  undo: (_input, planned, { event: { id, description = null } }) => ({
    steps: [{ tool: 'delete_scheduled_event', input: { event_id: id } }],
    unchanged: [
      { path: `${EVENTS}/${id}`, fields: { ...planned, description, status: STATUSES.scheduled } },
    ],
    left: { id },
  }),
  async changedSince({ discord, guild }, { id }) {
    const target = { guild_id: guild.id, guild_scheduled_event_id: id }
    const interested = await discord.get(`${EVENT}/users`, { ...target, query: { limit: 2 } })
    return interested.some(({ user }) => user.id !== guild.bot.user.id) && 'people have signed up'
  },
})

export const editScheduledEvent: Tool = tool({
  name: 'edit_scheduled_event',
  title: 'Edit a scheduled event',
  description:
    "Changes an event, or by its status starts, ends or cancels it. Others' need Manage Events.",
  toolset: 'events',
  risk: 'varies',
  idempotent: true,
  audited: true,
  permissions: [],
  input: z.object({
    event_id: eventInput,
    ...details.partial().shape,
    status: z.enum(['active', 'completed', 'canceled']).optional(),
    clear: z.array(z.enum(['description', 'scheduled_end_time', 'repeat'])).optional(),
  }),
  output,
  needs: ({ event_id: event, channel_id: channel, location }, guild) => [
    ...editEventNeeds(event, guild, event.channel_id),
    ...(channel || location ? editEventNeeds(event, guild, channel?.id) : []),
  ],
  plan(ctx, { event_id: event, clear, channel_id: channel, ...given }) {
    const after = editedFields({ ...given, channel_id: channel?.id }, clear)
    const { location: _, channel_id: __, repeat, ...fields } = after
    const end = given.scheduled_end_time ?? event.scheduled_end_time
    const place = entityFields(channel, given.location, end)
    const status = given.status && STATUSES[given.status]
    const oldPlace = place && omitUndefined(pick(event, ['channel_id', 'location']))
    return {
      summary: `Edit the event ${event.name}`,
      changes: withNames(ctx.guild, diffFields(event.name, event, after)),
      // Cancelling removes the event for good, as deleting does.
      destructive: given.status === 'canceled',
      lost: status ? ["the event's earlier status"] : undefined,
      keepsData: true,
      data: {
        body: omitUndefined({
          ...fields,
          ...place,
          status,
          recurrence_rule: editedRule(event, after),
        }),
        before: { ...valuesFor(event, omitUndefined({ ...fields, repeat })), ...oldPlace },
      },
    }
  },
  async run({ discord, guild }, { event_id: { id } }, { body }) {
    const target = { guild_id: guild.id, guild_scheduled_event_id: id, body: body as object }
    return { event: showEvent(await discord.patch(EVENT, target)) }
  },
  undo({ event_id: { id }, status }, { before, body }, { event }) {
    if (status || (before as Partial<EventOutput>).repeat === OTHER_REPEAT) return undefined
    // Discord reformats times, so expect the values that it returned.
    const fields = { ...body, ...omitUndefined(pick(event, Object.keys(body))) }
    return {
      steps: [{ tool: 'edit_scheduled_event', input: { event_id: id, ...toEditInput(before) } }],
      unchanged: [{ path: `${EVENTS}/${id}`, fields }],
    }
  },
})

export const deleteScheduledEvent: Tool = tool({
  name: 'delete_scheduled_event',
  title: 'Delete a scheduled event',
  description: "Deletes a scheduled event, given by ID or name. Others' need Manage Events.",
  toolset: 'events',
  risk: 'destructive',
  idempotent: true,
  permissions: [],
  input: z.object({ event_id: eventInput }),
  output: z.object({ id: z.string(), name: z.string() }),
  needs: ({ event_id: event }, guild) => editEventNeeds(event, guild, event.channel_id),
  plan: ({ guild }, { event_id: event }) => ({
    summary: `Delete the event ${event.name}`,
    changes: withNames(guild, [
      { target: event.name, before: { ...event, creator_id: undefined }, after: null },
    ]),
    lost: ['the event, and who was interested in it'],
  }),
  async run({ discord, guild }, { event_id: { id, name } }) {
    await ignoreMissing(discord.delete(EVENT, { guild_id: guild.id, guild_scheduled_event_id: id }))
    return { id, name }
  },
})
