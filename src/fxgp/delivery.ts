import type { APIMessage } from 'discord-api-types/v10'
import { effectivePermissions } from '../discord/permissions/effective.ts'
import { permissionBits } from '../discord/permissions/flags.ts'
import { readMessage } from '../discord/reader/index.ts'
import { subjectOf } from '../tools/authorize/needs.ts'
import type { Guild } from '../tools/guild.ts'
import { loadGuild } from '../tools/resolve/guild-view.ts'
import { type FxgpConnection, type FxgpUser, userKey } from './connection.ts'
import type { DeliveryContext, FxgpContext, GuildContext } from './context.ts'
import type { FramePayload } from './frames.ts'
import { isBanned } from './guilds.ts'
import { propertiesOf } from './guildscript.ts'
import { fxgpAccess, isShared } from './tool-calls.ts'

const VIEW_CHANNEL = permissionBits(['ViewChannel'])

export interface ChannelEvent {
  type: string
  payload: FramePayload & { channel_id: string }
  /** The connection that caused the event. It gets a response, and not the event. */
  from?: FxgpConnection
}

export function userPayload(
  server: FxgpContext,
  user: FxgpUser,
  own = server.db.properties(userKey(user)),
): FramePayload {
  const { kind, name, fxid, issuer, ownerId } = user
  const properties = propertiesOf(server.config.script, 'user', own)
  return { kind, name, fxid, issuer, user_id: kind === 'member' ? ownerId : undefined, properties }
}

export function connectionsIn(server: FxgpContext, guildId: string): FxgpConnection[] {
  return server.connections().filter(({ state }) => state.guildId === guildId)
}

async function permissionSubject(ctx: GuildContext, guild: Guild) {
  const { user, shared } = ctx
  if (user.kind === 'guest') {
    return (await isBanned(ctx)) ? undefined : { roles: [shared.guestRole] }
  }
  const member = await guild.member(user.ownerId as string)
  return member && subjectOf(member)
}

async function sendToViewers(ctx: DeliveryContext, event: ChannelEvent): Promise<void> {
  const { server, shared } = ctx
  const { type, payload, from } = event
  const others = connectionsIn(server, shared.id).filter(({ socket }) => socket !== from?.socket)
  if (others.length === 0) return
  const asBot = fxgpAccess({ kind: 'automation', name: 'delivery' }, shared.id)
  const guild = await loadGuild(server.env, asBot, shared.id, { fresh: true })
  const channel = guild.channels.find(({ id }) => id === payload.channel_id)
  if (!channel || !isShared(shared, channel)) return
  const sends = others.map(async (connection) => {
    const user = connection.state.user as FxgpUser
    const subject = await permissionSubject({ server, shared, connection, user }, guild)
    const canView = subject && effectivePermissions(guild.data, subject, { channel }) & VIEW_CHANNEL
    if (canView && connection.isLive && connection.state.guildId === shared.id) {
      connection.send(type, { guild_id: shared.id, ...payload })
    }
  })
  await Promise.all(sends)
}

/** Sends events in order to the clients that can view the channel, and to none if unsure. */
export function deliver(ctx: DeliveryContext, event: ChannelEvent): Promise<void> {
  return ctx.server
    .enqueue(`guild:${ctx.shared.id}`, () => sendToViewers(ctx, event))
    .catch((error) => ctx.server.log.error('an FXGP event was not delivered', { error }))
}

/** Relays a Discord message to clients, unless one of them sent it or it is a duplicate. */
export async function relayMessage(ctx: DeliveryContext, message: APIMessage): Promise<void> {
  const { server, shared } = ctx
  const { id, channel_id, author, content, webhook_id } = message
  const isOwn = webhook_id !== undefined && webhook_id === server.db.webhook(channel_id)
  if (isOwn || connectionsIn(server, shared.id).length === 0) return
  if (!server.db.recordMessage(id, 'discord')) return
  const reply_to = message.referenced_message?.id
  const kind = author.bot || webhook_id ? 'bot' : 'member'
  const { text, files } = readMessage(message)
  const uploads = files.filter(({ source }) => source !== 'link')
  const payload = {
    id,
    channel_id,
    author: { kind, name: author.username, user_id: author.id },
    content,
    text: text === content ? undefined : text,
    encrypted: false,
    reply_to,
    attachments: uploads.map(({ name, url }) => ({ filename: name, url })),
    properties: propertiesOf(server.config.script, 'message', {}),
  }
  await deliver(ctx, { type: reply_to ? 'REPLY' : 'MESSAGE', payload })
}
