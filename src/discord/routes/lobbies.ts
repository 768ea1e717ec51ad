import type * as Api from 'discord-api-types/v10'
import type { Read, Untyped, Write } from './endpoint.ts'

export interface LobbyRoutes {
  '/lobbies': {
    PUT: Write<Api.RESTPostAPILobbyResult, Untyped>
    POST: Write<Api.RESTPostAPILobbyResult, Api.RESTPostAPILobbyJSONBody>
  }
  '/lobbies/{lobby_id}': {
    GET: Read<Api.RESTGetAPILobbyResult>
    PATCH: Write<Api.RESTPatchAPILobbyResult, Api.RESTPatchAPILobbyJSONBody>
    DELETE: Write
  }
  '/lobbies/{lobby_id}/channel-linking': { PATCH: Write<Untyped, Untyped> }
  '/lobbies/{lobby_id}/members/bulk': { POST: Write<Untyped[], Untyped[]> }
  '/lobbies/{lobby_id}/members/{user_id}': {
    PUT: Write<Api.RESTPutAPILobbyMemberResult, Api.RESTPutAPILobbyMemberJSONBody>
    DELETE: Write
  }
  '/lobbies/{lobby_id}/members/{user_id}/invites': { POST: Write<Untyped, Untyped> }
  '/lobbies/{lobby_id}/messages': { GET: Read<Untyped[], Untyped>; POST: Write<Untyped, Untyped> }
  '/lobbies/{lobby_id}/messages/{message_id}/moderation-metadata': {
    PUT: Write<undefined, Record<string, string>>
  }
}
