import { enabledPlugins } from '../../runtime/bindings.ts'
import { optionalSetting, type SettingName } from '../../settings/variables.ts'
import { loadProject } from '../build/project.ts'
import { registerCommands } from '../build/register/index.ts'
import { missingWranglerLines } from '../build/wrangler-config.ts'
import {
  type DoctorContext,
  type Findings,
  fault,
  NO_APPLICATION,
  NO_PROJECT,
  ok,
  warning,
} from './finding.ts'
import { findUses } from './uses.ts'

/** The settings that no other check reads. */
const OTHER_SETTINGS: SettingName[] = [
  'GUILD_ID',
  'ALLOWED_GUILDS',
  'MCP_MAX_BODY_BYTES',
  'PUBLIC_URL',
  'LOG_LEVEL',
]

export async function* checkProject(context: DoctorContext): Findings {
  for (const name of OTHER_SETTINGS) {
    try {
      optionalSetting(context.env, name)
    } catch (error) {
      yield fault((error as Error).message)
    }
  }
  const project = await loadProject({ root: context.root })
  context.uses = await findUses(project)
  context.project = project
  yield ok('The command files and config.toml are valid.')
  yield* project.warnings.map((text) => warning(text))
  yield* missingWranglerLines(project.root, enabledPlugins(project.config)).map((text) =>
    fault(text),
  )
}

export async function* checkCommands({ root, env, project, application }: DoctorContext): Findings {
  if (!project || !application) return yield project ? NO_APPLICATION : NO_PROJECT
  const { changes, total } = await registerCommands({
    root,
    commands: project.commands,
    variables: env,
    dryRun: true,
  })
  if (changes.length === 0) return yield ok(`Up to date: ${total} registered globally.`)
  const list = changes.map(({ action, command }) => `${action} ${command}`).join(', ')
  yield fault(`Discord's global commands are out of date: ${list}.`, 'Run: npm run register')
}
