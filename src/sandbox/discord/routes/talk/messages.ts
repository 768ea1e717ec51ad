import {
  PermissionFlagsBits as Can,
  ChannelType,
  MessageFlags,
  MessageReferenceType,
  MessageType,
} from 'discord-api-types/v10'
import {
  blankMessage,
  compose,
  deleteMessage,
  editMessage,
  hasFlag,
  saveMessage,
} from '../../messages.ts'
import { page } from '../../paging.ts'
import { botCan, demand, visibleChannel } from '../../permissions.ts'
import { refuse, refuseField } from '../../refusal.ts'
import { type Call, type Route, route } from '../../route.ts'
import { parse } from '../../shapes/form.ts'
import { createShape, editShape, type MessageBody } from '../../shapes/message.ts'
import type { Channel, Message } from '../../types.ts'
import type { World } from '../../world.ts'

const NONCE_LIFE_MS = 5 * 60_000
const WITHOUT_MESSAGES = [ChannelType.GuildCategory, ChannelType.GuildForum, ChannelType.GuildMedia]

function history(world: World, channel: Channel): Message[] {
  return [...world.state.messages.values()].filter(
    (message) => message.channel_id === channel.id && !hasFlag(message, MessageFlags.Ephemeral),
  )
}

export function locate({ world, params }: Call<'channel_id' | 'message_id'>): {
  channel: Channel
  message: Message
} {
  const channel = visibleChannel(world, params.channel_id)
  const message = history(world, channel).find(({ id }) => id === params.message_id)
  return { channel, message: message ?? refuse('unknownMessage') }
}

function checkWritable(world: World, channel: Channel): void {
  if (WITHOUT_MESSAGES.includes(channel.type)) refuse('notText')
  demand(world, channel, Can.SendMessages)
  if (channel.thread_metadata?.locked && !botCan(world, channel, Can.ManageThreads))
    refuse('threadLocked')
  for (const { id } of channel.recipients ?? []) {
    if (world.state.closedDms.has(id) || id === world.ids.bot) refuse('closedDms')
    if (![...world.state.guilds.keys()].some((guildId) => world.member(guildId, id)))
      refuse('noMutualGuild')
  }
}

function replyFields(
  world: World,
  channel: Channel,
  reference: MessageBody['message_reference'],
): Partial<Message> {
  if (!reference) return {}
  if (reference.type === MessageReferenceType.Forward)
    refuseField('message_reference.type', 'NOT_SIMULATED', 'The sandbox does not forward messages.')
  demand(world, channel, Can.ReadMessageHistory)
  const target = history(world, channel).find(({ id }) => id === reference.message_id)
  if (!target && reference.fail_if_not_exists === false) return {}
  if (!target)
    refuseField('message_reference', 'MESSAGE_REFERENCE_UNKNOWN_MESSAGE', 'Unknown message')
  const { referenced_message: _, ...referenced_message } = target
  const message_reference = {
    type: MessageReferenceType.Default,
    channel_id: channel.id,
    message_id: target.id,
    guild_id: channel.guild_id,
  }
  return { type: MessageType.Reply, message_reference, referenced_message }
}

export const messageRoutes: Route[] = [
  route('GET /channels/{channel_id}/messages', ({ world, params, query }) => {
    const channel = visibleChannel(world, params.channel_id)
    const readable = botCan(world, channel, Can.ReadMessageHistory) ? history(world, channel) : []
    return page(readable, query, {
      idOf: ({ id }) => id,
      max: 100,
      byDefault: 50,
      fromEnd: true,
    }).reverse()
  }),
  route('POST /channels/{channel_id}/messages', ({ world, params, files, body: raw }) => {
    const channel = visibleChannel(world, params.channel_id)
    const body = parse(createShape, raw)
    checkWritable(world, channel)
    if (files.length) demand(world, channel, Can.AttachFiles)
    if (body.embeds?.length) demand(world, channel, Can.EmbedLinks)
    if (body.poll) demand(world, channel, Can.SendPolls)
    const seen = body.enforce_nonce ? world.nonces.get(String(body.nonce)) : undefined
    const earlier =
      seen && world.now() - seen.at < NONCE_LIFE_MS && world.state.messages.get(seen.messageId)
    if (earlier) return earlier

    const blank = {
      ...blankMessage(world, channel.id, world.bot),
      ...replyFields(world, channel, body.message_reference),
    }
    const message = compose(world, blank, {
      body,
      files,
      mayPingEveryone: botCan(world, channel, Can.MentionEveryone),
    })
    if (body.nonce != null) {
      message.nonce = body.nonce
      world.nonces.set(String(body.nonce), { messageId: message.id, at: world.now() })
    }
    return saveMessage(world, message)
  }),
  route('GET /channels/{channel_id}/messages/{message_id}', (call) => {
    const { channel, message } = locate(call)
    return botCan(call.world, channel, Can.ReadMessageHistory) ? message : refuse('missingAccess')
  }),
  route('PATCH /channels/{channel_id}/messages/{message_id}', (call) => {
    const { world, files } = call
    const { channel, message } = locate(call)
    const body = parse(editShape, call.body)
    if (message.author.id !== world.ids.bot) {
      if (Object.keys(body).join() !== 'flags' || files.length) refuse('notAuthor')
      demand(world, channel, Can.ManageMessages)
    }
    return editMessage(world, message, {
      body,
      files,
      mayPingEveryone: botCan(world, channel, Can.MentionEveryone),
    })
  }),
  route('DELETE /channels/{channel_id}/messages/{message_id}', (call) => {
    const { world } = call
    const { channel, message } = locate(call)
    if (message.author.id !== world.ids.bot) {
      if (!channel.guild_id) refuse('notInDm')
      demand(world, channel, Can.ManageMessages)
    }
    deleteMessage(world, message)
  }),
]
