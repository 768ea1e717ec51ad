import type { Env } from '../../runtime/env.ts'
import { describeError } from '../../runtime/errors.ts'
import { HttpError } from '../../runtime/http.ts'
import { requiredSetting } from '../../settings/variables.ts'
import { LOOPBACK_HOSTS } from '../auth.ts'

/** Describes each setting or binding that sign-in needs and that is missing. */
export function setUpProblems(env: Env): string[] {
  const problems: string[] = []
  for (const name of ['DISCORD_CLIENT_SECRET', 'PUBLIC_URL'] as const) {
    try {
      requiredSetting(env, name)
    } catch (error) {
      problems.push(describeError(error))
    }
  }
  if (typeof (env.OAUTH_KV as KVNamespace | undefined)?.get !== 'function') {
    problems.push(
      'The OAUTH_KV binding is missing. Add this at the top of wrangler.toml, and deploy: ' +
        'kv_namespaces = [{ binding = "OAUTH_KV" }]',
    )
  }
  return problems
}

export function setUpError(problems: string[]): HttpError {
  const message = ['MCP_OAUTH is on, but sign-in is not set up.', ...problems].join('\n')
  return new HttpError(503, 'SIGN_IN_INCOMPLETE', message)
}

/** `PUBLIC_URL`, with no trailing slash. If settings are missing, the error lists them all. */
export function publicOrigin(env: Env): string {
  const problems = setUpProblems(env)
  if (problems.length > 0) throw setUpError(problems)
  const { origin, protocol, hostname } = new URL(requiredSetting(env, 'PUBLIC_URL'))
  if (protocol !== 'https:' && !LOOPBACK_HOSTS.includes(hostname)) {
    throw setUpError(['PUBLIC_URL must begin with https://, since tokens are sent to it.'])
  }
  return origin
}
