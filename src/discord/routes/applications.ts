import type * as Api from 'discord-api-types/v10'
import type { Read, Write } from './endpoint.ts'

export interface ApplicationRoutes {
  '/applications/@me': {
    GET: Read<Api.APIApplication>
    PATCH: Write<Api.APIApplication, Api.RESTPatchCurrentApplicationJSONBody>
  }
  '/applications/{application_id}': {
    GET: Read<Api.APIApplication>
    PATCH: Write<Api.APIApplication, Api.RESTPatchCurrentApplicationJSONBody>
  }
  '/applications/{application_id}/activity-instances/{instance_id}': {
    GET: Read<Api.RESTGetAPIApplicationActivityInstanceResult>
  }
  '/applications/{application_id}/attachment': { POST: Write<{ attachment: Api.APIAttachment }> }
  '/applications/{application_id}/commands': {
    GET: Read<Api.RESTGetAPIApplicationCommandsResult, Api.RESTGetAPIApplicationCommandsQuery>
    PUT: Write<Api.RESTPutAPIApplicationCommandsResult, Api.RESTPutAPIApplicationCommandsJSONBody>
    POST: Write<
      Api.RESTPostAPIApplicationCommandsResult,
      Api.RESTPostAPIApplicationCommandsJSONBody
    >
  }
  '/applications/{application_id}/commands/{command_id}': {
    GET: Read<Api.RESTGetAPIApplicationCommandResult>
    PATCH: Write<
      Api.RESTPatchAPIApplicationCommandResult,
      Api.RESTPatchAPIApplicationCommandJSONBody
    >
    DELETE: Write
  }
  '/applications/{application_id}/entitlements': {
    GET: Read<Api.RESTGetAPIEntitlementsResult, Api.RESTGetAPIEntitlementsQuery>
    POST: Write<Api.RESTPostAPIEntitlementResult, Api.RESTPostAPIEntitlementJSONBody>
  }
  '/applications/{application_id}/entitlements/{entitlement_id}': {
    GET: Read<Api.RESTGetAPIEntitlementResult>
    DELETE: Write
  }
  '/applications/{application_id}/entitlements/{entitlement_id}/consume': { POST: Write }
  '/applications/{application_id}/guilds/{guild_id}/commands': {
    GET: Read<
      Api.RESTGetAPIApplicationGuildCommandsResult,
      Api.RESTGetAPIApplicationGuildCommandsQuery
    >
    PUT: Write<
      Api.RESTPutAPIApplicationGuildCommandsResult,
      Api.RESTPutAPIApplicationGuildCommandsJSONBody
    >
    POST: Write<
      Api.RESTPostAPIApplicationGuildCommandsResult,
      Api.RESTPostAPIApplicationGuildCommandsJSONBody
    >
  }
  '/applications/{application_id}/guilds/{guild_id}/commands/permissions': {
    GET: Read<Api.RESTGetAPIGuildApplicationCommandsPermissionsResult>
  }
  '/applications/{application_id}/guilds/{guild_id}/commands/{command_id}': {
    GET: Read<Api.RESTGetAPIApplicationGuildCommandResult>
    PATCH: Write<
      Api.RESTPatchAPIApplicationGuildCommandResult,
      Api.RESTPatchAPIApplicationGuildCommandJSONBody
    >
    DELETE: Write
  }
  '/applications/{application_id}/guilds/{guild_id}/commands/{command_id}/permissions': {
    GET: Read<Api.RESTGetAPIApplicationCommandPermissionsResult>
  }
  '/applications/{application_id}/role-connections/metadata': {
    GET: Read<Api.RESTGetAPIApplicationRoleConnectionMetadataResult>
    PUT: Write<
      Api.RESTPutAPIApplicationRoleConnectionMetadataResult,
      Api.RESTPutAPIApplicationRoleConnectionMetadataJSONBody
    >
  }
  '/applications/{application_id}/skus': { GET: Read<Api.RESTGetAPISKUsResult> }
  '/gateway': { GET: Read<Api.RESTGetAPIGatewayResult> }
  '/gateway/bot': { GET: Read<Api.RESTGetAPIGatewayBotResult> }
  '/oauth2/applications/@me': { GET: Read<Api.RESTGetAPIOAuth2CurrentApplicationResult> }
  '/skus/{sku_id}/subscriptions': {
    GET: Read<Api.RESTGetAPISKUSubscriptionsResult, Api.RESTGetAPISKUSubscriptionsQuery>
  }
  '/skus/{sku_id}/subscriptions/{subscription_id}': {
    GET: Read<Api.RESTGetAPISKUSubscriptionResult, { user_id?: string }>
  }
}
