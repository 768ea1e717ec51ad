import { type PermissionName, permissionBits } from '../../discord/permissions/flags.ts'
import { cleanVariable } from '../../runtime/env.ts'
import type { ToolEntry } from '../../tools/toolsets.ts'
import type { DoctorContext } from './finding.ts'
import { toolsOf } from './uses.ts'

/** A conversation that outlasts its interaction's token goes on in ordinary messages. */
const TO_REPLY: PermissionName[] = ['ViewChannel', 'SendMessages', 'SendMessagesInThreads']
const TO_POST: PermissionName[] = ['EmbedLinks', 'AttachFiles', 'ReadMessageHistory']

/**
 * Tools ask for these according to their input, so the catalog does not list them. Each row has a
 * pattern for the tools' names. A test fails when the catalog's code names a permission that is
 * neither declared, nor here, nor in `LEFT_OUT`.
 */
const BY_INPUT: [RegExp, PermissionName[]][] = [
  [/^(send|edit|schedule)_message$|^(create|reply_to)_forum_post$/, TO_POST],
  [/^add_.*reaction/, ['AddReactions', 'UseExternalEmojis']],
  [/^create_thread$/, ['CreatePublicThreads', 'CreatePrivateThreads']],
  [/^(archive|edit|lock|remove)_thread|^list_archived_threads$/, ['ManageThreads']],
  [/^(create|clone|delete|edit|modify|move|reorder)_(\w+_)?channels?$/, ['ManageChannels']],
  [/^set_nickname$/, ['ChangeNickname', 'ManageNicknames']],
  [/^modify_voice_state$/, ['MuteMembers', 'DeafenMembers']],
  [/_scheduled_event$/, ['ManageEvents', 'Connect']],
  [/^(edit|delete)_(emoji|sticker|sound)$/, ['ManageGuildExpressions']],
  // A lock takes from members only what the bot holds, since an unlock must give it back.
  [/^lock_server$/, ['AddReactions', 'CreatePublicThreads', 'CreatePrivateThreads']],
  [/^lock_server$/, ['Connect', 'Speak', 'RequestToSpeak']],
]

/** What some tool's code names, and the invite link never asks for. */
export const LEFT_OUT: PermissionName[] = [
  // Whoever got the token would own the server. The few calls that need it say so.
  'Administrator',
  // An owner should choose this one, since one call can then notify every member.
  'MentionEveryone',
  // Only the person behind a call is checked for it. Slowmode does not apply to bots.
  'BypassSlowmode',
]

const askable = (names: PermissionName[]) => permissionBits(names) & ~permissionBits(LEFT_OUT)

/** What every call of these tools needs. A command's entry lists what its caller needs instead. */
function declaredBy(tools: ToolEntry[]): bigint {
  return askable(tools.flatMap(({ permissions = [], command }) => (command ? [] : permissions)))
}

/** What any call of these tools can need. */
function usableBy(tools: ToolEntry[]): bigint {
  const rows = BY_INPUT.filter(([pattern]) => tools.some(({ name }) => pattern.test(name)))
  return declaredBy(tools) | askable(rows.flatMap(([, names]) => names))
}

/** What the project's own code always needs, and all that it and any assistant can need. */
export function neededPermissions({ project, uses, hasMcp, hasAi }: DoctorContext) {
  const named = uses?.tools ?? []
  const forCommands =
    permissionBits([...TO_REPLY, ...(uses?.posts ? TO_POST : [])]) | declaredBy(named)
  const reachable = project && (hasMcp || hasAi) ? toolsOf(project) : named
  return { forCommands, all: forCommands | usableBy(reachable) }
}

/** Opening the link for a guild that already has the bot updates the bot's role there. */
export function inviteLink(context: DoctorContext): string | null {
  const id = context.application?.id ?? cleanVariable(context.env, 'DISCORD_APPLICATION_ID')
  if (!context.project || !/^\d{17,20}$/.test(id)) return null
  return inviteLinkFor(id, neededPermissions(context).all)
}

export function inviteLinkFor(id: string, permissions: bigint): string {
  const query = new URLSearchParams({
    client_id: id,
    scope: 'bot applications.commands',
    permissions: String(permissions),
  })
  return `https://discord.com/oauth2/authorize?${query}`
}
