import type * as Api from 'discord-api-types/v10'
import type { Read, Write } from './endpoint.ts'

export interface MessageRoutes {
  '/channels/{channel_id}/messages': {
    GET: Read<Api.RESTGetAPIChannelMessagesResult, Api.RESTGetAPIChannelMessagesQuery>
    POST: Write<Api.RESTPostAPIChannelMessageResult, Api.RESTPostAPIChannelMessageJSONBody>
  }
  '/channels/{channel_id}/messages/bulk-delete': {
    POST: Write<
      Api.RESTPostAPIChannelMessagesBulkDeleteResult,
      Api.RESTPostAPIChannelMessagesBulkDeleteJSONBody
    >
  }
  '/channels/{channel_id}/messages/pins': {
    GET: Read<Api.RESTGetAPIChannelMessagesPinsResult, Api.RESTGetAPIChannelMessagesPinsQuery>
  }
  '/channels/{channel_id}/messages/pins/{message_id}': { PUT: Write; DELETE: Write }
  '/channels/{channel_id}/messages/{message_id}': {
    GET: Read<Api.RESTGetAPIChannelMessageResult>
    PATCH: Write<Api.RESTPatchAPIChannelMessageResult, Api.RESTPatchAPIChannelMessageJSONBody>
    DELETE: Write
  }
  '/channels/{channel_id}/messages/{message_id}/crosspost': {
    POST: Write<Api.RESTPostAPIChannelMessageCrosspostResult>
  }
  '/channels/{channel_id}/messages/{message_id}/reactions': { DELETE: Write }
  '/channels/{channel_id}/messages/{message_id}/reactions/{emoji_name}': {
    GET: Read<
      Api.RESTGetAPIChannelMessageReactionUsersResult,
      Api.RESTGetAPIChannelMessageReactionUsersQuery
    >
    DELETE: Write
  }
  '/channels/{channel_id}/messages/{message_id}/reactions/{emoji_name}/@me': {
    PUT: Write
    DELETE: Write
  }
  '/channels/{channel_id}/messages/{message_id}/reactions/{emoji_name}/{user_id}': { DELETE: Write }
  '/channels/{channel_id}/messages/{message_id}/threads': {
    POST: Write<
      Api.RESTPostAPIChannelMessagesThreadsResult,
      Api.RESTPostAPIChannelMessagesThreadsJSONBody
    >
  }
  '/channels/{channel_id}/polls/{message_id}/answers/{answer_id}': {
    GET: Read<Api.RESTGetAPIPollAnswerVotersResult, Api.RESTGetAPIPollAnswerVotersQuery>
  }
  '/channels/{channel_id}/polls/{message_id}/expire': {
    POST: Write<Api.RESTPostAPIPollExpireResult>
  }
  '/channels/{channel_id}/typing': { POST: Write }
  '/guilds/{guild_id}/messages/search': {
    GET: Read<Api.RESTGetAPIGuildMessagesSearchResult, Api.RESTGetAPIGuildMessagesSearchQuery>
  }
}
