import type { APIMessage } from 'discord-api-types/v10'

/** This field is in Discord's OpenAPI file, but not in discord-api-types. */
type Purchase = { purchase_notification?: { guild_product_purchase?: { product_name: string } } }

/** The line that Discord's apps draw for a notice, without its author's name. */
type Notice = string | ((message: APIMessage & Purchase) => string)

export interface MessageKind {
  /** Tools return this, so it never changes. */
  name: string
  /** Left out when a person or an app wrote the message. */
  notice?: Notice
  undeletable?: true
}

/** AutoMod and poll results keep their facts in the fields of one embed. */
function embedField({ embeds }: APIMessage, name: string): string | undefined {
  return embeds?.[0]?.fields?.find((field) => field.name === name)?.value
}

const withDetail = (line: string, detail: string | undefined) =>
  detail ? `${line}: ${detail}` : line

/** For these notices, `content` holds only the name, topic or time that completes the line. */
const withContent = (line: string) => (message: APIMessage) => withDetail(line, message.content)

const withMember = (line: string) => (message: APIMessage) =>
  withDetail(line, message.mentions?.[0]?.username)

function boost(level?: number): Notice {
  return ({ content }) => {
    const times = Number(content) > 1 ? ` ${content} times` : ''
    return `Boosted the server${times}${level ? `, which reached level ${level}` : ''}`
  }
}

function call({ call, timestamp }: APIMessage): string {
  if (!call?.ended_timestamp) return 'Started a call'
  const minutes = Math.round((Date.parse(call.ended_timestamp) - Date.parse(timestamp)) / 60_000)
  return `Started a call that lasted ${minutes} min`
}

function subscription({ role_subscription_data: data }: APIMessage): string {
  if (!data) return 'Bought a subscription'
  const verb = data.is_renewal ? 'Renewed' : 'Bought'
  return `${verb} the subscription ${data.tier_name}, in month ${data.total_months_subscribed}`
}

function pollResult(message: APIMessage): string {
  const field = (name: string) => embedField(message, name)
  const line = withDetail('A poll closed', field('poll_question_text'))
  const winner = field('victor_answer_text') ?? field('victor_answer_emoji_name')
  if (!winner) return `${line} (no winner)`
  return `${line} (${winner} won, with ${field('victor_answer_votes')} of ${field('total_votes')} votes)`
}

/** https://discord.com/developers/docs/resources/message#message-object-message-types */
export const MESSAGE_KINDS: Record<number, MessageKind> = {
  0: { name: 'Default' },
  1: { name: 'RecipientAdd', notice: withMember('Added a member'), undeletable: true },
  2: { name: 'RecipientRemove', notice: withMember('Removed a member'), undeletable: true },
  3: { name: 'Call', notice: call, undeletable: true },
  4: { name: 'ChannelNameChange', notice: withContent('Renamed the channel'), undeletable: true },
  5: { name: 'ChannelIconChange', notice: "Changed the channel's icon", undeletable: true },
  6: {
    name: 'ChannelPinnedMessage',
    notice: (message) => withDetail('Pinned a message', message.message_reference?.message_id),
  },
  7: { name: 'UserJoin', notice: 'Joined the server' },
  8: { name: 'GuildBoost', notice: boost() },
  9: { name: 'GuildBoostTier1', notice: boost(1) },
  10: { name: 'GuildBoostTier2', notice: boost(2) },
  11: { name: 'GuildBoostTier3', notice: boost(3) },
  12: { name: 'ChannelFollowAdd', notice: withContent('Had this channel follow another') },
  14: { name: 'GuildDiscoveryDisqualified', notice: 'The server was removed from Discovery' },
  15: { name: 'GuildDiscoveryRequalified', notice: 'The server is back in Discovery' },
  16: {
    name: 'GuildDiscoveryGracePeriodInitialWarning',
    notice: 'First warning: the server is too quiet for Discovery',
  },
  17: {
    name: 'GuildDiscoveryGracePeriodFinalWarning',
    notice: 'Last warning: the server is too quiet for Discovery',
  },
  18: { name: 'ThreadCreated', notice: withContent('Started a thread') },
  19: { name: 'Reply' },
  20: { name: 'ChatInputCommand' },
  21: {
    name: 'ThreadStarterMessage',
    notice: ({ referenced_message: original }) =>
      `Started this thread from a message${original ? '' : ' that Discord could not load'}`,
    undeletable: true,
  },
  22: { name: 'GuildInviteReminder', notice: 'A reminder to invite people' },
  23: { name: 'ContextMenuCommand' },
  24: {
    name: 'AutoModerationAction',
    notice: (message) => withDetail('An AutoMod alert', embedField(message, 'rule_name')),
  },
  25: { name: 'RoleSubscriptionPurchase', notice: subscription },
  26: { name: 'InteractionPremiumUpsell', notice: 'This command needs a paid upgrade' },
  27: { name: 'StageStart', notice: withContent('Started the stage') },
  28: { name: 'StageEnd', notice: withContent('Ended the stage') },
  29: { name: 'StageSpeaker', notice: 'Became a speaker' },
  30: { name: 'StageRaiseHand', notice: 'Asked to speak' },
  31: { name: 'StageTopic', notice: withContent("Changed the stage's topic") },
  32: {
    name: 'GuildApplicationPremiumSubscription',
    notice: ({ application }) => withDetail('Upgraded an app for the server', application?.name),
  },
  36: {
    name: 'GuildIncidentAlertModeEnabled',
    notice: ({ content }) => `Turned on security actions${content ? ` until ${content}` : ''}`,
  },
  37: { name: 'GuildIncidentAlertModeDisabled', notice: 'Turned off security actions' },
  38: { name: 'GuildIncidentReportRaid', notice: 'Reported a raid' },
  39: { name: 'GuildIncidentReportFalseAlarm', notice: 'Reported a false alarm' },
  44: {
    name: 'PurchaseNotification',
    notice: ({ purchase_notification: purchase }) =>
      withDetail('Bought a product', purchase?.guild_product_purchase?.product_name),
  },
  46: { name: 'PollResult', notice: pollResult },
  55: { name: 'HdStreamingUpgraded', notice: 'Turned on HD streaming' },
}

/** A type that Discord added later is named by its number. */
export function kindOf({ type }: Pick<APIMessage, 'type'>): MessageKind {
  return MESSAGE_KINDS[type] ?? { name: String(type), notice: 'A notice of an unknown kind' }
}

export function noticeOf(message: APIMessage): string | undefined {
  const { notice } = kindOf(message)
  return typeof notice === 'function' ? notice(message) : notice
}
