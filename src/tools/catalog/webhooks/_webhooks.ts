import type { APIWebhook } from 'discord-api-types/v10'
import { refuse } from '../../errors.ts'
import type { Channel, Guild, Need } from '../../guild.ts'

export function channelOf(webhook: APIWebhook, guild: Guild): Channel {
  return (
    guild.channels.find(({ id }) => id === webhook.channel_id) ??
    refuse('NOT_FOUND', 'That webhook is in no channel that you can view. See list_webhooks.')
  )
}

/** Manage Webhooks counts in the webhook's own channel, which no parameter names. */
export function toManage(webhook: APIWebhook, guild: Guild): Need {
  return { permissions: ['ManageWebhooks'], channel: channelOf(webhook, guild) }
}
