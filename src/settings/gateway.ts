import type { GatewayPresenceUpdateData } from 'discord-api-types/v10'

/** `[gateway]`, as Discord takes it. */
export interface GatewayConfig {
  shards: number
  /** The intent bits that the listeners, the cache and the section itself need. */
  intents: number
  presence: GatewayPresenceUpdateData
  /**
   * Which interactions to answer when Discord sends them here, for want of an endpoint URL. Only
   * the build sets it. With "approvals", another program can have the application's commands.
   */
  interactions?: 'all' | 'approvals'
}
