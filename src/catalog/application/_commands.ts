import type { APIApplicationCommand } from 'discord-api-types/v10'
import * as z from 'zod'
import { isSlashName } from '../../discord/limits/command-name.ts'
import { permissionNames } from '../../discord/permissions/flags.ts'
import type { UnknownRecord } from '../../runtime/unknown-record.ts'
import { refuse } from '../../tools/errors.ts'
import { BY_NAME, namedAs } from '../../tools/resolve/names.ts'
import type { ToolContext } from '../../tools/tool.ts'
import { omitUndefined } from '../_edits.ts'
import { enumeration } from '../_enumeration.ts'
import { permissions } from '../_inputs.ts'
import { type AppScope, applicationId, scopedGuildId } from './_scope.ts'

export type RegisteredCommand = APIApplicationCommand

export const COMMAND_TYPES = enumeration({
  chat_input: 1,
  user: 2,
  message: 3,
  primary_entry_point: 4,
})

const options = z.array(z.record(z.string(), z.unknown()))

export const settings = z.object({
  name: z.string().trim().min(1).max(32),
  description: z.string().trim().max(100).optional().describe('Menu commands have none'),
  options: options.max(25).optional().describe("Option objects, as Discord's API takes them"),
  default_member_permissions: permissions().optional(),
  nsfw: z.boolean().optional(),
})

export const commandReference = z.string().trim().min(1).describe('Its ID in quotes, or its name')

/** Refuses the fields that this type of command does not take. */
export function checkFields(
  type: string,
  { name, description, options }: Partial<z.output<typeof settings>>,
): void {
  if (type !== 'chat_input' && options?.length)
    refuse('INVALID_INPUT', `A ${type} command takes no options. Leave them out.`)
  if (['user', 'message'].includes(type) && description)
    refuse('INVALID_INPUT', `A ${type} command takes no description. Leave it out.`)
  if (type === 'chat_input' && name && !isSlashName(name))
    refuse('INVALID_INPUT', 'A chat_input name has only lowercase letters, digits, "-" and "_".')
}

export function toBody(given: Partial<z.output<typeof settings>>): UnknownRecord {
  const { name, description, options, nsfw } = given
  const default_member_permissions = given.default_member_permissions?.toString()
  return omitUndefined({ name, description, options, default_member_permissions, nsfw })
}

export const commandOutput = z.object({
  id: z.string(),
  name: z.string(),
  type: z.string(),
  description: z.string(),
  options,
  default_member_permissions: z.array(z.string()).optional().describe('Empty: administrators'),
  nsfw: z.boolean(),
})

export function showCommand(command: RegisteredCommand): z.input<typeof commandOutput> {
  const { id, name, description, default_member_permissions: bits } = command
  return {
    id,
    name,
    type: COMMAND_TYPES.nameOf(command.type),
    description,
    options: (command.options ?? []).map((option) => ({ ...option })),
    default_member_permissions: bits ? permissionNames(bits) : undefined,
    nsfw: command.nsfw ?? false,
  }
}

/** Returns a plain string, so requests to this route are not type-checked. */
export function commandsRoute(scope: AppScope): string {
  return `/applications/{application_id}${scope === 'guild' ? '/guilds/{guild_id}' : ''}/commands`
}

export function commandsParams(
  scope: AppScope,
  ctx: ToolContext,
): { application_id: string; guild_id?: string } {
  return { application_id: applicationId(ctx), guild_id: scopedGuildId(scope, ctx) }
}

export async function fetchCommands(
  scope: AppScope,
  ctx: ToolContext,
): Promise<RegisteredCommand[]> {
  // Options that are read without their translations would lose them when written back.
  const query = { with_localizations: true }
  const request = { ...commandsParams(scope, ctx), query }
  return (await ctx.discord.get(commandsRoute(scope), request)) as RegisteredCommand[]
}

export async function findCommand(
  scope: AppScope,
  ctx: ToolContext,
  text: string,
): Promise<RegisteredCommand> {
  const commands = await fetchCommands(scope, ctx)
  const byId = commands.filter(({ id }) => id === text)
  const matches = byId.length > 0 ? byId : namedAs(text.replace(/^\//, ''), commands, BY_NAME)
  if (matches.length > 1) {
    const candidates = matches.map(({ id, type }) => `${id} (${COMMAND_TYPES.nameOf(type)})`)
    refuse(
      'AMBIGUOUS',
      `Several commands are named "${text}". Give one ID: ${candidates.join(', ')}.`,
    )
  }
  if (matches[0]) return matches[0]
  refuse('NOT_FOUND', `No ${scope} command is "${text}". See list_${scope}_commands.`)
}
