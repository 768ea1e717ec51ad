import type { APIExtendedInvite, APIInvite } from 'discord-api-types/v10'
import * as z from 'zod'
import { refuse } from '../tools/errors.ts'
import type { Reader } from '../tools/resolve/custom-ref.ts'
import { roleLabel } from '../tools/resolve/names.ts'
import { ref } from '../tools/resolve/refs.ts'
import { type Tool, tool } from '../tools/tool.ts'
import { ignoreMissing } from './_deletes.ts'
import { diffFields, pick } from './_edits.ts'
import { CHILD_TYPES } from './channels/_types.ts'
import { checkAssignable } from './members/_roles.ts'

const DAY_SECONDS = 86_400

const inviteOutput = z.object({
  code: z.string(),
  url: z.string(),
  channel_id: z.string().optional(),
  channel: z.string().optional(),
  inviter_id: z.string().optional(),
  inviter: z.string().optional(),
  uses: z.number().optional(),
  max_uses: z.number().optional(),
  temporary: z.boolean().optional(),
  created_at: z.string().optional(),
  expires_at: z.string().optional(),
  roles: z.array(z.object({ id: z.string(), name: z.string() })).optional(),
})

function showInvite(invite: APIInvite & Partial<APIExtendedInvite>): z.input<typeof inviteOutput> {
  const { code, channel, inviter, uses, max_uses, temporary, created_at } = invite
  return {
    code,
    url: `https://discord.gg/${code}`,
    channel_id: channel?.id,
    channel: channel?.name ?? undefined,
    inviter_id: inviter?.id,
    inviter: inviter?.username,
    uses,
    max_uses,
    temporary,
    created_at,
    expires_at: invite.expires_at ?? undefined,
    roles: invite.roles?.length ? invite.roles.map(({ id, name }) => ({ id, name })) : undefined,
  }
}

// An invite as Discord lists it for someone without Manage Server.
// https://discord.com/developers/docs/resources/guild#get-guild-invites
function withoutMetadata(invite: APIExtendedInvite): APIInvite {
  const { uses, max_uses, max_age, temporary, created_at, ...rest } = invite
  return rest
}

/** Only the invite lists include `uses`. This reads whichever one the bot has permission for. */
async function invitesWithUses(
  { discord, guild }: Reader,
  channel_id: string,
): Promise<APIExtendedInvite[]> {
  if (!guild.lacks({ permissions: ['ManageGuild'], of: 'bot' }))
    return discord.get('/guilds/{guild_id}/invites', { guild_id: guild.id })
  const channel = await guild.channel(channel_id)
  if (!channel || guild.lacks({ permissions: ['ManageChannels'], channel, of: 'bot' })) return []
  return discord.get('/channels/{channel_id}/invites', { channel_id })
}

export const listInvites: Tool = tool({
  name: 'list_invites',
  title: 'List invites',
  description: "The guild's live invites. Needs View Audit Log, or for their uses Manage Server.",
  toolset: 'invites',
  risk: 'read',
  permissions: [],
  needs: () => [{ anyOf: ['ManageGuild', 'ViewAuditLog'] }],
  input: z.object({}),
  output: z.object({ invites: z.array(inviteOutput) }),
  list: { field: 'invites', key: 'code' },
  async run({ discord, guild }) {
    const all = await discord.get('/guilds/{guild_id}/invites', { guild_id: guild.id })
    const visible = all.filter(
      ({ channel }) => !guild.actor || guild.channels.some(({ id }) => id === channel?.id),
    )
    const seesMetadata = !guild.lacks({ permissions: ['ManageGuild'] })
    return { invites: visible.map((one) => showInvite(seesMetadata ? one : withoutMetadata(one))) }
  },
})

export const createInvite: Tool = tool({
  name: 'create_invite',
  title: 'Create an invite',
  description: 'Creates an invite link to a channel.',
  toolset: 'invites',
  risk: 'write',
  audited: true,
  permissions: ['CreateInstantInvite'],
  input: z.object({
    channel_id: ref.channel({ types: CHILD_TYPES }),
    max_age: z
      .int()
      .min(0)
      .max(7 * DAY_SECONDS)
      .default(DAY_SECONDS)
      .describe('Seconds; 0 never expires'),
    max_uses: z.int().min(0).max(100).optional().describe('0 is unlimited'),
    temporary: z.boolean().optional().describe('Kick on disconnect, unless given a role'),
    unique: z.boolean().optional().describe('Never reuse a similar invite'),
    role_ids: z
      .array(ref.role({ fresh: true }))
      .max(250)
      .optional()
      .describe('Given to all who accept it'),
  }),
  output: z.object({ invite: inviteOutput }),
  needs: ({ role_ids: roles = [] }) => [
    roles.length > 0 && { permissions: ['ManageRoles'] },
    ...roles.map((role) => ({ aboveRole: role })),
  ],
  plan(ctx, { channel_id: { name }, role_ids: roles = [], ...terms }) {
    for (const role of roles) checkAssignable(ctx, role)
    const labels = roles.length > 0 ? [...new Set(roles.map(roleLabel))] : undefined
    return {
      summary: `Create an invite to #${name}${labels ? ` that gives ${labels.join(', ')}` : ''}`,
      changes: diffFields(`invite to #${name}`, {}, { ...terms, roles: labels }),
      inviteRoleIds: roles.map(({ id }) => id),
      data: { plannedAt: Date.now() },
    }
  },
  async run({ discord }, { channel_id: { id }, role_ids: roles = [], ...terms }) {
    const create = (more?: { unique: true; role_ids?: string[] }) =>
      discord.post('/channels/{channel_id}/invites', {
        channel_id: id,
        body: { ...terms, ...more },
      })
    // Discord may answer with a similar invite, and does not say whether roles count in that.
    const role_ids = [...new Set(roles.map((role) => role.id))]
    let invite = await create(roles.length > 0 ? { unique: true, role_ids } : undefined)
    if (roles.length === 0 && invite?.roles?.length) invite = await create({ unique: true })
    // Discord's OpenAPI file allows an empty answer here.
    if (!invite) refuse('CONFLICT', 'Discord gave no invite. Check that invites are not paused.')
    return { invite: showInvite(invite) }
  },
  undo({ channel_id: channel, unique, role_ids: roles }, { plannedAt }, { invite }) {
    // Discord may have answered with an older invite, which is not this call's to delete.
    const isNew = unique || roles?.length || Date.parse(invite.created_at ?? '') >= plannedAt
    if (!isNew) return undefined
    return {
      steps: [{ tool: 'delete_invite', input: { code: invite.code } }],
      unchanged: [{ path: `/invites/${invite.code}`, fields: {} }],
      left: { code: invite.code, channel_id: channel.id },
    }
  },
  async changedSince(now, { code, channel_id }) {
    const invite = (await invitesWithUses(now, channel_id)).find((one) => one.code === code)
    return Boolean(invite?.uses) && 'people have joined by it'
  },
})

export const getInviteDetails: Tool = tool({
  name: 'get_invite_details',
  title: 'Get an invite',
  description: 'Where an invite to this guild leads, who made it and when it expires.',
  toolset: 'invites',
  risk: 'read',
  permissions: [],
  input: z.object({ code: ref.invite() }),
  output: z.object({ invite: inviteOutput, member_count: z.number().optional() }),
  run: (_ctx, { code: invite }) => ({
    invite: showInvite(invite),
    member_count: invite.approximate_member_count,
  }),
})

export const deleteInvite: Tool = tool({
  name: 'delete_invite',
  title: 'Delete an invite',
  description: 'Revokes an invite, by its code or link.',
  toolset: 'invites',
  risk: 'destructive',
  idempotent: true,
  audited: true,
  permissions: [],
  input: z.object({ code: ref.invite({ fresh: true }) }),
  output: z.object({ code: z.string() }),
  needs({ code: invite }, guild) {
    const channel = guild.channels.find(({ id }) => id === invite.channel?.id)
    return [{ anyOf: channel ? ['ManageGuild', 'ManageChannels'] : ['ManageGuild'], channel }]
  },
  plan: (_ctx, { code: invite }) => ({
    summary: `Delete the invite ${invite.code} to #${invite.channel?.name}`,
    changes: [
      {
        target: `invite ${invite.code}`,
        before: pick(showInvite(invite), ['channel', 'inviter', 'expires_at', 'roles']),
        after: null,
      },
    ],
    lost: ["the invite's code, wherever it was shared"],
    about: { mentioned: invite.channel ? [invite.channel.id] : [] },
  }),
  async run({ discord }, { code: { code } }) {
    await ignoreMissing(discord.delete('/invites/{code}', { code }))
    return { code }
  },
})
