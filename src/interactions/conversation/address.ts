import { CONVERSATION_MARK } from '../wire.ts'

/** What the custom ID of a conversation's component says. */
export interface Address {
  conversation: string
  /** Which of the conversation's questions it belongs to. */
  question: number
  action: string
}

/** A modal's action says who should see "thinking…", which must be known before the object answers. */
export const SUBMIT_PRIVATELY = 'submit.private'

export function formatAddress({ conversation, question, action }: Address): string {
  return `${CONVERSATION_MARK}${conversation}:${question}:${action}`
}

export function parseAddress(customId: string | undefined): Address | undefined {
  const [, conversation, question, action] =
    /^~([\da-f]{32}):(\d+):(.+)$/.exec(customId ?? '') ?? []
  return conversation && action ? { conversation, question: Number(question), action } : undefined
}
