import { DurableObject } from 'cloudflare:workers'
import type { App } from '../handlers/app.ts'
import type { Env } from '../runtime/env.ts'
import type { LegacySession } from './legacy/session.ts'
import { SESSION_HEADER } from './session-header.ts'
import type { SharedService } from './shared/messages.ts'

/**
 * Each legacy session is one `McpSession` object, and one more is shared by all that has no session.
 * An object loads its code lazily, to keep startup fast.
 */
export function mcpSessionObject(app: App): unknown {
  return class McpSession extends DurableObject<Env> {
    #session: Promise<LegacySession> | undefined
    #shared: Promise<SharedService> | undefined

    #openSession(): Promise<LegacySession> {
      this.#session ??= import('./legacy/session.ts').then(
        (file) => new file.LegacySession(app, this.ctx, this.env),
      )
      return this.#session
    }

    #openShared(): Promise<SharedService> {
      this.#shared ??= import('./shared/service.ts').then((file) => file.openShared(app, this.env))
      return this.#shared
    }

    override async fetch(request: Request): Promise<Response> {
      const host = request.headers.has(SESSION_HEADER) ? this.#openSession() : this.#openShared()
      return (await host).fetch(request)
    }

    async admits(owner: string): Promise<boolean> {
      return (await this.#openSession()).admits(owner)
    }

    async ask(method: keyof SharedService, input: never): Promise<unknown> {
      return (await this.#openShared())[method](input)
    }

    override async alarm(): Promise<void> {
      await (await this.#openSession()).end()
    }
  }
}
