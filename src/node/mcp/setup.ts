import { realpathSync } from 'node:fs'
import { optionalSetting } from '../../settings/variables.ts'
import { type DoctorContext, type Finding, note, ok, warning } from '../doctor/finding.ts'
import { checkIntents } from '../doctor/intents.ts'
import { inviteLinkFor } from '../doctor/permissions.ts'
import { asBot } from '../doctor/requests.ts'
import { endpointOrigin, refreshApplication } from './application.ts'
import { builtWorker } from './built-worker.ts'
import { type ClientConfig, clientConfigs } from './client-configs.ts'
import { dataRoot, openDataFolder } from './data-folder.ts'
import { endpointNote, SCHEDULES_NOTE } from './notes.ts'
import { type Settings, TOKEN_PLACEHOLDER } from './settings.ts'

export interface SetupReport {
  findings: Finding[]
  invite: string
  configs: ClientConfig[]
}

/** A client passes on few of the shell's variables, so the ones that matter are written out. */
function environmentFor({ shared, variables }: Settings): Record<string, string> {
  const names = Object.keys(shared) as (keyof typeof shared)[]
  const root = dataRoot(variables)
  return {
    ...Object.fromEntries(names.map((name) => [name, optionalSetting(variables, name) ?? ''])),
    DISCORD_TOKEN: TOKEN_PLACEHOLDER,
    ...(root !== dataRoot({}) && { GUILDHAND_DATA_DIR: root }),
  }
}

/** Checks the bot, and gives what its owner needs next. `flags` are those to start the server with. */
export async function checkSetup(settings: Settings, flags: string[]): Promise<SetupReport> {
  const folder = openDataFolder(settings)
  const application = await refreshApplication(folder, settings.shared)
  const guilds = await asBot<unknown[]>(settings.shared, 'GET', '/users/@me/guilds?limit=1')
  const deployed = endpointOrigin(application)
  // The package is not on npm, and a desktop client has not the shell's PATH, so both paths are whole.
  const program = realpathSync(process.argv[1] ?? '')
  const findings = [
    ok(`The token is that of "${application.name}".`),
    ...checkIntents({ application, hasMcp: true } as DoctorContext),
    ...(guilds.length > 0 ? [] : [warning('The bot is in no server.', 'Open the invite link.')]),
    deployed ? warning(endpointNote(deployed)) : ok('Approval buttons will work.'),
    note(SCHEDULES_NOTE),
    note(`The log, undo and snapshots are kept in ${folder}`),
  ]
  const server = {
    command: process.execPath,
    args: [program, 'mcp', ...flags],
    env: environmentFor(settings),
  }
  const { permissions } = await builtWorker()
  return {
    findings,
    invite: inviteLinkFor(application.id, BigInt(permissions)),
    configs: clientConfigs(server),
  }
}
