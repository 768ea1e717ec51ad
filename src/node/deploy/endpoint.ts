import type { APIApplication } from 'discord-api-types/v10'
import { GuildhandError } from '../../runtime/errors.ts'
import { readVariables } from '../build/variables.ts'
import { type DoctorContext, note, ok } from '../doctor/finding.ts'
import { isEndpointOf, saveEndpoint } from '../doctor/worker.ts'
import { readApplication } from '../serve/application.ts'
import { keepTrying } from './address.ts'
import { askForMissingToken } from './bot-token.ts'
import { requireConsent } from './consent.ts'
import type { DeployOptions } from './options.ts'

const VERIFY_RETRY_MS = 10_000

export const GOING_BACK: string =
  'While it is set, guildhand serve and guildhand mcp get no commands or clicks over the Gateway.\n' +
  'To go back to them, run: npx guildhand deploy --clear-endpoint'

/** Asks before interactions are taken from whatever receives them now. */
export async function confirmMove(
  { interactions_endpoint_url: current }: APIApplication,
  botUrl: string,
  options: DeployOptions,
): Promise<void> {
  if (!current || isEndpointOf(botUrl, current)) return
  const consequence = `Discord sends this bot's interactions to ${current}, which will stop getting them.`
  await requireConsent(options, consequence)
}

export async function setEndpoint(
  context: DoctorContext,
  botUrl: string,
  { waitMs, onFinding }: DeployOptions,
): Promise<void> {
  const current = context.application?.interactions_endpoint_url
  if (isEndpointOf(botUrl, current)) return onFinding(ok(`It is ${current} already.`))
  const url = `${botUrl}/interactions`
  // A new name may reach Discord's resolvers later than it reached this machine's.
  const attempt = async () => {
    const saved = await saveEndpoint(context.env, url)
    if (saved) context.application = saved
    else onFinding(note('Discord could not verify it yet.'))
    return saved !== undefined
  }
  if (!(await keepTrying(Date.now() + waitMs, attempt, VERIFY_RETRY_MS))) {
    throw new GuildhandError(
      'WORKER_UNREACHABLE',
      `Discord could not verify ${url}, and kept the endpoint URL as it was. Check that the ` +
        'address is this Worker, and that no firewall rule or Cloudflare Access stands before it.',
    )
  }
  onFinding(ok(`Set it to ${url}, and Discord verified it.`))
  onFinding(note(GOING_BACK))
}

/** Has Discord send interactions over the Gateway again. It needs no project. */
export async function clearEndpoint(options: DeployOptions): Promise<void> {
  const { root, environment, dryRun, onFinding } = options
  const env = readVariables(root, environment)
  await askForMissingToken(env, options)
  const application = await readApplication(env)
  const { name, interactions_endpoint_url: current } = application
  if (!current) return onFinding(ok(`"${name}" has no endpoint URL.`))
  if (dryRun) return onFinding(note(`Would clear the endpoint URL of "${name}", ${current}.`))
  const saved = await saveEndpoint(env, null)
  if (!saved || saved.interactions_endpoint_url) {
    throw new GuildhandError(
      'DISCORD_REFUSED',
      'Discord kept the endpoint URL. Clear it under General Information in the Developer Portal.',
    )
  }
  onFinding(ok(`Cleared the endpoint URL of "${name}", which was ${current}.`))
  onFinding(
    note(
      'The Worker keeps its data, and still runs its schedules, its listeners and MCP.',
      'To give it the interactions again, run: npx guildhand deploy',
    ),
  )
}
