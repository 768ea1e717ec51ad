import type { Route } from '../../route.ts'
import { channelRoutes } from './channels.ts'

export const placeRoutes: Route[] = [channelRoutes].flat()
