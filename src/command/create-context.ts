import type { Logger } from '../config/log.ts'
import type { Env } from '../config/settings.ts'
import { createDiscord } from '../discord/client.ts'
import type { Reply } from '../discord/message.ts'
import type { Journal } from '../session/journal.ts'
import type { FormLimits } from '../session/questions/form.ts'
import { createJobs } from '../session/store/jobs.ts'
import { createStore } from '../session/store/store.ts'
import type { Caller } from '../tools/caller.ts'
import type { App } from './app.ts'
import type { AutomationContext, Dialogue, SentReply } from './context.ts'

/** The place in which a handler runs. */
export interface Setting {
  app: App
  env: Env
  log: Logger
}

/** Whom a handler runs for. */
export interface Party {
  caller: Caller
  guildId?: string
  userId?: string
}

/** A door's way of showing what a handler says. */
export interface Surface {
  limits: FormLimits
  reply(message: Reply): Promise<SentReply>
  edit(message: Reply, reply?: SentReply): Promise<void>
}

/** A replay passes the same lines again, and they were logged the first time. */
function quietInReplay(log: Logger, journal: Journal): Logger {
  const writer =
    (level: keyof Logger): Logger['info'] =>
    (message, fields) => {
      if (!journal.replaying) log[level](message, fields)
    }
  return {
    debug: writer('debug'),
    info: writer('info'),
    warn: writer('warn'),
    error: writer('error'),
  }
}

/** The part of `ctx` that is the same through every door. Each part is made when it is used. */
export class BaseContext implements AutomationContext {
  readonly caller: Caller
  readonly guildId: string | undefined
  readonly env: Env
  readonly #setting: Setting
  readonly #party: Party
  readonly #journal: Journal

  constructor(setting: Setting, party: Party, journal: Journal) {
    this.caller = party.caller
    this.guildId = party.guildId
    this.env = setting.env
    this.#setting = setting
    this.#party = party
    this.#journal = journal
  }

  readonly step: AutomationContext['step'] = (name, work) => this.#journal.step(name, work)

  get commands(): AutomationContext['commands'] {
    return this.#setting.app.commands()
  }

  get log(): Logger {
    return quietInReplay(this.#setting.log, this.#journal)
  }

  get store(): AutomationContext['store'] {
    return createStore(this.env, this.#party, this.#journal.record)
  }

  get schedule(): AutomationContext['schedule'] {
    return createJobs(this.env, this.#party, this.#journal.record).schedule
  }

  get jobs(): AutomationContext['jobs'] {
    return createJobs(this.env, this.#party, this.#journal.record).jobs
  }

  get discord(): AutomationContext['discord'] {
    return createDiscord((request) => {
      const { method, path } = request
      // Messages carry a nonce, and opening a DM twice is harmless.
      const once =
        method === 'POST' && !/^\/(channels\/\d+\/messages|users\/@me\/channels)$/.test(path)
      const effect = { kind: `discord.${method}`, target: path, writes: method !== 'GET', once }
      return this.#journal.record(effect, async (id) => {
        const { botTransport } = await import('../discord/transport.ts')
        return botTransport(this.env, id)(request)
      })
    })
  }
}

const waiting = () => import('../session/waiting.ts')

/** The part of `ctx` that talks with whoever is there. */
export function dialogue(journal: Journal, surface: Surface): Dialogue {
  return {
    reply: (message) =>
      journal.record({ kind: 'reply', target: '', once: true }, () => surface.reply(message)),
    edit: (message, reply) =>
      journal.record({ kind: 'edit', target: '' }, () => surface.edit(message, reply)),
    ask: async (schema, options) =>
      (await waiting()).ask(journal, schema, { ...options, ...surface.limits }) as never,
    confirm: async (text, options) => (await waiting()).confirm(journal, text, options),
    sleep: async (duration) => (await waiting()).sleep(journal, duration),
  }
}
