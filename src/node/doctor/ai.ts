import { cleanVariable } from '../../runtime/env.ts'
import { PROVIDER_ALIASES, type ProviderConfig } from '../../settings/ai.ts'
import { credentialIn } from './credentials.ts'
import {
  type DoctorContext,
  type Finding,
  type Findings,
  fault,
  NO_PROJECT,
  note,
  ok,
  warning,
} from './finding.ts'

/** Models that their makers have retired or deprecated, some of which another model now answers for. */
const RETIRED_MODELS: [host: string, model: RegExp, successor: string][] = [
  ['api.deepseek.com', /^deepseek-(chat|reasoner|v4-flash)/, 'deepseek-flash'],
  ['api.x.ai', /^grok-(3|4-0709|4-(1-)?fast.*|code-fast-1)$/, 'grok-4.3'],
  [
    'generativelanguage.googleapis.com',
    /^gemini-(2\.0-.*|2\.5-(pro|flash)|3-(pro|flash)-preview)$/,
    'gemini-3.8-flash',
  ],
]

const PUBLIC_BOT = warning(
  'Anyone can add this bot to a server, and each server gets its own allowance of AI questions, at your cost.',
  'Set total_daily under [ai.limits] in config.toml, or turn off Public Bot on the Bot page of the Developer Portal.',
)

function retiredModel(name: string, { url, model }: ProviderConfig): Finding[] {
  const { hostname } = new URL(url)
  return RETIRED_MODELS.filter(([host, retired]) => host === hostname && retired.test(model)).map(
    ([, , successor]) =>
      warning(
        `"${name}" uses ${model}, which its provider has retired or deprecated.`,
        `Set model = "${successor}" under [ai.providers.${name}] in config.toml.`,
      ),
  )
}

function keyFinding({ env, tryAi }: DoctorContext, use: string, variable: string): Finding {
  const key = cleanVariable(env, variable)
  const copyAgain = `Copy the key alone from the provider's site into ${variable}.`
  const reused = credentialIn(env, variable)
  if (reused) return fault(`${variable} is the same as ${reused}.`, copyAgain)
  if (/[^!-~]/.test(key)) return fault(`${variable} has a space or a stray character.`, copyAgain)
  const untried = tryAi ? '' : ' The provider was not asked: --try-ai does that.'
  if (key) return ok(`${use} has its key, ${variable}.${untried}`)
  return warning(
    `${use} is off unless the deployed Worker has ${variable}, which is not set here.`,
    `Put ${variable} in .dev.vars, or choose another provider in config.toml.`,
  )
}

export async function* checkAi(context: DoctorContext): Findings {
  const { project, uses, env, application, tryAi } = context
  if (!project) return yield NO_PROJECT
  // Tools such as summarize_channel use a provider even when no command does.
  if (!uses?.ai && !tryAi) return yield note('No command uses AI.')
  const { providers, routing, fallback, limits } = project.config.ai
  const nameOf = (name: string) =>
    Object.hasOwn(providers, name) ? name : (PROVIDER_ALIASES.get(name) ?? '')
  const variableOf = (name: string) => providers[nameOf(name)]?.apiKeyEnv
  context.hasAi = cleanVariable(env, variableOf(routing.chat) ?? '') !== ''
  const roles: [string, string][] = [
    ...Object.entries(routing),
    ...fallback.onCensored.map((name): [string, string] => ['fallback', name]),
  ]
  const usable = new Set<string>()
  // With no key for chat, the other roles are never reached.
  for (const [role, name] of roles.filter(([role]) => context.hasAi || role === 'chat')) {
    const variable = variableOf(name)
    const finding = variable
      ? keyFinding(context, `AI's ${role} ("${name}")`, variable)
      : warning(`The fallback "${name}" is not a provider.`, 'Correct on_censored in config.toml.')
    if (finding.status === 'ok') usable.add(nameOf(name))
    yield finding
  }
  for (const [name, provider] of Object.entries(providers)) yield* retiredModel(name, provider)
  if (application?.bot_public && typeof limits.totalDaily !== 'number') yield PUBLIC_BOT
  if (!tryAi) return
  const { tryProvider } = await import('./try-provider.ts')
  for (const name of usable) yield* await tryProvider(env, project.config.ai, name)
}
