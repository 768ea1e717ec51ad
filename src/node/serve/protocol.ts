// What `guildhand serve` and its runtime process send each other.
import type { PluginRequirements } from '../../runtime/bindings.ts'
import type { WorkerModule } from '../sandbox/deployment.ts'
import type { Variables } from '../sandbox/variables.ts'
import type { WorkerConfig } from '../sandbox/wrangler-config.ts'
import type { AllowedAddress } from './private-addresses.ts'

/** All that it takes to run one version of the bot, so that a restart needs no build. */
export interface Launch {
  root: string
  /** Absent if it holds a function, which cannot be sent. The process then reads it itself. */
  config?: WorkerConfig
  variables: Variables
  modules: WorkerModule[]
  modulesRoot: string
  plugins: PluginRequirements[]
  /** The export that is Guildhand's own handler, when the default one is the author's. */
  botEntrypoint?: string
  /** The crons of the author's own entry. */
  crons: string[]
  shards: number
  allowed: AllowedAddress[]
  storage: string
  host: string
  port: number
}

export interface StartFailure {
  message: string
  isPortInUse?: boolean
}

export type ToRuntime = { launch: Launch } | { stop: true }

export type FromRuntime =
  | { log: { level: string; message: string } }
  | { listening: true }
  | { failed: StartFailure }
  | { ended: string }
