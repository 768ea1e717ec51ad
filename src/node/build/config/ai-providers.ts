import { isRecord, type UnknownRecord } from '../../../runtime/unknown-record.ts'
import { PROVIDER_DEFAULTS, type ProviderConfig } from '../../../settings/ai.ts'
import type { Place } from '../problems.ts'
import { type Check, flag, matching, numberIn, oneOf, shape } from '../rules/checks.ts'
import type { SectionContext } from './section.ts'

const DEEPSEEK = { url: 'https://api.deepseek.com/chat/completions', apiKeyEnv: 'DEEPSEEK_API_KEY' }

const DEFAULT_PROVIDERS: Record<string, ProviderConfig> = {
  deepseek_chat: { ...PROVIDER_DEFAULTS, ...DEEPSEEK, model: 'deepseek-flash', maxTokens: 8192 },
  deepseek_reasoner: {
    ...PROVIDER_DEFAULTS,
    ...DEEPSEEK,
    model: 'deepseek-v4-pro',
    maxTokens: 65_536,
    timeoutSecs: 300,
    supportsTools: false,
    isReasoner: true,
  },
  gemini_flash: {
    ...PROVIDER_DEFAULTS,
    url: 'https://generativelanguage.googleapis.com/v1beta/openai/chat/completions',
    model: 'gemini-3.8-flash',
    apiKeyEnv: 'GEMINI_API_KEY',
    maxTokens: 16_384,
    supportsVision: true,
  },
  grok: {
    ...PROVIDER_DEFAULTS,
    url: 'https://api.x.ai/v1/chat/completions',
    model: 'grok-4.3',
    apiKeyEnv: 'GROK_API_KEY',
    maxTokens: 16_384,
  },
}

const ANTHROPIC_URL = 'https://api.anthropic.com/v1/messages'
const ANTHROPIC_DEFAULTS = { spec: 'anthropic', authHeader: 'x-api-key', authScheme: '' }

const REQUIRED = ['url', 'model', 'api_key_env', 'max_tokens']
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/
/** API keys are long and mix lowercase letters with digits. Variable names rarely do. */
const LIKE_A_KEY = /^(?=.*[a-z])(?=.*\d).{30,}$/

function isEndpoint(text: string): boolean {
  const url = URL.parse(text)
  return !!url && /^https?:$/.test(url.protocol) && !url.username && !url.password
}

const printable = matching(/^[ -~]*$/, 'printable ASCII text, in quotes')

const headers: Check = (value, place) => {
  if (!isRecord(value)) return place.report('must be a table, such as { "x-name" = "value" }.')
  for (const [name, text] of Object.entries(value)) {
    if (HEADER_NAME.test(name)) printable(text, place.at(name))
    else place.at(name).report('is not a header name. Use letters, digits and hyphens.')
  }
}

const provider = shape(
  {
    url: matching(isEndpoint, 'the whole endpoint, from https:// on, with no password in it'),
    model: matching((text) => text.trim() !== '', "the model's name, in quotes"),
    api_key_env: matching(
      (text) => /^[a-z_]\w*$/i.test(text.trim()) && !LIKE_A_KEY.test(text),
      'the name of a variable, such as "OPENAI_API_KEY". The key itself goes in that variable',
    ),
    max_tokens: numberIn(1, 10_000_000, 'whole number'),
    timeout_secs: numberIn(1, 3600, 'whole number'),
    supports_vision: flag,
    supports_tools: flag,
    is_reasoner: flag,
    spec: oneOf('a wire format', ['openai', 'anthropic']),
    headers,
    auth_header: matching(
      (text) => HEADER_NAME.test(text.trim()),
      'a header name, such as "x-api-key"',
    ),
    auth_scheme: printable,
  },
  REQUIRED,
)

function checkEntry(name: string, entry: unknown, place: Place): void {
  if (name === '' || /\s/.test(name)) {
    place.report('is not a usable name. Write one word, with no spaces.')
  } else if (!isRecord(entry)) {
    place.report('must be a table. Put it under a heading such as [ai.providers.my_model].')
  } else {
    const [inner, ...others] = Object.keys(entry)
    const dotted = inner && inner !== 'headers' && others.length === 0 && isRecord(entry[inner])
    if (dotted) place.report(`A name with a dot needs quotes: [ai.providers."${name}.${inner}"].`)
    else provider(entry, place)
  }
}

function withDefaults(entry: UnknownRecord): ProviderConfig {
  const fields = Object.entries(entry).map(([key, value]) => [
    key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
    // The space in "Bearer " is part of the scheme.
    typeof value === 'string' && key !== 'auth_scheme' ? value.trim() : value,
  ])
  const given = Object.fromEntries(fields)
  // A table that names its spec may rely on the usual auth header, so it keeps that.
  const isAnthropic = given.url === ANTHROPIC_URL && !given.spec
  return { ...PROVIDER_DEFAULTS, ...(isAnthropic && ANTHROPIC_DEFAULTS), ...given }
}

/** The default providers and those of `[ai.providers]`, which replace defaults of the same name. */
export function readProviders(
  given: UnknownRecord,
  { place, warnings }: Pick<SectionContext, 'place' | 'warnings'>,
): Record<string, ProviderConfig> {
  const own = Object.entries(given).map(([name, entry]) => {
    const here = place.at(name)
    // An invalid entry keeps its name, so that routing does not report it a second time.
    if (!here.passes(() => checkEntry(name, entry, here))) return [name, PROVIDER_DEFAULTS]
    const read = withDefaults(entry as UnknownRecord)
    const { protocol, hostname } = new URL(read.url)
    if (protocol === 'http:' && !LOOPBACK.test(hostname)) {
      warnings.push(`${here.at('url')}: is not https, so the key travels unencrypted.`)
    }
    return [name, read]
  })
  return { ...DEFAULT_PROVIDERS, ...Object.fromEntries(own) }
}
