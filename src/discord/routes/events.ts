import type * as Api from 'discord-api-types/v10'
import type { Read, Untyped, Write } from './endpoint.ts'

export interface EventRoutes {
  '/guilds/{guild_id}/scheduled-events': {
    GET: Read<Api.RESTGetAPIGuildScheduledEventsResult, Api.RESTGetAPIGuildScheduledEventsQuery>
    POST: Write<
      Api.RESTPostAPIGuildScheduledEventResult,
      Api.RESTPostAPIGuildScheduledEventJSONBody
    >
  }
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}': {
    GET: Read<Api.RESTGetAPIGuildScheduledEventResult, Api.RESTGetAPIGuildScheduledEventQuery>
    PATCH: Write<
      Api.RESTPatchAPIGuildScheduledEventResult,
      Api.RESTPatchAPIGuildScheduledEventJSONBody
    >
    DELETE: Write
  }
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}/exceptions': {
    POST: Write<Untyped, Untyped>
  }
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}/exceptions/{exception_id}': {
    PATCH: Write<Untyped, Untyped>
    DELETE: Write
  }
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}/users': {
    GET: Read<
      Api.RESTGetAPIGuildScheduledEventUsersResult,
      Api.RESTGetAPIGuildScheduledEventUsersQuery
    >
  }
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}/users/counts': {
    GET: Read<Untyped, Untyped>
  }
  '/guilds/{guild_id}/scheduled-events/{guild_scheduled_event_id}/{guild_scheduled_event_exception_id}/users': {
    GET: Read<
      Api.RESTGetAPIGuildScheduledEventUsersResult,
      Api.RESTGetAPIGuildScheduledEventUsersQuery
    >
  }
  '/stage-instances': {
    POST: Write<Api.RESTPostAPIStageInstanceResult, Api.RESTPostAPIStageInstanceJSONBody>
  }
  '/stage-instances/{channel_id}': {
    GET: Read<Api.RESTGetAPIStageInstanceResult>
    PATCH: Write<Api.RESTPatchAPIStageInstanceResult, Api.RESTPatchAPIStageInstanceJSONBody>
    DELETE: Write
  }
}
