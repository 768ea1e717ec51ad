import { type DiscordError, isShutOut } from '../discord/errors.ts'
import { escapeMarkdown, truncate } from '../discord/markdown.ts'
import type { Runtime } from '../handlers/runtime.ts'
import { GuildhandError, hasCode } from '../runtime/errors.ts'
import { newReference } from '../runtime/log.ts'
import { isRefusal } from '../tools/errors.ts'
import { loadWords } from '../words/load.ts'
import type { Words } from '../words/words.ts'
import type { Replies } from './replies.ts'

const EXPLANATIONS = {
  OUTDATED_COMMAND: 'outdated_command',
  OUTDATED_COMPONENT: 'outdated_component',
  OUTDATED_CONVERSATION: 'outdated_conversation',
  TOO_SLOW: 'too_slow',
  INTERRUPTED: 'interrupted',
  OUTCOME_UNKNOWN: 'outcome_unknown',
  DISCORD_UNAVAILABLE: 'discord_unavailable',
  RATE_LIMITED: 'rate_limited',
  TOO_MANY_SUBREQUESTS: 'too_much_work',
  STORE_UNAVAILABLE: 'store_unavailable',
  DAILY_LIMIT: 'store_unavailable',
} as const
const MAX_ATTEMPTS = 3

/** Whether the failure was temporary, so that the same call may work later. */
export function isTransient(error: unknown): boolean {
  return hasCode(error, 'OUTCOME_UNKNOWN', 'RATE_LIMITED')
}

/** Retries sending a message. A follow-up takes no nonce, so the message may appear twice. */
export async function retry(show: () => Promise<unknown>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return void (await show())
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !isTransient(error)) throw error
    }
  }
}

/** An error's message may hold secrets, so only refusals, AI errors and setting names are shown. */
async function explain(error: unknown, { say }: Words): Promise<string> {
  const code = error instanceof GuildhandError ? error.code : ''
  if (isRefusal(error) || code.startsWith('AI_')) {
    return truncate(escapeMarkdown((error as Error).message), 1800)
  }
  if (isShutOut(error)) {
    const { fixFor } = await import('../discord/error-fixes.ts')
    return `${say('failed')} ${fixFor((error as DiscordError).discordCode)}`
  }
  if (code.endsWith('_SETTING')) {
    return say('not_set_up', { problem: (error as Error).message.split('. ')[0] ?? '' })
  }
  return say(EXPLANATIONS[code as keyof typeof EXPLANATIONS] ?? 'failed')
}

async function failureText(error: unknown, reference: string, words: Words): Promise<string> {
  return `${await explain(error, words)} ${words.say('reference', { reference: `\`${reference}\`` })}`
}

/**
 * Logs a failure, and sends the user an ephemeral message with the log line's reference.
 * Never throws: if the message cannot be sent, it returns that error.
 */
export async function showFailure(
  { app, log }: Runtime,
  replies: Replies,
  error: unknown,
  locale: string | undefined,
): Promise<unknown> {
  const reference = newReference()
  // The author has chosen these words, as for any reply.
  const ownWords = hasCode(error, 'REFUSED') && truncate((error as Error).message, 2000)
  if (!ownWords) log.error('interaction failed', { reference, error })
  try {
    const content = ownWords || (await failureText(error, reference, await loadWords(app, locale)))
    return await retry(() => replies.reply({ content, ephemeral: true }))
  } catch (cause) {
    log.error('the failure could not be shown', { reference, error: cause })
    return cause
  }
}
