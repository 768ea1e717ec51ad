import { escapeMarkdown, type ResolvedUser, userCommand } from 'guildhand'

const DISCORD_EPOCH = 1_420_070_400_000
/** An embed field holds 1,024 characters, and a role mention takes up to 25. */
const ROLES_SHOWN = 35

function date(milliseconds: number): string {
  return `<t:${Math.floor(milliseconds / 1000)}:D>`
}

function roleList(ids: string[]): string {
  const shown = ids.slice(0, ROLES_SHOWN).map((id) => `<@&${id}>`)
  if (ids.length > ROLES_SHOWN) shown.push(`and ${ids.length - ROLES_SHOWN} more`)
  return shown.join(' ') || 'None'
}

function facts({ id, username, bot, member }: ResolvedUser): Record<string, string | undefined> {
  return {
    Username: escapeMarkdown(username) + (bot ? ' (bot)' : ''),
    ID: id,
    'On Discord since': date(Number(BigInt(id) >> 22n) + DISCORD_EPOCH),
    'Here since': member?.joined_at ? date(Date.parse(member.joined_at)) : undefined,
    Roles: member && roleList(member.roles),
  }
}

export default userCommand({
  name: 'User Info',
  integration_types: ['guild', 'user'],
  ephemeral: true,
  run(_ctx, user) {
    const avatar = `https://cdn.discordapp.com/avatars/${user.id}/${user.avatar}.png`
    const fields = Object.entries(facts(user)).flatMap(([name, value]) =>
      value ? [{ name, value, inline: name !== 'Roles' }] : [],
    )
    const title = escapeMarkdown(user.member?.nick ?? user.global_name ?? user.username)
    return { embeds: [{ title, fields, thumbnail: user.avatar ? { url: avatar } : undefined }] }
  },
})
