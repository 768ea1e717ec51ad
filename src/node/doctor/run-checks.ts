import { addressProblem } from '../../mcp/hub/address.ts'
import { cleanVariable, type Env } from '../../runtime/env.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { redact } from '../../runtime/redact.ts'
import { readVariables } from '../build/variables.ts'
import { ownMain, readWranglerFile } from '../build/wrangler-config.ts'
import { botPath } from '../sandbox/own-entry.ts'
import { readWorkerConfig } from '../sandbox/wrangler-config.ts'
import { checkAi } from './ai.ts'
import { checkApprovals } from './approvals.ts'
import { checkCredentials } from './credentials.ts'
import { type DoctorContext, type Finding, type Findings, fault, ok } from './finding.ts'
import { checkGuilds } from './guilds.ts'
import { checkIntents } from './intents.ts'
import { checkMcp, checkSignIn } from './mcp.ts'
import { inviteLink } from './permissions.ts'
import { checkCommands, checkProject } from './project.ts'
import { checkSafety } from './safety.ts'
import { checkEndpoint, checkHealth } from './worker.ts'

export interface DoctorOptions extends Pick<DoctorContext, 'root' | 'approve' | 'tryAi'> {
  url?: string
  environment?: Record<string, string | undefined>
  onCheck?(check: string): void
  onFinding?(finding: Finding): void
}

export interface DoctorReport {
  ok: boolean
  findings: (Finding & { check: string })[]
  invite: string | null
}

type DoctorCheck = (context: DoctorContext) => Findings | Iterable<Finding>

/** These run in order, because a check may use what earlier ones put in the context. */
const CHECKS = {
  settings: readSettings,
  project: checkProject,
  credentials: checkCredentials,
  worker: checkHealth,
  endpoint: checkEndpoint,
  commands: checkCommands,
  mcp: checkMcp,
  'sign-in': checkSignIn,
  ai: checkAi,
  intents: checkIntents,
  servers: checkGuilds,
  approvals: checkApprovals,
  safety: checkSafety,
} satisfies Record<string, DoctorCheck>

export type CheckName = keyof typeof CHECKS

/** The text is never quoted: it may be a secret given in the wrong place. */
function originOf(text: string, source: string): string {
  const isHost = /^[a-z\d.-]+\.[a-z]{2,}(\/|$)/.test(text)
  const url = URL.parse(isHost ? `https://${text}` : text)
  const problem = url ? addressProblem(url) : 'must be an address such as https://bot.example.com.'
  if (url && !problem) return url.origin
  throw new GuildhandError('BAD_URL', `${source} ${problem}`)
}

/** A deployed Worker has wrangler's `[vars]`, whatever a local file says. */
function readSettings(context: DoctorContext): Finding[] {
  const merge = (more: Env) => Object.assign(context.env, more)
  const steps = [
    () => merge(readVariables(context.root, context.environment)),
    () => merge(readWorkerConfig(context.root).vars),
    () => {
      const main = ownMain(context.root, readWranglerFile(context.root))
      context.botPath = botPath({ main }, context.env)
    },
    () => {
      const publicUrl = cleanVariable(context.env, 'PUBLIC_URL')
      if (!context.origin && publicUrl) context.origin = originOf(publicUrl, 'PUBLIC_URL')
    },
  ]
  const faults = steps.flatMap((step) => {
    try {
      step()
      return []
    } catch (error) {
      return fault(describeError(error))
    }
  })
  return faults.length > 0 ? faults : [ok("The variables and wrangler's config were read.")]
}

/** Names and messages come from other people's servers, and may hold terminal escape codes. */
export function printable(text: string, env: Env): string {
  return redact(text, env).replace(/(?!\n)\p{Cc}/gu, ' ')
}

export function printableFinding({ status, message, fix }: Finding, env: Env): Finding {
  return { status, message: printable(message, env), fix: fix && printable(fix, env) }
}

export function newContext(options: DoctorOptions): DoctorContext {
  const { root, url, approve, tryAi, environment = process.env } = options
  const env = { ...environment }
  return {
    root,
    environment,
    env,
    origin: url === undefined ? undefined : originOf(url.trim(), '--url'),
    botPath: '',
    tryAi,
    approve: approve && ((question) => approve(printable(question, env))),
  }
}

/** Runs each of these checks, whatever the earlier ones found. */
export async function runSomeChecks(
  context: DoctorContext,
  names: CheckName[],
  { onCheck, onFinding }: Pick<DoctorOptions, 'onCheck' | 'onFinding'> = {},
): Promise<DoctorReport['findings']> {
  const findings: DoctorReport['findings'] = []
  for (const check of names) {
    const add = (found: Finding) => {
      const finding = { check, ...printableFinding(found, context.env) }
      findings.push(finding)
      onFinding?.(finding)
    }
    onCheck?.(check)
    try {
      for await (const finding of CHECKS[check](context)) add(finding)
    } catch (error) {
      add(fault(describeError(error)))
    }
  }
  return findings
}

/** Runs every check. It changes nothing unless `approve` agrees. */
export async function runChecks(options: DoctorOptions): Promise<DoctorReport> {
  const context = newContext(options)
  const findings = await runSomeChecks(context, Object.keys(CHECKS) as CheckName[], options)
  const hasNoFault = findings.every(({ status }) => status !== 'fault')
  return { ok: hasNoFault, findings, invite: inviteLink(context) }
}
