import type { Env } from '../../runtime/env.ts'
import { loadOnce } from '../../runtime/load-once.ts'

// The OAuth provider is large, so only the parts that need it load it.

export { admitMember } from './admit-member.ts'

export const loadMembers: () => Promise<typeof import('./authenticate-member.ts')> = loadOnce(
  () => import('./authenticate-member.ts'),
)

export async function serveOAuth(
  request: Request,
  env: Env,
  context: ExecutionContext,
): Promise<Response> {
  return (await import('./routes.ts')).serveOAuth(request, env, context)
}
