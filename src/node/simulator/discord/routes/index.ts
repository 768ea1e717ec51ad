import type { Route } from '../route.ts'
import { applicationRoutes } from './application.ts'
import { applicationEmojiRoutes } from './application-emojis.ts'
import { auditLogRoutes } from './audit-log.ts'
import { autoModRoutes } from './auto-moderation.ts'
import { channelRoutes } from './channel/channels.ts'
import { overwriteRoutes } from './channel/overwrites.ts'
import { threadListRoutes } from './channel/thread-lists.ts'
import { threadRoutes } from './channel/threads.ts'
import { commandRoutes } from './commands.ts'
import { entitlementRoutes } from './entitlements.ts'
import { expressionRoutes } from './guild/expressions.ts'
import { guildRoutes } from './guild/guilds.ts'
import { incidentActionRoutes } from './guild/incident-actions.ts'
import { kickBanPruneRoutes } from './guild/kick-ban-prune.ts'
import { memberRoutes } from './guild/members.ts'
import { roleRoutes } from './guild/roles.ts'
import { guildSettingRoutes } from './guild/settings.ts'
import { interactionRoutes } from './interactions.ts'
import { inviteRoutes } from './invites.ts'
import { lobbyRoutes } from './lobbies.ts'
import { messageRoutes } from './message/messages.ts'
import { pinRoutes } from './message/pins.ts'
import { pollRoutes } from './message/polls.ts'
import { reactionRoutes } from './message/reactions.ts'
import { searchRoutes } from './message/search.ts'
import { roleConnectionRoutes } from './role-connections.ts'
import { scheduledEventRoutes } from './scheduled-events.ts'
import { stageRoutes } from './stage-instances.ts'
import { userRoutes } from './users.ts'
import { voiceRoutes } from './voice.ts'
import { webhookRoutes } from './webhooks.ts'

export const ROUTES: Route[] = [
  applicationEmojiRoutes,
  applicationRoutes,
  auditLogRoutes,
  autoModRoutes,
  channelRoutes,
  commandRoutes,
  entitlementRoutes,
  scheduledEventRoutes,
  expressionRoutes,
  guildRoutes,
  guildSettingRoutes,
  incidentActionRoutes,
  interactionRoutes,
  inviteRoutes,
  lobbyRoutes,
  memberRoutes,
  messageRoutes,
  overwriteRoutes,
  pinRoutes,
  pollRoutes,
  reactionRoutes,
  kickBanPruneRoutes,
  roleConnectionRoutes,
  roleRoutes,
  searchRoutes,
  stageRoutes,
  threadListRoutes,
  threadRoutes,
  userRoutes,
  voiceRoutes,
  webhookRoutes,
].flat()
