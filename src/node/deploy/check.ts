import type { APIApplication } from 'discord-api-types/v10'
import { GuildhandError, hasCode } from '../../runtime/errors.ts'
import { optionalSetting, requiredSetting } from '../../settings/variables.ts'
import { buildProject } from '../build/index.ts'
import { type Registration, registerCommands, removalWarning } from '../build/register/index.ts'
import { readKnownGuilds, saveKnownGuilds } from '../build/register/known-guilds.ts'
import { type DoctorContext, note, ok, warning } from '../doctor/finding.ts'
import { type CheckName, runSomeChecks } from '../doctor/run-checks.ts'
import { secretsToUpload } from '../doctor/secrets-file.ts'
import { readWorkerConfig } from '../sandbox/wrangler-config.ts'
import { applicationSettings } from '../serve/application.ts'
import { askForMissingToken } from './bot-token.ts'
import { deployedSecrets } from './cloudflare.ts'
import { requireConsent } from './consent.ts'
import { type McpTokenPlan, planMcpToken } from './mcp-token.ts'
import type { DeployOptions } from './options.ts'
import { checkOwnership, ownershipMark } from './ownership.ts'
import { fileForSecrets, saveSecret } from './saved-secret.ts'
import type { WranglerProject } from './wrangler.ts'

/** All that is known, and agreed to, before anything changes. */
export interface DeployPlan {
  name: string
  application: APIApplication
  wrangler: WranglerProject
  secrets: Record<string, string>
  mcp: McpTokenPlan
  registration: Registration
}

/** Runs some of doctor's checks, shows what is wrong, and fails on a fault. */
export async function requireChecks(
  context: DoctorContext,
  names: CheckName[],
  { onFinding }: DeployOptions,
): Promise<void> {
  const findings = await runSomeChecks(context, names)
  for (const finding of findings) {
    if (finding.status === 'fault' || finding.status === 'warning') onFinding(finding)
  }
  if (findings.some(({ status }) => status === 'fault')) {
    throw new GuildhandError('CHECK_FAILED', 'Fix what is marked FAULT above.')
  }
}

/** Registers the commands. With `dryRun`, it only compares them. */
export async function register(
  { root, env, project }: DoctorContext,
  choices: { dryRun?: boolean; yes?: boolean },
): Promise<Registration> {
  const id = requiredSetting(env, 'DISCORD_APPLICATION_ID')
  const registration = await registerCommands({
    root,
    commands: project?.commands,
    variables: env,
    knownGuilds: readKnownGuilds(root, id),
    ...choices,
  })
  if (!choices.dryRun) saveKnownGuilds(root, id, registration.guilds ?? [])
  return registration
}

function saveTypedToken({ root, environment, env }: DoctorContext, options: DeployOptions): void {
  const file = fileForSecrets(root, environment)
  if (file) saveSecret(root, file, 'DISCORD_TOKEN', requiredSetting(env, 'DISCORD_TOKEN'))
  options.onFinding(
    file
      ? ok(`Saved the token in ${file}, which git ignores.`)
      : note('The token was not saved.', 'To be asked only once, have git ignore .dev.vars.'),
  )
}

/** Wrangler does not read .dev.vars, where people keep its credentials beside the others. */
function wranglerProject({ root, environment, env }: DoctorContext): WranglerProject {
  const names = ['CLOUDFLARE_API_TOKEN', 'CLOUDFLARE_ACCOUNT_ID'].filter((name) => env[name])
  const credentials = Object.fromEntries(names.map((name) => [name, String(env[name]).trim()]))
  return { root, environment: { ...environment, ...credentials } }
}

/** A dry run logs nobody in, and is still of use without an account. */
async function readDeployed(wrangler: WranglerProject, options: DeployOptions) {
  const { terminal, dryRun, onFinding } = options
  return deployedSecrets(wrangler, Boolean(terminal) && !dryRun).catch((error) => {
    if (!dryRun || !hasCode(error, 'NO_CLOUDFLARE_LOGIN')) throw error
    onFinding(warning('Cloudflare was not asked, so the Worker is taken as new.', error.message))
    return undefined
  })
}

async function checkLocally(context: DoctorContext, options: DeployOptions): Promise<void> {
  const { root, env } = context
  await requireChecks(context, ['settings'], options)
  await requireChecks(context, ['project'], options)
  // Doctor reads these only in checks that need the deployed Worker.
  for (const name of ['APPROVAL', 'APPROVAL_CHANNEL_ID', 'MCP_OAUTH', 'SAFETY'] as const) {
    optionalSetting(env, name)
  }
  if (context.origin?.startsWith('http:') && !optionalSetting(env, 'DISCORD_API_BASE')) {
    const fix = "Set PUBLIC_URL or --url to the Worker's public address, or leave both out."
    throw new GuildhandError('BAD_URL', `Discord cannot reach ${context.origin}. ${fix}`)
  }
  // Without a [build] command in its config, wrangler would upload whatever was built last.
  const { entryProblems } = await buildProject({ root })
  for (const problem of entryProblems) options.onFinding(warning(problem))

  const wasTyped = await askForMissingToken(env, options)
  await requireChecks(context, ['credentials'], options)
  if (wasTyped && !options.dryRun) saveTypedToken(context, options)
  await requireChecks(context, ['mcp', 'ai'], options)
}

/** Finds what would stop the deploy, and asks what must be asked, while nothing has changed. */
export async function planDeploy(
  context: DoctorContext,
  options: DeployOptions,
): Promise<DeployPlan> {
  const { root, env, origin } = context
  const { name, vars } = readWorkerConfig(root)
  await checkLocally(context, options)
  const application = context.application as APIApplication
  options.onFinding(ok(`The project builds, and the token is that of "${application.name}".`))

  const wrangler = wranglerProject(context)
  const deployed = await readDeployed(wrangler, options)
  if (deployed) await checkOwnership({ name, secrets: deployed, origin }, application, options)
  const registration = await register(context, { dryRun: true })
  const removals = removalWarning(registration.changes)
  if (removals) await requireConsent(options, removals, 'REMOVAL_NOT_CONFIRMED')

  // A token under [vars] reaches the Worker anyway, and a secret of that name would clash with it.
  const held = 'MCP_AUTH_TOKEN' in vars ? ['MCP_AUTH_TOKEN'] : deployed
  const mcp = planMcpToken(env, held, options)
  const { MCP_AUTH_TOKEN: _, ...own } = secretsToUpload(root, {
    ...applicationSettings(application),
    DISCORD_TOKEN: requiredSetting(env, 'DISCORD_TOKEN'),
  })
  const secrets = {
    ...own,
    ...(mcp.token && { MCP_AUTH_TOKEN: mcp.token }),
    ...ownershipMark(application),
  }
  return { name, application, wrangler, secrets, mcp, registration }
}
