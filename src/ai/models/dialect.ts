import type { AiProvider } from './types.ts'

const DEEPSEEK_HOST = 'api.deepseek.com'
/** DeepSeek's own names for its models, which a gateway in front of it keeps. */
const DEEPSEEK_MODEL = /^deepseek-(v4|flash|pro)[^:]*$/
/** These never mix reasoning with the answer unless they mark where it begins. */
const HOSTS_THAT_MARK_REASONING =
  /^(api\.(deepseek\.com|openai\.com|x\.ai)|generativelanguage\.googleapis\.com|openrouter\.ai)$/
/** Open models whose chat template may write `<think>` for them, so that only `</think>` is sent. */
const STARTS_IN_THOUGHT = /deepseek|r1\b|qwq|qwen-?3|glm|minimax|nemotron|think/i
const WANTS_REASONING =
  /(reasoning_content|thinking).*(passed back|missing)|missing.*reasoning_content/i
const REJECTS_HISTORY =
  /signature|reasoning(_content|_details)|\Wreasoning['"`\\]|thinking|extra_content/i

/** How one provider's requests differ from the usual ones. */
export interface Dialect {
  /** Sends `max_completion_tokens`, which OpenAI's reasoning models need and many servers lack. */
  completionTokens: boolean
  /**
   * Gives each assistant turn reasoning, if only an empty one. DeepSeek refuses a request with tools
   * otherwise: https://api-docs.deepseek.com/guides/thinking_mode
   */
  reasoningOnEveryTurn: boolean
  /** Sends earlier turns as plain text, with no reasoning, signature or tool call. */
  plainHistory: boolean
}

const hostOf = ({ url }: AiProvider) => new URL(url).hostname

export const isDeepSeekHost = (provider: AiProvider): boolean => hostOf(provider) === DEEPSEEK_HOST

export function dialectOf(provider: AiProvider): Dialect {
  return {
    completionTokens: false,
    reasoningOnEveryTurn: isDeepSeekHost(provider) || DEEPSEEK_MODEL.test(provider.model),
    plainHistory: false,
  }
}

/** Returns the dialect that a provider's error asks for, unless that one has been tried. */
export function dialectAfter(
  error: string,
  tried: Dialect,
  mayBeHistory: boolean,
): Dialect | undefined {
  if (!tried.completionTokens && error.includes('max_completion_tokens')) {
    return { ...tried, completionTokens: true }
  }
  if (!mayBeHistory || tried.plainHistory) return undefined
  const wantsReasoning = WANTS_REASONING.test(error)
  if (wantsReasoning && !tried.reasoningOnEveryTurn) return { ...tried, reasoningOnEveryTurn: true }
  if (!REJECTS_HISTORY.test(error)) return undefined
  return { ...tried, plainHistory: true, reasoningOnEveryTurn: wantsReasoning }
}

/** Whether the start of this provider's text may later turn out to have been reasoning. */
export function mayStartInThought(provider: AiProvider): boolean {
  if (provider.spec !== 'openai' || HOSTS_THAT_MARK_REASONING.test(hostOf(provider))) return false
  return provider.isReasoner || STARTS_IN_THOUGHT.test(provider.model)
}

/** Says what answers under a provider's name, which a change to config.toml can replace. */
export function sourceOf(provider: AiProvider): string {
  return `${provider.spec} ${hostOf(provider)} ${provider.model}`
}
