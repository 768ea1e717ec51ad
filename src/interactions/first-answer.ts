import { MESSAGE_FLAGS } from '../discord/message-flags.ts'
import { CALLBACK_TYPES, type Callback } from './wire.ts'

/** Discord allows 3 s from its side of the network. */
export const DEFER_AFTER_MS = 2000

/** Proposes a first answer. Gives nothing when it was taken, or else the one that went before. */
export type Offer = (callback: Callback) => Callback | undefined | Promise<Callback | undefined>

/** The answer that shows "thinking…". */
export function thinking(ephemeral: boolean): Callback {
  const data = ephemeral ? { flags: MESSAGE_FLAGS.ephemeral } : undefined
  return { type: CALLBACK_TYPES.deferredMessage, data }
}

/**
 * The one answer that goes in the HTTP response. Whoever works on the interaction, here or in a
 * Durable Object, must offer their answer to this, so no race can answer twice.
 */
export class FirstAnswer {
  readonly sent: Promise<Callback>
  readonly offer: (callback: Callback) => Callback | undefined

  /** `holding` gives the answer that buys time, if no other has come when time is up. */
  constructor(arrivedAt: number, holding: () => Callback) {
    const { promise, resolve } = Promise.withResolvers<Callback>()
    const timer = setTimeout(() => this.offer(holding()), arrivedAt + DEFER_AFTER_MS - Date.now())
    let taken: Callback | undefined
    this.sent = promise
    this.offer = (callback) => {
      if (taken) return taken
      taken = callback
      clearTimeout(timer)
      resolve(callback)
      return undefined
    }
  }
}
