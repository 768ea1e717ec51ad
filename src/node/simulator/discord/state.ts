import type * as api from 'discord-api-types/v10'
import type { UnknownRecord } from '../../../runtime/unknown-record.ts'
import type * as types from './types.ts'

/** Everything Discord stores. Maps are keyed by ID, except members and bans: `guildId:userId`. */
export class State {
  application: types.Application
  users = new Map<string, api.APIUser>()
  guilds = new Map<string, types.SimGuild>()
  channels = new Map<string, types.SimChannel>()
  roles = new Map<string, types.Role>()
  members = new Map<string, types.Member>()
  bans = new Map<string, types.InGuild<api.APIBan>>()
  messages = new Map<string, types.SimMessage>()
  commands = new Map<string, types.SimCommand>()
  /** Uploads, by attachment ID. */
  files = new Map<string, types.UploadedFile>()
  /** IDs of the users who refuse direct messages. */
  closedDms = new Set<string>()
  /** The privileged intents that are switched on in the Developer Portal. */
  intents = new Set<'members' | 'presences' | 'content'>(['members', 'content'])
  /**
   * What becomes of a deleted role's or channel's ID in AutoMod, onboarding, the welcome screen and
   * the guild's settings. Discord's documentation does not say, so a bot should work with both.
   */
  deletedReferences: 'kept' | 'dropped' = 'kept'
  webhooks = new Map<string, api.APIWebhook>()
  invites = new Map<string, api.APIExtendedInvite>()
  emojis = new Map<string, types.InGuild<api.APIEmoji>>()
  applicationEmojis = new Map<string, api.APIEmoji>()
  stickers = new Map<string, api.APISticker>()
  sounds = new Map<string, api.APISoundboardSound>()
  scheduledEvents = new Map<string, api.APIGuildScheduledEvent & { attendees: string[] }>()
  stageInstances = new Map<string, api.APIStageInstance>()
  autoModRules = new Map<string, api.APIAutoModerationRule>()
  auditLog = new Map<string, types.InGuild<api.APIAuditLogEntry>>()
  entitlements = new Map<string, api.APIEntitlement>()
  skus = new Map<string, api.APISKU>()
  lobbies = new Map<string, UnknownRecord>()
  roleConnectionMetadata: api.APIApplicationRoleConnectionMetadata[] = []
  /** What the application has told Discord for linked roles, by user ID. */
  roleConnections = new Map<string, api.APIApplicationRoleConnection>()
  commandPermissions = new Map<string, api.APIGuildApplicationCommandPermissions>()
  /** By `guildId:userId`. */
  voiceStates = new Map<string, api.APIVoiceState>()
  /** By channel ID. No REST route reads these. */
  voiceChannelStatuses = new Map<string, string>()
  /** User IDs, by thread ID. */
  threadMembers = new Map<string, Set<string>>()
  /** User IDs, by `messageId:emoji`. */
  reactions = new Map<string, Set<string>>()
  /** The IDs of the users whom a message notified, by its ID. */
  pinged = new Map<string, Set<string>>()
  /** User IDs, by `messageId:answerId`. */
  pollVotes = new Map<string, Set<string>>()
  /** When each pinned message was pinned. */
  pins = new Map<string, string>()
  /** By `guildId:welcome-screen` and `guildId:onboarding`. */
  guildPages = new Map<string, UnknownRecord>()

  constructor(application: types.Application) {
    this.application = application
  }
}
