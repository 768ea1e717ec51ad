import type * as Api from 'discord-api-types/v10'
import type { Read, Write } from './endpoint.ts'

export interface ExpressionRoutes {
  '/applications/{application_id}/emojis': {
    GET: Read<Api.RESTGetAPIApplicationEmojisResult>
    POST: Write<Api.RESTPostAPIApplicationEmojiResult, Api.RESTPostAPIApplicationEmojiJSONBody>
  }
  '/applications/{application_id}/emojis/{emoji_id}': {
    GET: Read<Api.RESTGetAPIApplicationEmojiResult>
    PATCH: Write<Api.RESTPatchAPIApplicationEmojiResult, Api.RESTPatchAPIApplicationEmojiJSONBody>
    DELETE: Write
  }
  '/channels/{channel_id}/send-soundboard-sound': {
    POST: Write<undefined, Api.RESTPostAPISoundboardSendSoundJSONBody>
  }
  '/guilds/{guild_id}/emojis': {
    GET: Read<Api.RESTGetAPIGuildEmojisResult>
    POST: Write<Api.RESTPostAPIGuildEmojiResult, Api.RESTPostAPIGuildEmojiJSONBody>
  }
  '/guilds/{guild_id}/emojis/{emoji_id}': {
    GET: Read<Api.RESTGetAPIGuildEmojiResult>
    PATCH: Write<Api.RESTPatchAPIGuildEmojiResult, Api.RESTPatchAPIGuildEmojiJSONBody>
    DELETE: Write
  }
  '/guilds/{guild_id}/soundboard-sounds': {
    GET: Read<Api.RESTGetAPIGuildSoundboardSoundsResult>
    POST: Write<
      Api.RESTPostAPIGuildSoundboardSoundResult,
      Api.RESTPostAPIGuildSoundboardSoundJSONBody
    >
  }
  '/guilds/{guild_id}/soundboard-sounds/{sound_id}': {
    GET: Read<Api.RESTGetAPIGuildSoundboardSoundResult>
    PATCH: Write<
      Api.RESTPatchAPIGuildSoundboardSoundResult,
      Api.RESTPatchAPIGuildSoundboardSoundJSONBody
    >
    DELETE: Write
  }
  '/guilds/{guild_id}/stickers': {
    GET: Read<Api.RESTGetAPIGuildStickersResult>
    POST: Write<Api.APISticker, Omit<Api.RESTPostAPIGuildStickerFormDataBody, 'file'>>
  }
  '/guilds/{guild_id}/stickers/{sticker_id}': {
    GET: Read<Api.RESTGetAPIGuildStickerResult>
    PATCH: Write<Api.RESTPatchAPIGuildStickerResult, Api.RESTPatchAPIGuildStickerJSONBody>
    DELETE: Write
  }
  '/soundboard-default-sounds': { GET: Read<Api.RESTGetAPISoundboardDefaultSoundsResult> }
  '/sticker-packs': { GET: Read<Api.RESTGetStickerPacksResult> }
  '/sticker-packs/{pack_id}': { GET: Read<Api.RESTGetAPIStickerPackResult> }
  '/stickers/{sticker_id}': { GET: Read<Api.RESTGetAPIStickerResult> }
}
