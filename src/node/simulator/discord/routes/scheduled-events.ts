import {
  type APIGuildScheduledEvent,
  ChannelType,
  GuildScheduledEventEntityType,
  GuildScheduledEventPrivacyLevel,
  GuildScheduledEventStatus,
} from 'discord-api-types/v10'
import { z } from 'zod'
import { throwApiError, throwFieldError } from '../api-error.ts'
import { paginate } from '../paging.ts'
import type { Bits } from '../permission-bits.ts'
import { botCan, requirePermissions, visibleChannel } from '../permissions.ts'
import { type GuildRouteContext, type Route, type RouteContext, route } from '../route.ts'
import { recurrenceRuleSchema } from '../schemas/recurrence-rule.ts'
import { isTrue, parse, snowflake, text } from '../schemas/validation.ts'
import { inGuild, type World } from '../world.ts'
import { requireGuild } from './access.ts'
import { STAGE_MODERATOR } from './stage-instances.ts'

type ScheduledEvent = APIGuildScheduledEvent & { attendees: string[] }
type EventContext = RouteContext<'guild_id' | 'guild_scheduled_event_id'>

const EVENTS = '/guilds/{guild_id}/scheduled-events'
const EVENT = `${EVENTS}/{guild_scheduled_event_id}`
const MAX_UNFINISHED = 100
const { Scheduled, Active, Completed, Canceled } = GuildScheduledEventStatus
const { StageInstance, Voice, External } = GuildScheduledEventEntityType
const NEXT_STATUSES: Partial<Record<GuildScheduledEventStatus, GuildScheduledEventStatus[]>> = {
  [Scheduled]: [Active, Canceled],
  [Active]: [Completed],
}

const time = z.iso.datetime({ offset: true })
const eventSchema = z.strictObject({
  name: text(1, 100),
  description: text(0, 1000).nullish(),
  channel_id: snowflake.nullish(),
  entity_type: z.literal([StageInstance, Voice, External]),
  entity_metadata: z.strictObject({ location: text(1, 100) }).nullish(),
  privacy_level: z.literal(GuildScheduledEventPrivacyLevel.GuildOnly),
  scheduled_start_time: time,
  scheduled_end_time: time.nullish(),
  recurrence_rule: recurrenceRuleSchema.nullish(),
})
const editSchema = eventSchema.extend({ status: z.enum(GuildScheduledEventStatus) }).partial()

function toApiEvent({ attendees, ...event }: ScheduledEvent, query: RouteContext['query'] = {}) {
  return { ...event, ...(isTrue(query.with_user_count) && { user_count: attendees.length }) }
}

/** Checks the fields and the bot's permissions, both of which depend on the entity type. */
function check(sim: World, event: ScheduledEvent, ...wanted: Bits[]): void {
  const invalid = (field: string, why: string) =>
    throwFieldError(field, 'GUILD_SCHEDULED_EVENT', why)
  const { guild_id, scheduled_start_time: start, scheduled_end_time: end } = event
  if (end && Date.parse(end) <= Date.parse(start))
    invalid('scheduled_end_time', 'The end must be after the start.')
  if (event.entity_type === External) {
    if (event.channel_id) invalid('channel_id', 'An external event has no channel.')
    if (!event.entity_metadata) invalid('entity_metadata', 'A location is required.')
    if (!end) invalid('scheduled_end_time', 'An end time is required.')
    requirePermissions(sim, { guild_id }, ...wanted)
    return
  }
  const channel = visibleChannel(sim, event.channel_id ?? '')
  const onStage = event.entity_type === StageInstance
  const type = onStage ? ChannelType.GuildStageVoice : ChannelType.GuildVoice
  if (channel.type !== type || channel.guild_id !== guild_id)
    invalid('channel_id', 'Invalid channel for this type of event.')
  requirePermissions(sim, channel, ...wanted, onStage ? STAGE_MODERATOR : 'Connect')
}

function checkFuture(sim: World, start: string | undefined): void {
  if (start && Date.parse(start) < sim.now()) {
    const problem = 'It is in the past.'
    throwFieldError('scheduled_start_time', 'GUILD_SCHEDULED_EVENT_SCHEDULE_PAST', problem)
  }
}

function visible(ctx: GuildRouteContext): ScheduledEvent[] {
  const { sim } = ctx
  return inGuild(sim.state.scheduledEvents, requireGuild(ctx)).filter(({ channel_id }) =>
    botCan(sim, sim.state.channels.get(channel_id ?? '') ?? {}, 'ViewChannel'),
  )
}

function find(ctx: EventContext): ScheduledEvent {
  const event = visible(ctx).find(({ id }) => id === ctx.params.guild_scheduled_event_id)
  return event ?? throwApiError([404, 10070, 'Unknown Guild Scheduled Event'])
}

function permissionToEdit(sim: World, { creator_id, guild_id, channel_id }: ScheduledEvent): Bits {
  const scope = sim.state.channels.get(channel_id ?? '') ?? { guild_id }
  const own = creator_id === sim.ids.bot && botCan(sim, scope, 'CreateEvents')
  return own ? 'CreateEvents' : 'ManageEvents'
}

function save(sim: World, change: string, event: ScheduledEvent): unknown {
  sim.state.scheduledEvents.set(event.id, event)
  sim.dispatch(`GUILD_SCHEDULED_EVENT_${change}`, toApiEvent(event))
  return toApiEvent(event)
}

export const scheduledEventRoutes: Route[] = [
  route(`GET ${EVENTS}`, (ctx) =>
    visible(ctx)
      .filter(({ status }) => status in NEXT_STATUSES)
      .map((event) => toApiEvent(event, ctx.query)),
  ),
  route(`GET ${EVENT}`, (ctx) => toApiEvent(find(ctx), ctx.query)),
  route(`POST ${EVENTS}`, (ctx) => {
    const { sim } = ctx
    const event = {
      id: sim.snowflake(),
      guild_id: requireGuild(ctx),
      creator_id: sim.ids.bot,
      status: Scheduled,
      description: null,
      channel_id: null,
      image: null,
      entity_id: null,
      entity_metadata: null,
      recurrence_rule: null,
      scheduled_end_time: null,
      guild_scheduled_event_exceptions: [],
      attendees: [],
      ...parse(eventSchema, ctx.body),
    } as unknown as ScheduledEvent
    checkFuture(sim, event.scheduled_start_time)
    check(sim, event, 'CreateEvents')
    const all = inGuild(sim.state.scheduledEvents, event.guild_id)
    if (all.filter(({ status }) => status in NEXT_STATUSES).length >= MAX_UNFINISHED) {
      const problem = 'Maximum number of uncompleted guild scheduled events reached (100)'
      throwApiError([400, 30038, problem])
    }
    return save(sim, 'CREATE', event)
  }),
  route(`PATCH ${EVENT}`, (ctx) => {
    const before = find(ctx)
    const fields = parse(editSchema, ctx.body)
    const allowed =
      NEXT_STATUSES[before.status] ?? throwApiError([400, 180000, 'Cannot update a finished event'])
    if (fields.status && ![before.status, ...allowed].includes(fields.status))
      throwFieldError('status', 'GUILD_SCHEDULED_EVENT_STATUS', 'Invalid status transition.')
    checkFuture(ctx.sim, fields.scheduled_start_time)
    const event = { ...before, ...fields } as ScheduledEvent
    if (event.entity_type !== External) event.entity_metadata = null
    for (const one of [before, event]) check(ctx.sim, one, permissionToEdit(ctx.sim, one))
    return save(ctx.sim, 'UPDATE', event)
  }),
  route(`DELETE ${EVENT}`, (ctx) => {
    const event = find(ctx)
    check(ctx.sim, event, permissionToEdit(ctx.sim, event))
    ctx.sim.state.scheduledEvents.delete(event.id)
    ctx.sim.dispatch('GUILD_SCHEDULED_EVENT_DELETE', toApiEvent(event))
  }),
  route(`GET ${EVENT}/users`, (ctx) => {
    const { id, attendees } = find(ctx)
    return paginate(attendees, ctx.query, { idOf: String, max: 100 }).map((user_id) => {
      const user = ctx.sim.state.users.get(user_id)
      return { guild_scheduled_event_id: id, user_id, user, response: 1 }
    })
  }),
]
