/** One `[ai.providers.<name>]` table, with its defaults filled in. */
export interface ProviderConfig {
  spec: 'openai' | 'anthropic'
  /** The whole endpoint, which is called exactly as written. */
  url: string
  model: string
  /** The name of the variable that holds the key. */
  apiKeyEnv: string
  maxTokens: number
  timeoutSecs: number
  supportsVision: boolean
  supportsTools: boolean
  isReasoner: boolean
  headers: Record<string, string>
  authHeader: string
  authScheme: string
}

/** The `[ai]` section. Every name in `routing` is a key of `providers`. */
export interface AiConfig {
  providers: Record<string, ProviderConfig>
  routing: { chat: string; vision?: string; reasoner?: string }
  /** The providers to try, in order, after a refusal. A name may be an alias, or unknown. */
  fallback: { onCensored: string[] }
  /** A daily limit of null is no limit. */
  limits: {
    userDaily: number | null
    guildDaily: number | null
    /** For all that is asked outside the allowed guilds. Default: `guildDaily`. */
    outsideDaily?: number | null
    /** For all questions together. Default: no limit. */
    totalDaily?: number | null
    rounds: number
  }
}

/** Older names for providers. They are accepted everywhere except in `[ai.routing]`. */
export const PROVIDER_ALIASES: ReadonlyMap<string, string> = new Map([
  ['gemini', 'gemini_flash'],
  ['deepseek', 'deepseek_chat'],
  ['deepseek-chat', 'deepseek_chat'],
  ['deepseek-v4', 'deepseek_chat'],
  ['deepseek-v4-flash', 'deepseek_chat'],
  ['deepseek-v4-pro', 'deepseek_reasoner'],
  ['deepseek-reasoner', 'deepseek_reasoner'],
])

/** What a provider has unless its table says otherwise. */
export const PROVIDER_DEFAULTS: Omit<ProviderConfig, 'url' | 'model' | 'apiKeyEnv' | 'maxTokens'> =
  {
    spec: 'openai',
    timeoutSecs: 30,
    supportsVision: false,
    supportsTools: true,
    isReasoner: false,
    headers: {},
    authHeader: 'Authorization',
    authScheme: 'Bearer ',
  }
