import { describeError, hasCode } from '../../runtime/errors.ts'
import { createQueue } from '../sandbox/queue.ts'
import { watchProject } from '../sandbox/watch.ts'
import { addCommands } from './commands.ts'
import { commandLines, startLines } from './messages.ts'
import { type RunningBot, type ServeOptions, serveProject } from './serve.ts'

export interface RunOptions extends ServeOptions {
  watch?: boolean
  /** False leaves Discord's commands as they are. */
  register: boolean
  /** The one server to register in. Default: all of them. */
  guild?: string
  print(line: string): void
  warn(line: string): void
}

/** A repeated signal is ignored, since under npm one Ctrl-C arrives twice. */
function stopOnSignals(stop: () => Promise<void>): void {
  let isStopping = false
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      if (isStopping) return
      isStopping = true
      void stop().then(() => process.exit(0))
    })
  }
}

/** Runs a project, registers its commands and follows its files, until a signal ends the process. */
export async function runUntilStopped(options: RunOptions): Promise<void> {
  const { root, guild, print, warn } = options
  let bot: RunningBot | undefined
  let registered: string | undefined

  /** A bot that Discord will not take commands from today still serves those that it has. */
  async function register({ version: { built, launch, application } }: RunningBot): Promise<void> {
    const wanted = JSON.stringify([application.id, built.commands])
    if (!options.register || wanted === registered) return
    try {
      const added = await addCommands(root, launch.variables, built.commands, guild)
      registered = wanted
      for (const line of commandLines(added, guild)) print(line)
    } catch (error) {
      warn(`The commands were not all registered, though the bot runs. ${describeError(error)}`)
    }
  }

  async function startOrReload(): Promise<void> {
    const before = bot?.version.application
    await bot?.reload()
    bot ??= await serveProject(options)
    for (const warning of bot.version.built.warnings) warn(warning)
    await register(bot)
    for (const line of bot.version.application === before ? ['Reloaded.'] : await startLines(bot)) {
      print(line)
    }
  }

  function waitForFix(error: unknown): void {
    const next = bot ? 'The last working version is still running.' : 'The bot is not running.'
    warn(`${describeError(error)}\n${next} Save a fix to go on.`)
  }

  stopOnSignals(async () => {
    print('Stopping…')
    await bot?.stop()
  })
  if (!options.watch) return startOrReload()
  const queue = createQueue()
  const first = queue(startOrReload).catch((error) => {
    if (!hasCode(error, 'BUILD_FAILED', 'WORKER_FAILED')) throw error
    waitForFix(error)
  })
  watchProject(root, () => queue(startOrReload).catch(waitForFix))
  await first
}
