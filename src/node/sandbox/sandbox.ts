import { EventEmitter } from 'node:events'
import { resolve } from 'node:path'
import { GuildhandError } from '../../runtime/errors.ts'
import { type BuildResult, buildProject } from '../build/index.ts'
import { registerCommands } from '../build/register/index.ts'
import { type SimulatedDiscord, startDiscord } from '../simulator/discord/index.ts'
import type { Snapshot } from '../simulator/discord/snapshot.ts'
import { Clock } from './clock/clock.ts'
import { ownObjects } from './clock/wrapper.ts'
import { type Deployment, readModules } from './deployment.ts'
import { withHazardWarnings } from './hazards/warnings.ts'
import type { LogLine } from './logs.ts'
import { type ObjectControls, objectControls } from './objects.ts'
import type { RefusedRequest } from './outbound.ts'
import { botPath, checkMounted, deployedWorker } from './own-entry.ts'
import { fireCron, withPlugins } from './plugins.ts'
import { createQueue } from './queue.ts'
import { hasSignIn } from './sign-in.ts'
import { stackMapper } from './stack-traces.ts'
import type { WorkerInvocation } from './tail.ts'
import { localVariables, sandboxVariables, type Variables } from './variables.ts'
import { launchWorkerd, type WorkerdHost } from './workerd.ts'
import { openWorkspace, type Workspace } from './workspace.ts'
import { readWorkerConfig } from './wrangler-config.ts'

/** The log is capped, because a sandbox may run for days. */
const MAX_LOG_LINES = 10_000
const IDLE_TIMEOUT_MS = 10_000

export interface SandboxOptions {
  /** The project's folder, which holds wrangler.toml. */
  root: string
  commandsDir?: string
  /** Text to use in place of config.toml. */
  config?: string
  /** Overrides any of the Worker's variables; undefined unsets one. A function sees Discord's IDs. */
  variables?: Variables | ((discord: SimulatedDiscord) => Variables)
  /** The Worker's port on 127.0.0.1. Default: any free one. */
  port?: number
  /** A folder in which storage outlives the sandbox. Default: a temporary one. */
  persist?: string
  /** Refuses the Worker's requests to anything but loopback, and lists them in `outbound`. */
  offline?: boolean
  /** False leaves .dev.vars and .env unread. */
  localVariables?: boolean
  /** The messages and open forms of an earlier sandbox, from `discord.snapshot()`. */
  snapshot?: Snapshot
  /** How long Discord waits for an initial response. Default: its real 3 s. */
  deadlineMs?: number
  onLog?: (line: LogLine) => void
  /** Keeps `invocations` up to date, at some cost to each request. */
  trace?: boolean
}

type ReloadOptions = Pick<SandboxOptions, 'commandsDir' | 'config' | 'variables'>

export interface Sandbox extends ObjectControls {
  discord: SimulatedDiscord
  /** The Worker's origin, and then BOT_PATH if the bot is mounted there. No trailing slash. */
  url: string
  /** What the Worker has logged, oldest first. Lines arrive a moment after they are written. */
  logs: LogLine[]
  outbound: RefusedRequest[]
  /** With `trace`, emits `end` when a request and all its background work are over. */
  invocations: EventEmitter<{ end: [WorkerInvocation] }>
  /** The time on the Worker's clock, in milliseconds since 1970. */
  now(): number
  /** How far that is ahead of real time. It is kept with the storage. */
  aheadMs(): number
  /**
   * Moves time forward for the Worker, its objects and Discord. Each alarm on the way runs at its
   * own time, and has ended when this resolves. Timers such as `setTimeout` keep real time.
   */
  advance(ms: number): Promise<void>
  /** Waits for running alarms and `waitUntil` work to end. Resolves to false on a timeout. */
  idle(timeoutMs?: number): Promise<boolean>
  /** Fires the cron of the optional plugins. The sandbox does so itself at a start or a reload. */
  cron(): Promise<void>
  /** Simulates a deploy: rebuilds and keeps storage. If it fails, the last version keeps running. */
  reload(changes?: ReloadOptions): Promise<void>
  /** Simulates a crash: kills workerd, and starts the same build on the same storage and port. */
  restart(): Promise<void>
  close(): Promise<void>
}

interface BuiltDeployment extends Deployment {
  built: BuildResult
  botPath: string
}

async function buildDeployment(options: SandboxOptions, outDir: string, discord: SimulatedDiscord) {
  const { root, commandsDir, variables } = options
  const config = readWorkerConfig(root)
  const local = options.localVariables === false ? {} : localVariables(root, config.vars)
  const overrides = typeof variables === 'function' ? variables(discord) : variables
  const all = sandboxVariables({ ...config.vars, ...local }, discord.credentials, overrides)
  const signIn = hasSignIn(all)
  const built = await buildProject({ root, outDir, commandsDir, config: options.config, signIn })
  const worker = await deployedWorker(root, built)
  for (const message of built.warnings) options.onLog?.({ level: 'warn', message })
  const modules = await readModules(worker.outDir, worker.entry)
  return {
    built,
    botPath: botPath(built, all),
    config: withPlugins(config, built.plugins),
    variables: all,
    modulesRoot: worker.outDir,
    modules,
    mapStack: await stackMapper(
      root,
      modules.map(({ path }) => path),
    ),
  } satisfies BuiltDeployment
}

/**
 * Uses the simulated credentials as they are, so that a Worker can be started with bad ones. Gives
 * the simulated guilds that have commands of their own.
 */
async function register(
  root: string,
  { built }: BuiltDeployment,
  discord: SimulatedDiscord,
  knownGuilds?: string[],
) {
  const variables = { ...discord.credentials }
  const commands = built.commands.map((command) => ({
    ...command,
    guilds: command.guilds?.filter((id) => discord.state.guilds.has(id)),
  }))
  return (await registerCommands({ root, commands, variables, knownGuilds, yes: true })).guilds
}

async function launch(initial: SandboxOptions, workspace: Workspace, discord: SimulatedDiscord) {
  const logs: LogLine[] = []
  const outbound: RefusedRequest[] = []
  const invocations: Sandbox['invocations'] = new EventEmitter()
  const clock = new Clock(workspace.storage, discord)
  const host: WorkerdHost = {
    clock,
    port: initial.port ?? 0,
    storage: workspace.storage,
    onRefused: initial.offline ? (request) => outbound.push(request) : undefined,
    onEnd: initial.trace ? (invocation) => invocations.emit('end', invocation) : undefined,
    onLog(logged) {
      for (const line of withHazardWarnings(initial.root, logged)) {
        if (logs.push(line) > MAX_LOG_LINES) logs.shift()
        initial.onLog?.(line)
      }
    },
  }

  let options = initial
  let version = await buildDeployment(options, workspace.build, discord)
  let guilds = await register(options.root, version, discord)
  let miniflare = await launchWorkerd(version, host)
  const { origin, port } = await miniflare.ready
  host.port = Number(port)
  const botUrl = () => origin + version.botPath

  async function connectDiscord(): Promise<void> {
    discord.state.application.interactions_endpoint_url = `${botUrl()}/interactions`
    discord.state.application.event_webhooks_url = `${botUrl()}/events`
    await checkMounted(version.built, botUrl())
  }

  const cron = () => fireCron(origin, version.built.plugins)
  await connectDiscord()
    .then(cron)
    .catch(async (error) => {
      await miniflare.dispose()
      throw error
    })

  async function relaunch(next: BuiltDeployment): Promise<void> {
    await miniflare.dispose()
    try {
      miniflare = await launchWorkerd(next, host)
      version = next
    } catch (error) {
      miniflare = await launchWorkerd(version, host)
      throw error
    }
  }

  const controls = objectControls(() => ({ miniflare, workerName: version.config.name }))
  // A new workerd process must be asked once for the stored objects' alarms. It sees later ones set.
  let alarmsKnownTo: unknown

  async function advance(ms: number): Promise<void> {
    const classes = alarmsKnownTo === miniflare ? [] : [...ownObjects(version.config)]
    const stored = classes.map(async ([className, binding]) =>
      (await controls.objects(className)).map((id) => ({ binding, id })),
    )
    await clock.advance(ms, origin, (await Promise.all(stored)).flat())
    alarmsKnownTo = miniflare
  }

  const queue = createQueue()
  let closing: Promise<void> | undefined
  const whileOpen = (task: () => Promise<void>) =>
    closing
      ? Promise.reject(new GuildhandError('SANDBOX_CLOSED', 'The sandbox is closed.'))
      : queue(task)

  return {
    discord,
    get url() {
      return botUrl()
    },
    logs,
    outbound,
    invocations,
    ...controls,
    idle: (timeoutMs = IDLE_TIMEOUT_MS) => clock.idle(origin, timeoutMs),
    now: () => clock.now(),
    aheadMs: () => clock.offset,
    advance: (ms) => whileOpen(() => advance(ms)),
    cron: () => whileOpen(cron),
    reload: (changes) =>
      whileOpen(async () => {
        const next = { ...options, ...changes }
        await relaunch(await buildDeployment(next, workspace.build, discord))
        options = next
        guilds = await register(options.root, version, discord, guilds)
        await connectDiscord()
        await cron()
      }),
    restart: () => whileOpen(() => relaunch(version)),
    close() {
      closing ??= queue(async () => {
        await miniflare.dispose().finally(workspace.release).finally(discord.close)
      })
      return closing
    },
  } satisfies Sandbox
}

/**
 * Builds a project and runs it in workerd, beside a simulated Discord that has its commands.
 *
 * @example
 * const sandbox = await startSandbox({ root: process.cwd() })
 * const { messages } = await sandbox.discord.run('ping')
 * await sandbox.close()
 */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const root = resolve(options.root)
  const workspace = await openWorkspace(options.persist && resolve(root, options.persist))
  let discord: SimulatedDiscord | undefined
  try {
    discord = await startDiscord({ deadlineMs: options.deadlineMs })
    if (options.snapshot) discord.restore(options.snapshot)
    return await launch({ ...options, root }, workspace, discord)
  } catch (error) {
    workspace.release()
    await discord?.close()
    throw error
  }
}
