import type { Route } from '../route.ts'
import { applicationRoutes } from './application.ts'
import { channelRoutes } from './channels.ts'
import { commandRoutes } from './commands.ts'
import { guildRoutes } from './guilds.ts'
import { interactionRoutes } from './interactions.ts'
import { messageRoutes } from './messages.ts'
import { userRoutes } from './users.ts'

export const ROUTES: Route[] = [
  applicationRoutes,
  channelRoutes,
  commandRoutes,
  guildRoutes,
  interactionRoutes,
  messageRoutes,
  userRoutes,
].flat()
