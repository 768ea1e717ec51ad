import { truncate } from '../../discord/markdown.ts'
import type { Env } from '../../runtime/env.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import type { Guild } from '../../tools/guild.ts'
import type { GuildView } from '../../tools/resolve/guild-view.ts'
import { unrecordedDiscord } from '../../tools/resolve/lookups.ts'
import { roleLabel } from '../../tools/resolve/names.ts'
import { omitUndefined } from '../_edits.ts'
import { lockEffects, withoutLock } from '../lock/_effects.ts'
import { exportAutoMod } from './automod.ts'
import { exportChannels } from './channels.ts'
import { exportOnboarding } from './onboarding.ts'
import { referencesIn } from './references.ts'
import { exportEveryone, exportRoles, rolesOf } from './roles.ts'
import { exportGuildSettings } from './settings.ts'
import { exportWelcomeScreen } from './welcome-screen.ts'

export interface ExportedServer {
  /** A server file, as plain data. */
  document: UnknownRecord
  /** What it leaves out. */
  notes: string[]
}

function omissions(guild: Guild, managesGuild: boolean): string[] {
  const list = (names: string[]) => truncate(names.join(', '), 400)
  const isBlind = (of: 'bot' | 'caller') => guild.lacks({ permissions: ['Administrator'], of })
  const orphans = guild.channels.filter(
    ({ parent_id }) => parent_id && !guild.channels.some(({ id }) => id === parent_id),
  )
  const styled = rolesOf(guild).filter((role) => role.icon || role.unicode_emoji)
  const above = rolesOf(guild).filter(
    (role) => !role.managed && guild.lacks({ aboveRole: role, of: 'bot' }),
  )
  return [
    isBlind('bot') &&
      'The bot is not an administrator, so any channel that is hidden from it is left out.',
    isBlind('caller') && 'Any channel that is hidden from you is left out.',
    !managesGuild &&
      'AutoMod, onboarding and the welcome screen are left out, since they need Manage Server.',
    orphans.length > 0 &&
      `These are in a hidden category, and are listed as in none: ${list(orphans.map(({ name }) => `#${name}`))}.`,
    styled.length > 0 && `The icons of these roles are left out: ${list(styled.map(roleLabel))}.`,
    above.length > 0 &&
      `The bot does not outrank these roles, so it cannot change them: ${list(above.map(roleLabel))}.`,
  ].filter((note) => typeof note === 'string')
}

/**
 * As much of a guild as the reader may see, without any lock. For a snapshot, every setting is given and everything
 * is named by its ID, so that two of them can be compared.
 */
export async function exportServer(
  env: Env,
  current: GuildView,
  isSnapshot = false,
): Promise<ExportedServer> {
  const lock = await lockEffects(env, current.id)
  const guild = withoutLock(env, current, lock)
  const reader = { guild, discord: unrecordedDiscord(env) }
  const references = referencesIn(guild, isSnapshot)
  const managesGuild = !guild.lacks({ permissions: ['ManageGuild'] })
  const [automod, onboarding, welcome_screen] = managesGuild
    ? await Promise.all(
        [exportAutoMod, exportOnboarding, exportWelcomeScreen].map((read) =>
          read(reader, references),
        ),
      )
    : []
  const document = omitUndefined({
    version: 1,
    id: guild.id,
    settings: exportGuildSettings(guild, references),
    everyone: exportEveryone(guild),
    roles: exportRoles(guild, isSnapshot),
    ...exportChannels(guild, references, isSnapshot),
    automod,
    onboarding:
      onboarding && lock?.hasTurnedOffOnboarding ? { ...onboarding, enabled: true } : onboarding,
    welcome_screen,
  })
  return { document, notes: omissions(guild, managesGuild) }
}
