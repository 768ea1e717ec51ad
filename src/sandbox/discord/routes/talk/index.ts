import type { Route } from '../../route.ts'
import { messageRoutes } from './messages.ts'

export const talkRoutes: Route[] = [messageRoutes].flat()
