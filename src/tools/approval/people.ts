import { type Env, optionalSetting } from '../../config/settings.ts'
import { hasBotRights } from '../access.ts'
import { guildOf } from '../guilds.ts'
import { lookups } from '../lookup.ts'
import type { CallSite } from '../pipeline/site.ts'
import type { ApprovalList } from './records.ts'

const ACCEPTED = 2
const MAX_OWNERS = 10

/** The application's owner, or of a team, the members who may act for it. */
export async function ownerIds(env: Env): Promise<string[]> {
  const { owner, team } = await lookups(env).get('/applications/@me')
  if (!team) return owner ? [owner.id] : []
  const active = team.members.filter(
    ({ membership_state, role }) => membership_state === ACCEPTED && role !== 'read_only',
  )
  return [...new Set([team.owner_user_id, ...active.map(({ user }) => user.id)])]
}

/** Where a caller's approvals are asked for. */
export async function destinationOf(
  { env, access }: CallSite,
  guildId: string | undefined,
): Promise<Pick<ApprovalList, 'channelId' | 'userIds'>> {
  const { caller } = access
  const channelId = optionalSetting(env, 'APPROVAL_CHANNEL_ID')
  const isMembers = caller.kind === 'member' && !hasBotRights(access)
  // Another guild's members could not approve it there, and should not read of it.
  if (
    channelId &&
    (!isMembers || (await guildOf(env, { kind: 'channel', text: channelId })) === guildId)
  ) {
    return { channelId, userIds: [] }
  }
  return { userIds: isMembers ? [caller.userId] : (await ownerIds(env)).slice(0, MAX_OWNERS) }
}
