import {
  button,
  type Context,
  DiscordError,
  escapeMarkdown,
  option,
  row,
  slash,
  truncate,
} from 'guildhand'
import {
  effectivePermissions,
  isAboveRole,
  MODERATOR_POWERS,
  permissionNames,
} from 'guildhand/permissions'
import { currentId } from './_rebuilt.ts'

const MAX_LABEL_LENGTH = 80
const UNKNOWN_MEMBER = 10007
/** Nothing tells the bot that a panel was deleted, so one that nobody uses is forgotten. */
const OFFER_REMEMBERED_FOR = '90d'

const managesRoles = (...whose: Parameters<typeof effectivePermissions>) =>
  permissionNames(effectivePermissions(...whose)).includes('ManageRoles')
const privately = (content: string) => ({ content, ephemeral: true })

/** Discord lists only the channels that the bot can see, and an administrator sees them all. */
function uncheckedNote(ctx: Context, roleIds: string[]) {
  const held = permissionNames(BigInt(ctx.interaction?.app_permissions ?? 0))
  if (held.includes('Administrator')) return undefined
  const roles = roleIds.map((id) => `<@&${id}>`).join(', ')
  const description =
    `I found no moderator permission for ${roles}, but could not check channels that are hidden ` +
    'from me, if there are any. Anyone who presses a button also gets what its role allows there. ' +
    'Look under Edit Channel > Permissions, or let me view those channels: I check at every press.'
  return { embeds: [{ title: 'Not checked: hidden channels', description }], ephemeral: true }
}

/** This is fetched on every press, since roles may have changed after the panel was posted. */
async function fetchGuildState(ctx: Context, authorId: string) {
  const guild_id = ctx.guildId ?? ''
  const [guild, channels, author] = await Promise.all([
    ctx.discord.get('/guilds/{guild_id}', { guild_id }),
    ctx.discord.get('/guilds/{guild_id}/channels', { guild_id }),
    ctx.discord
      .get('/guilds/{guild_id}/members/{user_id}', { guild_id, user_id: authorId })
      .catch((error) => {
        if (error instanceof DiscordError && error.discordCode === UNKNOWN_MEMBER) return undefined
        throw error
      }),
  ])
  const overwrites = channels.flatMap((channel) =>
    'permission_overwrites' in channel ? (channel.permission_overwrites ?? []) : [],
  )
  return { guild, overwrites, author }
}

type GuildState = Awaited<ReturnType<typeof fetchGuildState>>

/** Why a panel by this author must not hand out the role, or undefined when it may. */
function refusalFor({ guild, overwrites, author }: GuildState, roleId: string): string | undefined {
  const role = guild.roles.find(({ id }) => id === roleId)
  if (!role) return 'That role has been deleted.'
  const name = `**${escapeMarkdown(role.name)}**`

  const inChannels = overwrites.filter(({ id }) => id === roleId).map(({ allow }) => allow)
  const [found] = [role.permissions, ...inChannels].flatMap((bits) =>
    permissionNames(BigInt(bits) & MODERATOR_POWERS),
  )
  if (found) return `${name} has a moderator permission (${found}), so no panel hands it out.`

  if (!author) return "The panel's author has left the server."
  const subject = { ...author, id: author.user.id }
  if (!managesRoles(guild, { id: subject.id, roles: subject.roles }))
    return "The panel's author needs Manage Roles."
  // Their roles allow it, so only a timeout can take it away.
  if (!managesRoles(guild, subject)) return "The panel's author is timed out."
  if (isAboveRole(guild, subject, role)) return undefined
  return `${name} is not below the highest role of the panel's author.`
}

/** Tells `audit_server` that members can take this role. A panel works even if that fails. */
async function noteOffered(ctx: Context, roleId: string): Promise<void> {
  await ctx.store.guild
    .set(`self-assignable:${roleId}`, true, { ttl: OFFER_REMEMBERED_FOR })
    .catch((error) => ctx.log.warn('Could not note a role for the audit', { error: String(error) }))
}

export const toggle = button({
  id: 'role',
  payload: { role: 'string', author: 'string' },
  ephemeral: true,
  async run(ctx, { role: stored, author }) {
    const state = await fetchGuildState(ctx, author)
    const exists = state.guild.roles.some(({ id }) => id === stored)
    const role = exists ? stored : await currentId(ctx, stored)
    const refused = refusalFor(state, role)
    if (refused) return `${refused} Ask a moderator for a new panel.`
    const hasIt = ctx.member?.roles.includes(role)
    const input = { user_id: ctx.user.id, role_id: role, reason: `Role panel by ${author}` }
    // Members cannot give themselves roles, so this call uses the bot's permissions.
    await ctx.tools.asBot(hasIt ? 'remove_role' : 'assign_role', input)
    await noteOffered(ctx, role)
    return hasIt ? `You no longer have <@&${role}>.` : `You now have <@&${role}>.`
  },
})

const another = option.role({ description: 'Another role' })

export default slash({
  name: 'roles',
  description: 'Let members choose their own roles',
  contexts: ['guild'],
  default_member_permissions: ['ManageRoles'],
  subcommands: {
    panel: {
      description: 'Post buttons that give and take roles',
      options: {
        role: option.role({ description: 'A role to offer', required: true }),
        role2: another,
        role3: another,
        role4: another,
        role5: another,
        text: option.string({ description: 'What to say above the buttons', max_length: 2000 }),
      },
      async run(ctx, { text, ...chosen }) {
        const given = Object.values(chosen).filter((role) => role !== undefined)
        const roles = [...new Map(given.map((role) => [role.id, role])).values()]
        const author = ctx.user.id
        const state = await fetchGuildState(ctx, author)
        const refused = roles.map(({ id }) => refusalFor(state, id)).find(Boolean)
        if (refused) return privately(refused)

        // A dry run throws for a role that the bot cannot give, so no broken button is posted.
        for (const { id } of roles) {
          await ctx.tools.call('assign_role', { user_id: author, role_id: id, dry_run: true })
        }
        await Promise.all(roles.map(({ id }) => noteOffered(ctx, id)))
        const buttons = roles.map(({ id, name }) =>
          toggle.create({ label: truncate(name, MAX_LABEL_LENGTH) }, { role: id, author }),
        )
        await ctx.reply({
          content: text ?? 'Press a button to take a role, and again to drop it.',
          components: [row(...buttons)],
        })
        return uncheckedNote(
          ctx,
          roles.map(({ id }) => id),
        )
      },
    },
  },
})
