import type { SharedSettings } from './settings.ts'

// A client joins with a POST to the host, and counts as present until that response's connection
// closes. The system closes it however the client ends, so `kill -9` needs no care of its own.

export const JOIN_PATH = '/join'
/** Shows that the answer is the host's, and not that of a program which got its old port. */
export const PROOF_HEADER = 'guildhand-proof'

/** What a client sends the host that it has started. */
export interface HostOrder {
  folder: string
  workerFolder: string
  settings: SharedSettings & { DISCORD_TOKEN: string }
}

/** The new host's one message. It is empty when it is listening, or when another host was first. */
export interface HostReport {
  error?: { code: string; message: string }
}

export interface JoinRequest {
  build: string
  /** In their `comparable` form. */
  settings: SharedSettings
  /** Whether a setting that is left out may have any value, in place of its default. */
  acceptsOthers: boolean
}

/** The first line of the host's answer. */
export type JoinAnswer =
  | { status: 'joined'; origin: string; token: string }
  | { status: 'conflict'; differences: string[] }
  | { status: 'stopping' }
