import type { APIApplication } from 'discord-api-types/v10'
import { GuildhandError } from '../../runtime/errors.ts'
import { requireConsent } from './consent.ts'
import type { DeployOptions } from './options.ts'

/**
 * Cloudflare shows a secret's name and never its value, so the Worker's application is recorded in
 * the name of one. Unlike a variable, it outlasts a plain `wrangler deploy`. This is a stored
 * format, and the value is its version.
 */
const MARK = 'GUILDHAND_APPLICATION_'

export function ownershipMark({ id }: APIApplication): Record<string, string> {
  return { [MARK + id]: '1' }
}

interface ExistingWorker {
  name: string
  secrets: string[]
  /** Its address, if --url or PUBLIC_URL gives it. */
  origin?: string
}

function receivesInteractions({ name, origin }: ExistingWorker, application: APIApplication) {
  const endpoint = URL.parse(application.interactions_endpoint_url ?? '')
  if (!endpoint) return false
  const { hostname } = endpoint
  const isItsOwnName = hostname.startsWith(`${name}.`) && hostname.endsWith('.workers.dev')
  return isItsOwnName || endpoint.origin === origin
}

/** Keeps an upload from replacing another bot, or any other Worker that has the same name. */
export async function checkOwnership(
  worker: ExistingWorker,
  application: APIApplication,
  options: DeployOptions,
): Promise<void> {
  const { name, secrets } = worker
  if (secrets.includes(MARK + application.id)) return
  const other = secrets.find((secret) => secret.startsWith(MARK))
  if (other) {
    throw new GuildhandError(
      'WORKER_TAKEN',
      `The Worker "${name}" runs the application ${other.slice(MARK.length)}, and this token is ` +
        `that of "${application.name}" (${application.id}). Use the right token, or change ` +
        "`name` in wrangler's config. To hand the Worker and its data to this application, " +
        `first run: npx wrangler secret delete ${other}`,
    )
  }
  // A bot that was deployed with wrangler alone has no mark.
  if (secrets.includes('DISCORD_TOKEN') && receivesInteractions(worker, application)) return
  await requireConsent(
    options,
    `Your account has a Worker named "${name}", and nothing shows that it runs ` +
      `"${application.name}". Deploying replaces it, unless you change \`name\` in wrangler's config.`,
  )
}
