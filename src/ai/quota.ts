import type { Env } from '../runtime/env.ts'
import { GuildhandError } from '../runtime/errors.ts'
import type { AiConfig } from '../settings/ai.ts'
import { optionalSetting } from '../settings/variables.ts'
import { internalStore } from '../store/internal-store.ts'
import type { Store } from '../store/store.ts'

interface Quota {
  store: Store
  key: string
  limit: number | null
  whose: string
  setting: string
}

function isAllowedGuild(env: Env, guildId: string): boolean {
  return optionalSetting(env, 'ALLOWED_GUILDS')?.match(/\d+/g)?.includes(guildId) ?? true
}

/**
 * Counts one question against the daily limits, or throws. Questions from outside the bot's allowed
 * guilds share a single quota, since anybody can ask from there.
 */
export async function consumeQuota(
  env: Env,
  { limits }: AiConfig,
  { userId, guildId }: { userId?: string; guildId?: string },
): Promise<void> {
  const stores = internalStore(env, 'ai')
  const day = new Date().toISOString().slice(0, 10)
  const key = `questions:${day}`
  const quotas: Quota[] = []
  if (userId) {
    const store = stores.ofUser(userId)
    quotas.push({ store, key, limit: limits.userDaily, whose: 'Your', setting: 'user_daily' })
  }
  if (guildId && isAllowedGuild(env, guildId)) {
    const store = stores.ofGuild(guildId)
    quotas.push({
      store,
      key,
      limit: limits.guildDaily,
      whose: "This server's",
      setting: 'guild_daily',
    })
  } else {
    const { outsideDaily, guildDaily } = limits
    const [limit, setting] =
      outsideDaily === undefined ? [guildDaily, 'guild_daily'] : [outsideDaily, 'outside_daily']
    quotas.push({ store: stores.app, key, limit, whose: "The bot's", setting })
  }
  quotas.push({
    store: stores.app,
    key: `all-questions:${day}`,
    limit: limits.totalDaily ?? null,
    whose: "The bot's",
    setting: 'total_daily',
  })

  const spent: Quota[] = []
  for (const quota of quotas) {
    const { store, key, limit, whose, setting } = quota
    if (limit === null) continue
    spent.push(quota)
    if ((await store.increment(key, 1, { ttl: '2d' })) <= limit) continue
    await Promise.all(spent.map((each) => each.store.increment(each.key, -1)))
    throw new GuildhandError(
      'AI_LIMIT',
      `${whose} daily limit of ${limit} AI questions is used up until midnight UTC. ` +
        `The bot's owner can raise ai.limits.${setting} in config.toml.`,
    )
  }
}
