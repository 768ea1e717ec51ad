import { type APIOverwrite, type APIUser, ChannelType, OverwriteType } from 'discord-api-types/v10'
import { fixedId, IDS } from './ids.ts'
import { type Bits, toBits } from './permission-bits.ts'
import { State } from './state.ts'
import type { Member, Role, SeededIds, SimChannel, SimGuild } from './types.ts'

const nulls = (fields: string) => Object.fromEntries(fields.split(' ').map((key) => [key, null]))

const EVERYONE = toBits(
  'ViewChannel',
  'SendMessages',
  'SendMessagesInThreads',
  'CreatePublicThreads',
  'EmbedLinks',
  'AttachFiles',
  'AddReactions',
  'ReadMessageHistory',
  'UseApplicationCommands',
  'UseExternalApps',
  'UseExternalEmojis',
  'SendPolls',
  'Connect',
  'Speak',
  'ChangeNickname',
  'CreateInstantInvite',
)
const MODERATORS = toBits(
  'KickMembers',
  'BanMembers',
  'ModerateMembers',
  'ManageMessages',
  'PinMessages',
  'ManageThreads',
  'ManageNicknames',
  'ViewAuditLog',
  'MuteMembers',
  'DeafenMembers',
  'MoveMembers',
)
const BOT = toBits(
  MODERATORS,
  'ManageGuild',
  'ManageChannels',
  'ManageRoles',
  'ManageWebhooks',
  'ManageEvents',
  'CreateEvents',
  'SetVoiceChannelStatus',
  'ManageGuildExpressions',
  'CreateGuildExpressions',
  'CreatePrivateThreads',
  'MentionEveryone',
  'SendTTSMessages',
  'UseExternalStickers',
  'UseSoundboard',
  'RequestToSpeak',
)

export function user(userId: string, username: string): APIUser {
  return {
    id: userId,
    username,
    discriminator: '0',
    ...nulls('avatar global_name primary_guild'),
    flags: 0,
    public_flags: 0,
  } as unknown as APIUser
}

function role(roleId: string, name: string, position: number, permissions: bigint): Role {
  return {
    id: roleId,
    guild_id: IDS.guild,
    name,
    position,
    permissions: String(permissions),
    color: 0,
    colors: { primary_color: 0, secondary_color: null, tertiary_color: null },
    hoist: false,
    managed: false,
    mentionable: false,
    icon: null,
    unicode_emoji: null,
    flags: 0 as Role['flags'],
  }
}

export function member(person: APIUser, ...roles: string[]): Member {
  return {
    guild_id: IDS.guild,
    user: person,
    roles,
    joined_at: '2025-01-01T00:00:00.000Z',
    ...nulls('avatar banner nick premium_since communication_disabled_until'),
    flags: 0 as Member['flags'],
    pending: false,
    mute: false,
    deaf: false,
  }
}

function staffOnly(name: Bits): APIOverwrite[] {
  const permission = toBits(name)
  const type = OverwriteType.Role
  const staff = [IDS.roles.moderators, IDS.roles.bot]
  return [
    { id: IDS.roles.everyone, type, allow: '0', deny: String(permission) },
    ...staff.map((roleId) => ({ id: roleId, type, allow: String(permission), deny: '0' })),
  ]
}

function channels(): SimChannel[] {
  const rows: [keyof SeededIds['channels'], ChannelType, Partial<SimChannel>?][] = [
    ['category', ChannelType.GuildCategory, { parent_id: null }],
    ['general', ChannelType.GuildText],
    [
      'announcements',
      ChannelType.GuildAnnouncement,
      { permission_overwrites: staffOnly('SendMessages') },
    ],
    ['mod-log', ChannelType.GuildText, { permission_overwrites: staffOnly('ViewChannel') }],
    ['rules', ChannelType.GuildText, { permission_overwrites: staffOnly('SendMessages') }],
    ['voice', ChannelType.GuildVoice, { bitrate: 64_000, user_limit: 0 }],
    ['forum', ChannelType.GuildForum, { available_tags: [] }],
  ]
  return rows.map(([name, type, extra], position) => ({
    id: IDS.channels[name],
    guild_id: IDS.guild,
    name,
    type,
    position,
    flags: 0,
    nsfw: false,
    parent_id: IDS.channels.category,
    permission_overwrites: [],
    ...extra,
  }))
}

function guild(): SimGuild {
  return {
    id: IDS.guild,
    name: 'Sandbox',
    owner_id: IDS.users.owner,
    ...nulls('icon description home_header splash discovery_splash banner application_id'),
    ...nulls('afk_channel_id widget_channel_id max_presences vanity_url_code incidents_data'),
    safety_alerts_channel_id: null,
    system_channel_id: IDS.channels.general,
    rules_channel_id: IDS.channels.rules,
    public_updates_channel_id: IDS.channels['mod-log'],
    features: ['COMMUNITY', 'NEWS'],
    region: 'deprecated',
    afk_timeout: 300,
    system_channel_flags: 0,
    widget_enabled: false,
    verification_level: 1,
    default_message_notifications: 1,
    mfa_level: 0,
    explicit_content_filter: 2,
    max_members: 500_000,
    max_stage_video_channel_users: 50,
    max_video_channel_users: 25,
    premium_tier: 0,
    premium_subscription_count: 0,
    premium_progress_bar_enabled: false,
    preferred_locale: 'en-US',
    nsfw: false,
    nsfw_level: 0,
    emojis: [],
    stickers: [],
  }
}

const byId = <Item extends { id: string }>(items: Item[]) =>
  new Map(items.map((item) => [item.id, item]))

/** One small guild with the bot in it. */
export function seedGuild(): State {
  const bot = { ...user(IDS.bot, 'guildhand'), bot: true }
  const owner = user(IDS.users.owner, 'owner')
  const moderator = user(IDS.users.moderator, 'moderator')
  const regular = user(IDS.users.member, 'member')
  const members = [
    member(bot, IDS.roles.bot),
    member(owner),
    member(moderator, IDS.roles.moderators),
    member(regular),
  ]
  const application = {
    id: IDS.application,
    name: 'Guildhand',
    description: '',
    owner,
    bot,
    bot_public: false,
    flags: 0,
    flags_new: '0',
    ...nulls('icon type team role_connections_verification_url'),
    interactions_endpoint_url: null,
    event_webhooks_url: null,
    integration_types_config: { 0: {}, 1: {} },
    redirect_uris: [],
    eligible_oauth2_scopes: [],
    explicit_content_filter: 0,
    approximate_guild_count: 1,
    approximate_user_install_count: 0,
    approximate_user_authorization_count: 0,
  }
  return Object.assign(new State(application), {
    users: byId([bot, owner, moderator, regular, user(IDS.users.stranger, 'stranger')]),
    guilds: byId([guild()]),
    channels: byId(channels()),
    roles: byId([
      role(IDS.roles.everyone, '@everyone', 0, EVERYONE),
      { ...role(IDS.roles.regulars, 'Regulars', 1, 0n), mentionable: true },
      role(IDS.roles.moderators, 'Moderators', 2, MODERATORS),
      { ...role(IDS.roles.bot, 'Guildhand', 3, BOT), managed: true, tags: { bot_id: IDS.bot } },
    ]),
    members: new Map(members.map((one) => [`${IDS.guild}:${one.user.id}`, one])),
  })
}

/** The ID, channel, author and content of each message that the guild starts with. */
export const FIRST_MESSAGES = [
  [fixedId(41), IDS.channels.rules, IDS.users.owner, 'Be kind. No spam.'],
  [fixedId(42), IDS.channels.general, IDS.users.owner, 'Welcome to the sandbox!'],
  [fixedId(43), IDS.channels.general, IDS.users.member, 'Glad to be here.'],
  [fixedId(44), IDS.channels['mod-log'], IDS.users.moderator, 'Only staff can read this.'],
] as const
