import { GuildhandError } from '../config/errors.ts'
import { type Logger, newReference } from '../config/log.ts'
import type { Message } from '../discord/message.ts'

/** An error's own text may hold anything, so only Guildhand's settings errors are passed on. */
function explain(error: unknown): string {
  switch (error instanceof GuildhandError && error.code) {
    case 'OUTDATED_COMMAND':
      return 'This command is out of date or no longer exists. Try again in a minute.'
    case 'MISSING_SETTING':
    case 'BAD_SETTING':
      return `This bot is not fully set up: ${(error as Error).message.split('. ')[0]}.`
    default:
      return 'Something went wrong.'
  }
}

/** Logs a failure, and gives the private message that points the person to that log line. */
export function reportFailure(log: Logger, error: unknown): Message {
  const reference = newReference()
  log.error('interaction failed', { reference, error })
  return { content: `${explain(error)} Reference: \`${reference}\``, ephemeral: true }
}
