import { findProvider } from '../../ai/models/providers.ts'
import { askProvider } from '../../ai/models/request.ts'
import type { AiContext } from '../../ai/models/types.ts'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { loggerOf } from '../../runtime/log.ts'
import type { AiConfig } from '../../settings/ai.ts'
import { type Finding, fault, ok, warning } from './finding.ts'

const MAX_TOKENS = 256
/** These say nothing against the settings. */
const PASSING_FAILURES = ['AI_RATE_LIMITED', 'AI_TIMEOUT']

/** Asks a provider one short question, as the Worker would. It gives nothing if there is no key. */
export async function tryProvider(env: Env, config: AiConfig, name: string): Promise<Finding[]> {
  // The provider's own words, with its key removed, are given only to the log.
  let said = ''
  const log = loggerOf((_level, _message, fields) => {
    said = `${fields?.status ? `HTTP ${fields.status}: ` : ''}${fields?.detail}`
  })
  const ai: AiContext = { env, config, log, warned: new Set() }
  const provider = findProvider(ai, name)
  if (!provider) return []
  const label = `"${provider.name}" (${provider.model})`
  try {
    await askProvider(ai, provider, {
      turns: [{ role: 'user', text: 'Reply with the word "ready".' }],
      images: new Map(),
      maxTokens: MAX_TOKENS,
      retry: false,
    })
    return [ok(`${label} answered.`)]
  } catch (error) {
    if (!(error instanceof GuildhandError)) throw error
    const message = `${label} gave no answer, with ${error.code}. ${said}`
    if (PASSING_FAILURES.includes(error.code)) return [warning(message, 'Try again in a minute.')]
    const fixes: Record<string, string> = {
      AI_BAD_KEY: `Put a current key in ${provider.apiKeyEnv}.`,
      AI_BAD_MODEL: `Set model to a current one under [ai.providers.${provider.name}] in config.toml.`,
      AI_NO_CREDIT: "Add credit on the provider's site.",
    }
    return [
      fault(message, fixes[error.code] ?? "Check the provider's url and spec in config.toml."),
    ]
  }
}
