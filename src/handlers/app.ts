import type { ProjectConfig } from '../settings/project-config.ts'
import type { Tool } from '../tools/tool.ts'
import type { Catalog } from './catalog.ts'
import type { Command } from './commands.ts'
import type { Button, Modal, Select } from './components.ts'
import type { CommandSummary } from './context.ts'
import type { Job } from './job.ts'
import type { Listener } from './listener.ts'
import type { Prompt, Resource } from './mcp-items.ts'
import type { Middleware, MiddlewareChain } from './middleware/middleware.ts'
import type { Route } from './route.ts'

export type { CommandSummary }

/** Anything that a file in commands/ can export. */
export type Declaration =
  | Command
  | Listener
  | Button
  | Select
  | Modal
  | Job<never>
  | Tool
  | Resource
  | Prompt
  | Route
  | Middleware

/** A project's files, as the build hands them to the Worker. Each loads on first use. */
export interface App {
  /** A digest of the build, which changes with any of its code. */
  version?: string
  /** Keyed by kind and name, such as `slash:ping` or `user:High Five`. */
  handlers: Record<string, () => Promise<Declaration>>
  /**
   * What loads too much to run in the Worker: keys of `handlers`, `listener:EVENT` and `route:PATH`.
   * Each has the names, such as `tag add`, under which it replies privately.
   */
  heavy?: Record<string, string[]>
  /** Keyed by event name. */
  listeners: Record<string, (() => Promise<Listener>)[]>
  /** The most specific first. */
  routes?: { methods: string[]; path: string; load(): Promise<Route> }[]
  /** Absent in a project that has no middleware, cooldown or `guilds`. */
  middleware?: () => Promise<MiddlewareChain>
  /** The toolsets that the project adds to the built-in ones. */
  toolsets?: string[]
  commands(): Promise<CommandSummary[]>
  catalog(): Promise<Catalog>
  config(): Promise<ProjectConfig>
  /** The handlers that `findHandler` has loaded, since in workerd even a repeated import is slow. */
  loaded?: Record<string, Declaration>
}

/** The declaration of that kind and name, or undefined when the project has none. */
export async function findHandler<Kind extends Declaration['kind']>(
  app: App,
  kind: Kind,
  name: string,
): Promise<Extract<Declaration, { kind: Kind }> | undefined> {
  const key = `${kind}:${name}`
  app.loaded ??= {}
  // The value is kept, not the promise: workerd ties a pending promise to one request.
  const declaration = app.loaded[key] ?? (await app.handlers[key]?.())
  if (declaration) app.loaded[key] = declaration
  return declaration as Extract<Declaration, { kind: Kind }>
}
