import { randomBytes } from 'node:crypto'
import { GuildhandError } from '../../runtime/errors.ts'
import { parseDuration } from '../../text/duration.ts'
import { startSandbox } from '../sandbox/sandbox.ts'
import { ActionRunner } from './action-runner.ts'
import { findUser, testGuild } from './guild.ts'
import { HandlerErrors } from './handler-errors.ts'
import { TestUser } from './test-user.ts'
import type { BotOptions, TestBot } from './types.ts'

export type {
  BotOptions,
  Form,
  Outcome,
  Person,
  SeenMessage,
  TestBot,
  TestGuild,
  Upload,
  Value,
} from './types.ts'

const ACKNOWLEDGED = 204

/**
 * Builds the project's bot and runs it in workerd, beside a simulated Discord. An action rejects
 * when a handler throws, with the stack in the project's own files.
 *
 * @example
 * const bot = await startBot()
 * after(() => bot.close())
 * test('/ping answers', async () => assert.equal((await bot.run('/ping')).text, 'Pong!'))
 */
export async function startBot(options: BotOptions = {}): Promise<TestBot> {
  const errors = new HandlerErrors(options)
  const token = options.variables?.MCP_AUTH_TOKEN ?? randomBytes(32).toString('hex')
  const sandbox = await startSandbox({
    root: options.root ?? process.cwd(),
    commandsDir: options.commands,
    config: options.config,
    // A job's failure is a warning, which a quieter level would hide.
    variables: { ...options.variables, LOG_LEVEL: 'info', MCP_AUTH_TOKEN: token },
    offline: !options.network,
    localVariables: false,
    trace: true,
    onLog: (line) => errors.record(line),
  })
  const { discord } = sandbox
  // A test acts faster than people do, and would spend its time waiting.
  discord.rateLimits.enabled = false
  const runner = new ActionRunner(sandbox, errors)
  await runner.settle().catch(async (error) => {
    await sandbox.close()
    throw error
  })
  const member = new TestUser(runner, findUser(discord.state, 'member'))

  async function emit(event: string, data?: object): Promise<void> {
    const status = await runner.countRequest(() => discord.emitWebhookEvent(event, data))
    if (status === ACKNOWLEDGED) return
    throw new GuildhandError('WORKER_FAILED', `The bot answered ${event} with HTTP ${status}.`)
  }

  return {
    ...member.person(),
    guild: testGuild(sandbox, member),
    as: (user, where) => new TestUser(runner, findUser(discord.state, user), where).person(),
    advance: (duration) => member.watch(() => sandbox.advance(parseDuration(duration))),
    emit: (event, data) => member.watch(() => emit(event, data)),
    callTool: async (name, input = {}) =>
      (await import('./call-tool.ts')).callTool(runner, token, name, input),
    async fetch(path, init) {
      const response = await fetch(new URL(path, sandbox.url), { redirect: 'manual', ...init })
      // A response that nobody reads would keep its request open.
      await response.clone().arrayBuffer()
      await runner.settle()
      return response
    },
    failNext(route, { status, code = 0 }) {
      discord.fail({
        match: route,
        with: { status, body: { code, message: 'Refused for a test' } },
      })
    },
    async restart() {
      await sandbox.restart()
      await sandbox.cron()
      await runner.settle()
    },
    async close() {
      await sandbox.close()
      errors.throwIfAny()
    },
  }
}
