import { describeError } from '../../runtime/errors.ts'
import type { Registration } from '../build/register/index.ts'
import { type DoctorContext, note, ok } from '../doctor/finding.ts'
import { inviteLink } from '../doctor/permissions.ts'
import { fetchWorker } from '../doctor/requests.ts'
import { type CheckName, newContext, printable, printableFinding } from '../doctor/run-checks.ts'
import { hasServeData } from '../serve/left-data.ts'
import { chooseOrigin, keepTrying, waitForBot } from './address.ts'
import { type DeployPlan, planDeploy, register, requireChecks } from './check.ts'
import { rehearseUpload, upload } from './cloudflare.ts'
import { clearEndpoint, confirmMove, GOING_BACK, setEndpoint } from './endpoint.ts'
import type { DeployOptions } from './options.ts'
import { saveSecret } from './saved-secret.ts'

const STEPS = [
  'Check',
  'Upload',
  'Register the commands',
  'Set the endpoint URL',
  'Verify',
] as const
type Step = (typeof STEPS)[number]

const LIVE_CHECKS: CheckName[] = [
  'worker',
  'endpoint',
  'commands',
  'mcp',
  'sign-in',
  'intents',
  'servers',
  'approvals',
  'safety',
]

const DATA_STAYS = note(
  'What guildhand serve stored, jobs included, stays on this machine. To move it:',
  'While serve runs: npx guildhand data export moving.jsonl\n' +
    'Stop serve, and after the deploy: npx guildhand data import moving.jsonl --url <address>',
)

export interface DeployReport {
  /** Why the deploy stopped, and which steps were done. Undefined if it finished. */
  failure?: string
  /** The link shows even when verifying fails, since opening it is the fix for some faults. */
  invite?: string | null
  /** Set when every step is done. */
  live?: { name: string; url: string; hasMcp: boolean }
}

function describeChanges({ changes }: Registration): string {
  const describe = ({ action, command, guild }: Registration['changes'][number]) =>
    `${action} ${command}${guild ? ` in server ${guild}` : ''}`
  return changes.map(describe).join(', ')
}

async function rehearse(context: DoctorContext, plan: DeployPlan, options: DeployOptions) {
  const say = (message: string) => options.onFinding(note(message))
  const { origin, botPath } = context
  const current = plan.application.interactions_endpoint_url
  await rehearseUpload(plan.wrangler)
  say(`Would upload "${plan.name}" with the secrets ${Object.keys(plan.secrets).join(', ')}.`)
  say(plan.mcp.summary)
  const changes = describeChanges(plan.registration)
  say(changes ? `Would register the commands: ${changes}.` : 'The commands are up to date.')
  const address = origin ?? '<the address that wrangler reports>'
  say(`Would have Discord send interactions to ${address}${botPath}/interactions, and verify it.`)
  if (origin) await confirmMove(plan.application, origin + botPath, options)
  else if (current) say(`It is ${current} now. If that is another address, a deploy asks first.`)
  if (!current) say(GOING_BACK)
}

/** Gives the bot's address, once the upload answers there. */
async function uploadAndWait(context: DoctorContext, plan: DeployPlan, options: DeployOptions) {
  const { token, saveIn, summary } = plan.mcp
  // It is saved first, so that no failure leaves the Worker with a token that nobody has.
  if (token && saveIn) saveSecret(context.root, saveIn, 'MCP_AUTH_TOKEN', token)
  Object.assign(context.env, {
    MCP_AUTH_TOKEN: plan.mcp.isOn ? (token ?? context.env.MCP_AUTH_TOKEN) : '',
  })
  options.onFinding(note(summary))
  const targets = await upload(plan.wrangler, plan.secrets)
  options.onFinding(ok(`Uploaded "${plan.name}" with its secrets.`))

  context.origin ??= chooseOrigin(targets, plan.application.interactions_endpoint_url)
  const url = context.origin + context.botPath
  const deadline = Date.now() + options.waitMs
  await waitForBot(url, deadline, () => options.onFinding(note(`Waiting for ${url} to answer…`)))
  if (token) {
    // The version before this one answers for a few seconds more. Verifying reports a lasting refusal.
    const headers = { authorization: `Bearer ${token}` }
    const takesToken = async () => (await fetchWorker(`${url}/metrics`, { headers })).status === 200
    await keepTrying(deadline, takesToken)
  }
  return url
}

function describeFailure(error: unknown, step: Step): string {
  const index = STEPS.indexOf(step)
  return [
    describeError(error),
    '',
    `Done: ${STEPS.slice(0, index).join(', ') || 'nothing'}.`,
    `Not finished: ${STEPS.slice(index).join(', ')}.`,
    'It is safe to run this again.',
  ].join('\n')
}

/** Names come from Discord and messages from wrangler, so all that is shown is cleaned first. */
function withCleanOutput(options: DeployOptions, { env }: DoctorContext): DeployOptions {
  const { terminal, onFinding } = options
  return {
    ...options,
    onFinding: (finding) => onFinding(printableFinding(finding, env)),
    terminal: terminal && {
      ...terminal,
      confirm: (text) => terminal.confirm(printable(text, env)),
    },
  }
}

/** Takes a project live. Each step starts from what is there, so a second run finishes a first. */
export async function deploy(given: DeployOptions): Promise<DeployReport> {
  const context = newContext(given)
  const options = withCleanOutput(given, context)
  const report: DeployReport = {}
  let step: Step = 'Check'
  const begin = (next: Step) => {
    step = next
    options.onStep(`${STEPS.indexOf(next) + 1}/${STEPS.length} ${next}`)
  }
  try {
    begin('Check')
    const plan = await planDeploy(context, options)
    const isLeavingServe = hasServeData(context.root) && !plan.application.interactions_endpoint_url
    if (isLeavingServe) options.onFinding(DATA_STAYS)
    if (options.dryRun) {
      await rehearse(context, plan, options)
      return { invite: inviteLink({ ...context, hasMcp: context.hasMcp || plan.mcp.isOn }) }
    }
    begin('Upload')
    const url = await uploadAndWait(context, plan, options)

    begin('Register the commands')
    // This is asked first, because the commands belong to whatever has the endpoint URL.
    await confirmMove(plan.application, url, options)
    const agreed = plan.registration.changes.some(({ action }) => action === 'remove')
    const changes = describeChanges(await register(context, { yes: options.yes || agreed }))
    options.onFinding(ok(changes ? `Registered: ${changes}.` : 'They are up to date.'))

    begin('Set the endpoint URL')
    await setEndpoint(context, url, options)

    begin('Verify')
    await requireChecks(context, LIVE_CHECKS, options).finally(() => {
      report.invite = inviteLink(context)
    })
    options.onFinding(ok('The Worker is healthy, and Discord has its commands and its address.'))
    return { ...report, live: { name: plan.name, url, hasMcp: plan.mcp.isOn } }
  } catch (error) {
    return { ...report, failure: printable(describeFailure(error, step), context.env) }
  }
}

/** What `guildhand deploy --clear-endpoint` does in place of a deploy. */
export function runClearEndpoint(options: DeployOptions): Promise<void> {
  return clearEndpoint(withCleanOutput(options, newContext(options)))
}
