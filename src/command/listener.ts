import type { APIWebhookEventBody } from 'discord-api-types/v10'
import type { AutomationContext } from './context.ts'

/** Each event's name, and the data that comes with it. */
export type Events = {
  [Body in APIWebhookEventBody as `${Body['type']}`]: Body['data']
}

/** The events that Discord sends to the Webhook Events URL. */
export const WEBHOOK_EVENTS: readonly string[] = [
  'APPLICATION_AUTHORIZED',
  'APPLICATION_DEAUTHORIZED',
  'QUEST_USER_ENROLLMENT',
  ...['ENTITLEMENT', 'LOBBY_MESSAGE', 'GAME_DIRECT_MESSAGE'].flatMap((subject) =>
    ['CREATE', 'UPDATE', 'DELETE'].map((verb) => `${subject}_${verb}`),
  ),
]

export interface Listener<Event extends keyof Events = keyof Events> {
  kind: 'listener'
  event: Event
  run(ctx: AutomationContext, data: Events[Event]): unknown
}

/**
 * Declares a handler for one of Discord's events.
 *
 * @example
 * export default listener({
 *   event: 'APPLICATION_AUTHORIZED',
 *   run: (ctx, { user }) => ctx.log.info('installed', { user: user.id }),
 * })
 */
export function listener<Event extends keyof Events>(
  declaration: Omit<Listener<Event>, 'kind'>,
): Listener<Event> {
  return { ...declaration, kind: 'listener' }
}
