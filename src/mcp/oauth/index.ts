import { loadOnce } from '../../runtime/load-once.ts'

export { admitMember } from './admit-member.ts'
export { serveOAuth } from './endpoint.ts'

// These load the OAuth provider, which is large, so only the shared object calls them.
export const loadMembers: () => Promise<typeof import('./authenticate-member.ts')> = loadOnce(
  () => import('./authenticate-member.ts'),
)
export const loadRoutes: () => Promise<typeof import('./routes.ts')> = loadOnce(
  () => import('./routes.ts'),
)
