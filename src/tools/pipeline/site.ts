import type { Env } from '../../config/settings.ts'
import type { Journal } from '../../session/journal.ts'
import type { Access } from '../access.ts'
import type { ToolCatalog } from '../catalog.ts'
import type { Asking, Client, Content, Services } from '../services.ts'

/** All that the pipeline needs from the place that a call comes from. */
export interface CallSite {
  env: Env
  access: Access
  catalog: ToolCatalog
  journal: Journal
  /** `ctx` for a tool in this guild, with its calls recorded in `journal`. */
  services(guildId: string | undefined): Services
  /**
   * Present when the call is the whole of a request, so that the tool may ask and sample. A call
   * through `ctx.tools` has none, and is journalled as one step.
   */
  client?: Asking & Client
}

/** `data` is for a tool with an output schema, and for a write that was only planned or is pending. */
export type ToolResult = { data: Record<string, unknown> } | { content: Content[] }
