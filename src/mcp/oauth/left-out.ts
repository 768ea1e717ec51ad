import type { Env } from '../../runtime/env.ts'
import { setUpError, setUpProblems } from './set-up.ts'

// The build puts this in place of index.ts when the project binds no OAUTH_KV.

const NOT_BUILT =
  "Sign-in was left out of this build, since the project's wrangler.toml does not name OAUTH_KV. " +
  'Name it there, if only in a comment, and deploy again.'

function refuse(_request: Request, env: Env): never {
  const problems = setUpProblems(env)
  throw setUpError(problems.length > 0 ? problems : [NOT_BUILT])
}

export { refuse as admitMember, refuse as serveOAuth }
