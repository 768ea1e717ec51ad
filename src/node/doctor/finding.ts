import type { APIApplication, APIGuild } from 'discord-api-types/v10'
import type { PermissionSubject } from '../../discord/permissions/effective.ts'
import type { Env } from '../../runtime/env.ts'
import type { Project } from '../build/project.ts'
import type { Uses } from './uses.ts'

export interface Finding {
  /** Only a fault fails the run. A note is something that is off, or could not be checked. */
  status: 'ok' | 'note' | 'warning' | 'fault'
  message: string
  fix?: string
}

/** What the checks are given, and what earlier ones have learnt for later ones. */
export interface DoctorContext {
  root: string
  environment: Record<string, string | undefined>
  /** The environment, the variables files and wrangler's `[vars]`. */
  env: Env
  /** The Worker's origin, if it was given by --url or PUBLIC_URL. */
  origin?: string
  /** The prefix under which the author's own entry mounts the bot, or nothing. */
  botPath: string
  /** Whether Discord's endpoint URL may be changed. */
  approve?(question: string): Promise<boolean>
  /** Whether each AI provider may be asked a question, which costs money. */
  tryAi?: boolean
  project?: Project
  uses?: Uses
  application?: APIApplication
  /** The address, with `botPath`, at which the bot has answered /health. */
  liveUrl?: string
  hasMcp?: boolean
  hasAi?: boolean
  /** The guilds that were looked at. `complete` is false when the bot is in more. */
  guilds?: { checked: BotMembership[]; complete: boolean }
}

export interface BotMembership {
  guild: APIGuild
  bot: PermissionSubject
}

export type Findings = AsyncIterable<Finding>

export const ok = (message: string): Finding => ({ status: 'ok', message })
export const note = (message: string, fix?: string): Finding => ({ status: 'note', message, fix })
export const fault = (message: string, fix?: string): Finding => ({ status: 'fault', message, fix })
export const warning = (message: string, fix?: string): Finding => ({
  status: 'warning',
  message,
  fix,
})

export const NO_APPLICATION = note('Not checked, since that takes a working DISCORD_TOKEN.')
export const NO_PROJECT = note('Not checked, since the project does not build.')
export const DEPLOY = 'npx guildhand deploy'
