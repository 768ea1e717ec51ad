import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import type { APIApplication } from 'discord-api-types/v10'
import type { ProjectConfig } from '../../settings/project-config.ts'
import { optionalSetting } from '../../settings/variables.ts'
import { type BuildResult, buildProject } from '../build/index.ts'
import { readVariables } from '../build/variables.ts'
import { readWranglerFile } from '../build/wrangler-config.ts'
import { readModules } from '../sandbox/deployment.ts'
import { botPath, deployedWorker } from '../sandbox/own-entry.ts'
import { hasSignIn } from '../sandbox/sign-in.ts'
import { type MapStack, stackMapper } from '../sandbox/stack-traces.ts'
import { localVariables, type Variables } from '../sandbox/variables.ts'
import { readWorkerConfig, type WorkerConfig } from '../sandbox/wrangler-config.ts'
import { applicationSettings, readApplication } from './application.ts'
import { configuredAddresses } from './private-addresses.ts'
import type { Launch } from './protocol.ts'
import type { Storage } from './storage.ts'

const BOT_ENTRYPOINT = 'GuildhandBot'

/** One build of the project, with its settings. */
export interface Version {
  launch: Omit<Launch, 'host' | 'port'>
  built: BuildResult
  application: APIApplication
  botPath: string
  /** Whether MCP_AUTH_TOKEN is the one in the folder of storage. */
  isTokenGenerated: boolean
  mapStack: MapStack
}

/** An author's entry need not pass on the Gateway's class or the cron, so this one adds them. */
async function withBotExports(root: string, built: BuildResult, folder: string) {
  if (!built.main) return built
  const own = JSON.stringify(resolve(root, built.main))
  const main = join(folder, 'main.js')
  const source = `export * from ${own}
export { default } from ${own}
export { default as ${BOT_ENTRYPOINT}, Gateway } from 'guildhand/worker'`
  await writeFile(main, source)
  return { ...built, main }
}

/** A service gets its secrets from the environment, with no file that would declare their names. */
function secretsInEnvironment(root: string, { ai }: ProjectConfig): Variables {
  const keys = Object.values(ai?.providers ?? {}).map(({ apiKeyEnv }) => apiKeyEnv)
  const isWanted = (name: string) => keys.includes(name) || /^(SAFETY$|INSTANCE_TOKEN_)/.test(name)
  return Object.fromEntries(Object.entries(readVariables(root)).filter(([name]) => isWanted(name)))
}

function ifSendable(config: WorkerConfig): WorkerConfig | undefined {
  try {
    return structuredClone(config)
  } catch {
    return undefined
  }
}

/** Builds the project into memory. Discord is asked for the application only for a new token. */
export async function buildVersion(
  root: string,
  storage: Storage,
  last?: Version,
): Promise<Version> {
  const config = readWorkerConfig(root)
  const given: Variables = { ...config.vars, ...localVariables(root, config.vars) }
  const isSameToken = last && last.launch.variables.DISCORD_TOKEN === given.DISCORD_TOKEN
  const application = isSameToken ? last.application : await readApplication(given)
  const folder = await mkdtemp(join(tmpdir(), 'guildhand-'))
  try {
    const built = await buildProject({
      root,
      outDir: join(folder, 'worker'),
      signIn: hasSignIn(given),
      gatewayInteractions: 'all',
    })
    const worker = await deployedWorker(root, await withBotExports(root, built, folder))
    const modules = await readModules(worker.outDir, worker.entry)
    const settings = built.config
    const ownToken = optionalSetting(given, 'MCP_AUTH_TOKEN')
    const isTokenGenerated = !ownToken
    const variables = {
      ...given,
      ...secretsInEnvironment(root, settings),
      ...applicationSettings(application),
      MCP_AUTH_TOKEN: ownToken ?? storage.mcpToken(),
    }
    const launch: Version['launch'] = {
      root,
      config: ifSendable(config),
      variables,
      modules,
      modulesRoot: worker.outDir,
      plugins: built.plugins,
      botEntrypoint: built.main && BOT_ENTRYPOINT,
      crons: built.main ? (readWranglerFile(root).triggers?.crons ?? []) : [],
      shards: settings.gateway?.shards ?? 1,
      allowed: configuredAddresses(variables, settings),
      storage: storage.objectsOf(application.id),
    }
    const paths = modules.map(({ path }) => path)
    const mapStack = await stackMapper(root, paths)
    return {
      launch,
      built,
      application,
      botPath: botPath(built, given),
      isTokenGenerated,
      mapStack,
    }
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}
