import { GuildhandError } from '../../runtime/errors.ts'
import { runWrangler, type WranglerProject } from './wrangler.ts'

// Wrangler gives these failures no code, so they are known by their words. If the words change,
// the deploy stops with wrangler's own message.
const NO_SUCH_WORKER = /Worker "[^"]+".* not found/
const NEEDS_A_PERSON = /non-interactive/
const NO_LOGIN = /necessary to set a CLOUDFLARE_API_TOKEN/
const NO_SUBDOMAIN = /register a workers\.dev subdomain/i

const LIST_SECRETS = ['secret', 'list', '--format']

/**
 * The names of the deployed Worker's secrets, or undefined if there is no such Worker. With
 * `canAsk`, wrangler may log the person in, and have them choose an account.
 */
export async function deployedSecrets(
  project: WranglerProject,
  canAsk: boolean,
): Promise<string[] | undefined> {
  const { failure, stdout } = await runWrangler(project, [...LIST_SECRETS, 'json'], 'captured')
  if (!failure) {
    // Wrangler may say something else first, such as which account it uses.
    const secrets: { name: string }[] = JSON.parse(stdout.slice(stdout.search(/^\[/m)))
    return secrets.map(({ name }) => name)
  }
  if (NO_SUCH_WORKER.test(failure)) return undefined
  if (canAsk && NEEDS_A_PERSON.test(failure)) {
    // Wrangler remembers both answers. Any error of this run shows in the next.
    await runWrangler(project, [...LIST_SECRETS, 'pretty'], 'questionsOnly')
    return deployedSecrets(project, false)
  }
  if (!NO_LOGIN.test(failure)) {
    throw new GuildhandError('WRANGLER_FAILED', `Wrangler could not read the Worker.\n${failure}`)
  }
  throw new GuildhandError(
    'NO_CLOUDFLARE_LOGIN',
    'Wrangler is not logged in to Cloudflare. Run npx wrangler login in a terminal, or set ' +
      'CLOUDFLARE_API_TOKEN to a token made from the "Edit Cloudflare Workers" template at ' +
      'https://dash.cloudflare.com/profile/api-tokens, and CLOUDFLARE_ACCOUNT_ID to your account.',
  )
}

function uploadFailure(failure: string): GuildhandError {
  const message = NO_SUBDOMAIN.test(failure)
    ? 'Your Cloudflare account has no workers.dev subdomain yet. Choose one at the link above, ' +
      'or run this in a terminal, where wrangler asks for it.'
    : `Wrangler failed: ${failure}`
  return new GuildhandError('WRANGLER_FAILED', message)
}

/** Has wrangler bundle the Worker as for an upload. It sends nothing. */
export async function rehearseUpload(project: WranglerProject): Promise<void> {
  const { failure } = await runWrangler(project, ['deploy', '--dry-run'], 'captured')
  if (failure) throw uploadFailure(failure)
}

/** Uploads the code and the secrets as one version, and gives wrangler's list of where it runs. */
export async function upload(
  project: WranglerProject,
  secrets: Record<string, string>,
): Promise<string[]> {
  const { failure, deployed } = await runWrangler(project, ['deploy'], 'shown', secrets)
  if (failure) throw uploadFailure(failure)
  // Wrangler also exits with 0 when the person answers no to one of its questions.
  if (!deployed?.version_id) throw new GuildhandError('CANCELLED', 'Wrangler uploaded nothing.')
  return deployed.targets ?? []
}
