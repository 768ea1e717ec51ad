import type { Route } from '../../route.ts'
import { guildRoutes } from './guilds.ts'

export const peopleRoutes: Route[] = [guildRoutes].flat()
