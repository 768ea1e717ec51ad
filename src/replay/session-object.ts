import { DurableObject } from 'cloudflare:workers'
import type { Env } from '../runtime/env.ts'
import type { ListedHost } from './inspect-session.ts'

/** The stored key that names an object's transport. An object without it has no storage at all. */
export const TRANSPORT_KEY = 'door'

/** The part of a transport that runs inside the `Session` object. */
export interface SessionHost<Message = never> extends Partial<ListedHost> {
  receive(message: Message): Promise<unknown>
  alarm(): Promise<void>
}

export type OpenHost = (state: DurableObjectState, env: Env) => Promise<SessionHost>

/** What a transport calls on a `Session` stub. */
export interface SessionStub<Message, Result = void> {
  receive(transport: string, message: Message): Promise<Result>
}

/** Creates the `Session` class. Each object holds one conversation and loads its transport lazily. */
export function sessionObject(transports: Record<string, OpenHost>): unknown {
  return class Session extends DurableObject<Env> {
    #host: Promise<SessionHost> | undefined

    #open(transport: string): Promise<SessionHost> {
      this.#host ??= (transports[transport] as OpenHost)(this.ctx, this.env).catch((error) => {
        // Storage that refuses a read now may work for the next call.
        this.#host = undefined
        throw error
      })
      return this.#host
    }

    async receive(transport: string, message: never): Promise<unknown> {
      return (await this.#open(transport)).receive(message)
    }

    #openStored(): Promise<SessionHost> | undefined {
      const transport = this.ctx.storage.kv.get<string>(TRANSPORT_KEY)
      return transport ? this.#open(transport) : undefined
    }

    override async alarm(): Promise<void> {
      await (await this.#openStored())?.alarm()
    }

    async inspect(): Promise<string> {
      const { inspectSession } = await import('./inspect-session.ts')
      return inspectSession(this.ctx, this.env, await this.#openStored())
    }
  }
}
