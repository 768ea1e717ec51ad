import type { PermissionName } from '../../discord/permissions/flags.ts'
import type { Channel, Guild, Need } from '../guild.ts'

/** The two permissions of expressions and of events: for anybody's, and for one's own. */
export interface Rights {
  manage: PermissionName
  create: PermissionName
}

/**
 * What changing one takes, before its creator is known. A person needs Manage even for their own:
 * an approver is held to `needs` alone, and could otherwise approve a change to anybody's.
 */
export function toChangeAny({ manage, create }: Rights, channel?: Channel): Need[] {
  return [
    { of: 'caller', permissions: [manage], channel },
    { of: 'bot', anyOf: [manage, create], channel },
  ]
}

export function toChange(
  rights: Rights,
  guild: Guild,
  creatorId: string | undefined,
  channel?: Channel,
): Need[] {
  const isBots = creatorId === guild.bot.user.id
  return isBots ? toChangeAny(rights, channel) : [{ permissions: [rights.manage], channel }]
}

/** Throws at the first need that is not met. For needs that only a read can tell. */
export function demand(guild: Guild, needs: Need[]): void {
  for (const need of needs) {
    const lack = guild.lacks(need)
    if (lack) throw lack
  }
}
