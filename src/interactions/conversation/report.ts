import type { SessionReport } from '../../replay/inspect-session.ts'
import type { Interaction } from '../wire.ts'
import type { ConversationState } from './state.ts'

export interface ConversationReport extends SessionReport {
  kind: 'conversation'
  id: string
  /** The command's name, or the custom ID of the component that began it. */
  name: string | undefined
  guildId: string | undefined
  channelId: string | undefined
  userId: string | undefined
  state: 'running' | 'asking' | 'sleeping'
  /** When the question times out, or the sleep ends. */
  until: number | undefined
}

export function isBusy({ attempts, inbox }: ConversationState): boolean {
  return attempts > 0 || inbox.length > 0
}

export function waitsUntil({ question, sleeps }: ConversationState): number {
  return Math.min(question?.expiresAt ?? Infinity, ...Object.values(sleeps))
}

/** It leaves out what was asked and answered, which is between the bot and that person. */
export function reportOf(origin: Interaction, state: ConversationState): ConversationReport {
  const until = isBusy(state) ? undefined : waitsUntil(state)
  const waitingState = state.question ? 'asking' : 'sleeping'
  return {
    kind: 'conversation',
    dueAt: until ?? Date.now(),
    id: state.id,
    name: origin.data.name ?? origin.data.custom_id,
    guildId: origin.guild_id,
    channelId: origin.channel_id,
    userId: (origin.member?.user ?? origin.user)?.id,
    state: until === undefined ? 'running' : waitingState,
    until,
  }
}
