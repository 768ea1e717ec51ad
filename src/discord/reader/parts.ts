import type { APIMessage } from 'discord-api-types/v10'
import type { MessageContents } from './contents.ts'
import { kindOf } from './message-kinds.ts'

/** A thread's first message is empty, and Discord's apps draw the one that it points to. */
export function threadOrigin(message: APIMessage): APIMessage | undefined {
  const isStarter = kindOf(message).name === 'ThreadStarterMessage'
  return (isStarter && message.referenced_message) || undefined
}

export function forwardedBy(message: APIMessage): MessageContents[] {
  return message.message_snapshots?.map((snapshot) => snapshot.message) ?? []
}

/** The message, and every other that is drawn whole inside it. */
export function partsOf(message: APIMessage): MessageContents[] {
  const origin = threadOrigin(message)
  return [message, ...forwardedBy(message), ...(origin ? partsOf(origin) : [])]
}
