import type { TryRespond } from '../initial-response.ts'
import type { Turn } from '../responder.ts'
import type { Interaction } from '../wire.ts'

export interface MatchedRoute {
  methods: string[]
  path: string
  params: Record<string, string>
}

/** What the Worker hands to the shared `Session`. These pass between releases, so keep the names. */
export type HeavyWork =
  | { kind: 'run'; interaction: Interaction; turn: Turn; tryRespond: TryRespond }
  | { kind: 'suggest'; interaction: Interaction }
  | { kind: 'event'; event: string; data: unknown }
  | { kind: 'route'; route: MatchedRoute; url: string; init: RequestInit }
