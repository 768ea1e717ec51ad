import * as z from 'zod'
import { refuse } from '../../errors.ts'
import { type Tool, tool } from '../../tool.ts'
import { changesTo, fieldsOf, givenFields, refuseEmptyEdit } from '../_edits.ts'
import { enumeration } from '../_enumeration.ts'
import { pick } from '../_rewrites.ts'
import {
  COMMAND_TYPES,
  type Command,
  commandOutput,
  commandReference,
  commandsIn,
  findCommand,
  pathIn,
  routeIn,
  settings,
  showCommand,
  toBody,
} from './_commands.ts'
import { applicationId, type Scope, toolIn } from './_scope.ts'

const NO_HANDLER = 'This changes only what Discord shows: handlers come from commands/.'
const OVERRIDE_TARGETS = enumeration({ role: 1, user: 2, channel: 3 })

/** Discord drops an option's default fields, so only these come back as they were sent. */
function lasting(body: Record<string, unknown>): Record<string, unknown> {
  const options = (body.options as object[] | undefined)?.map((option) =>
    pick(option, ['type', 'name', 'description']),
  )
  return givenFields({ ...body, options })
}

function listTool(scope: Scope): Tool {
  return tool({
    ...toolIn(scope),
    name: `list_${scope}_commands`,
    title: `List ${scope} commands`,
    description: `The bot's ${scope} commands, as they are registered with Discord.`,
    risk: 'read',
    input: z.object({}),
    output: z.object({ commands: z.array(commandOutput) }),
    list: { field: 'commands' },
    run: async (ctx) => ({ commands: (await commandsIn(scope, ctx)).map(showCommand) }),
  })
}

function createTool(scope: Scope): Tool {
  return tool({
    ...toolIn(scope),
    name: `create_${scope}_command`,
    title: `Create a ${scope} command`,
    description: `Registers a ${scope} command. ${NO_HANDLER}`,
    risk: 'write',
    input: settings.extend({ type: COMMAND_TYPES.input.default('chat_input') }),
    output: z.object({ command: commandOutput }),
    async plan(ctx, input) {
      // Worth a request: Discord would replace a command of the same name without a word.
      const existing = (await commandsIn(scope, ctx)).map(showCommand)
      if (existing.some(({ name, type }) => name === input.name && type === input.type)) {
        refuse('CONFLICT', `"${input.name}" exists already. Use edit_${scope}_command.`)
      }
      return {
        summary: `Create the ${scope} command "${input.name}"`,
        changes: changesTo(input.name, {}, toBody(input)),
        data: { list: routeIn(scope).replace('{application_id}', applicationId(ctx)) },
      }
    },
    async run(ctx, input) {
      const body = { ...toBody(input), type: COMMAND_TYPES.numberOf(input.type) }
      const command = await ctx.discord.post(routeIn(scope), { ...pathIn(scope, ctx), body })
      return { command: showCommand(command as Command) }
    },
    undo: (input, { list }, { command }) => ({
      steps: [{ tool: `delete_${scope}_command`, input: { command_id: command.id } }],
      unchanged: [{ path: `${list}/${command.id}`, fields: lasting(toBody(input)) }],
    }),
  })
}

function editTool(scope: Scope): Tool {
  return tool({
    ...toolIn(scope),
    name: `edit_${scope}_command`,
    title: `Edit a ${scope} command`,
    description: `Changes a ${scope} command. ${NO_HANDLER}`,
    risk: 'write',
    idempotent: true,
    input: z.object({
      command_id: commandReference,
      ...settings.partial().shape,
      clear: z.array(z.enum(['default_member_permissions'])).optional(),
    }),
    output: z.object({ command: commandOutput }),
    async plan(ctx, { command_id, clear = [], ...given }) {
      const body = { ...toBody(given), ...Object.fromEntries(clear.map((field) => [field, null])) }
      refuseEmptyEdit(body)
      const command = await findCommand(scope, ctx, command_id)
      const before = fieldsOf({ options: [], ...command }, body)
      const path = `${routeIn(scope)}/${command.id}`.replace('{application_id}', applicationId(ctx))
      return {
        summary: `Edit the ${scope} command "${command.name}"`,
        changes: changesTo(command.name, before, body),
        data: { id: command.id, path, before, body },
      }
    },
    async run(ctx, _input, { id, body }) {
      const request = { ...pathIn(scope, ctx), command_id: id, body }
      const command = await ctx.discord.patch(`${routeIn(scope)}/{command_id}`, request)
      return { command: showCommand(command as Command) }
    },
    undo(_input, { id, path, before, body }) {
      const clear = before.default_member_permissions === null ? ['default_member_permissions'] : []

      return {
        steps: [{ tool: `edit_${scope}_command`, input: { command_id: id, ...before, clear } }],
        unchanged: [{ path, fields: lasting(body) }],
      }
    },
  })
}

function deleteTool(scope: Scope): Tool {
  return tool({
    ...toolIn(scope),
    name: `delete_${scope}_command`,
    title: `Delete a ${scope} command`,
    description: `Unregisters a ${scope} command. ${NO_HANDLER}`,
    risk: 'destructive',
    idempotent: true,
    input: z.object({ command_id: commandReference }),
    output: z.object({ id: z.string(), name: z.string() }),
    async plan(ctx, { command_id }) {
      const command = showCommand(await findCommand(scope, ctx, command_id))
      return {
        summary: `Delete the ${scope} command "${command.name}"`,
        changes: [{ target: command.name, before: command, after: null }],
        lost: ["the command's ID", "who may use it, where a guild's admins have set that"],
        data: { id: command.id, name: command.name },
      }
    },
    async run(ctx, _input, { id, name }) {
      const request = { ...pathIn(scope, ctx), command_id: id }
      await ctx.discord.delete(`${routeIn(scope)}/{command_id}`, request)
      return { id, name }
    },
  })
}

export const listGlobalCommands: Tool = listTool('global')
export const createGlobalCommand: Tool = createTool('global')
export const editGlobalCommand: Tool = editTool('global')
export const deleteGlobalCommand: Tool = deleteTool('global')
export const listGuildCommands: Tool = listTool('guild')
export const createGuildCommand: Tool = createTool('guild')
export const editGuildCommand: Tool = editTool('guild')
export const deleteGuildCommand: Tool = deleteTool('guild')

const overrideOutput = z.object({
  command_id: z.string().optional().describe("Absent: all of the bot's commands"),
  type: z.string(),
  id: z.string().optional().describe('Absent: all channels'),
  allowed: z.boolean(),
})

export const getCommandPermissions: Tool = tool({
  ...toolIn('guild'),
  name: 'get_command_permissions',
  title: 'Get command permissions',
  description:
    "Who may use the bot's commands in a guild, and where, as its admins have overridden it. " +
    'A bot cannot change these: people do, under Server Settings > Integrations.',
  risk: 'read',
  input: z.object({}),
  output: z.object({ overrides: z.array(overrideOutput) }),
  list: { field: 'overrides' },
  async run(ctx) {
    const application_id = applicationId(ctx)
    const commands = await ctx.discord.get(
      '/applications/{application_id}/guilds/{guild_id}/commands/permissions',
      { application_id, guild_id: ctx.guild.id },
    )
    const allChannels = String(BigInt(ctx.guild.id) - 1n)
    const overrides = commands.flatMap((command) =>
      command.permissions.map(({ id, type, permission }) => ({
        command_id: command.id === application_id ? undefined : command.id,
        type: OVERRIDE_TARGETS.nameOf(type),
        id: id === allChannels ? undefined : id,
        allowed: permission,
      })),
    )
    return { overrides }
  },
})
