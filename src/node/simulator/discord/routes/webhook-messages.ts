import { z } from 'zod'
import { throwApiError, throwFieldError } from '../api-error.ts'
import { FORUM_TYPES } from '../channel-kinds.ts'
import { flatten } from '../component-tree.ts'
import {
  baseMessage,
  composeMessage,
  deleteMessage,
  editMessage,
  saveMessage,
} from '../messages.ts'
import type { RouteContext } from '../route.ts'
import { editSchema, replySchema } from '../schemas/message.ts'
import { isTrue, list, parse, snowflake, text } from '../schemas/validation.ts'
import type { SimMessage } from '../types.ts'
import { createForumPost, recordThreadMessage } from './channel/threads.ts'
import { channelMessages } from './message/history.ts'
import { webhookByToken, webhookName } from './webhooks.ts'

const executeSchema = replySchema.extend({
  username: webhookName.nullish(),
  avatar_url: z.url().nullish(),
  thread_name: text(1, 100).nullish(),
  applied_tags: list(snowflake, 0, 5).nullish(),
})

/** Finds the webhook and where it posts: its channel, or the thread in `thread_id`. */
function destination(ctx: RouteContext) {
  const webhook = webhookByToken(ctx)
  const { thread_id } = ctx.query
  const channel = ctx.sim.state.channels.get(thread_id ?? webhook.channel_id ?? '')
  const isItsThread = channel?.thread_metadata && channel.parent_id === webhook.channel_id
  if (!channel || (thread_id && !isItsThread)) throwApiError('unknownChannel')
  return { webhook, channel }
}

/**
 * A webhook that no application owns sends components only on request, and never interactive ones.
 * @see https://docs.discord.com/developers/resources/webhook#execute-webhook
 */
function withAllowedComponents<Body extends { components?: unknown[] | null }>(
  ctx: RouteContext,
  body: Body,
): Body {
  if (webhookByToken(ctx).application_id) return body
  if (!isTrue(ctx.query.with_components)) return { ...body, components: undefined }
  if (flatten(body.components).some(({ custom_id }) => custom_id)) {
    const problem = 'Interactive components need a webhook that an application owns.'
    throwFieldError('components', 'COMPONENT_INTERACTIVE_NOT_ALLOWED', problem)
  }
  return body
}

function execute(ctx: RouteContext): SimMessage | undefined {
  const { sim, files } = ctx
  const { webhook, channel } = destination(ctx)
  const fields = withAllowedComponents(ctx, parse(executeSchema, ctx.body))
  const { username, avatar_url: _, thread_name, applied_tags, ...body } = fields
  if (thread_name && ctx.query.thread_id) {
    const problem = 'Webhooks posted to forum channels cannot have both a thread_name and thread_id'
    throwApiError([400, 220002, problem])
  }
  const inForum = FORUM_TYPES.includes(channel.type)
  if (inForum && !thread_name) {
    const problem = 'Webhooks posted to forum channels must have a thread_name or thread_id'
    throwApiError([400, 220001, problem])
  }
  if (!inForum && thread_name) {
    throwApiError([400, 220003, 'Webhooks can only create threads in forum channels'])
  }
  const name = username ?? webhook.name ?? ''
  const author = { ...sim.bot, id: webhook.id, username: name, avatar: webhook.avatar }
  const base = { ...baseMessage(sim, channel.id, author), webhook_id: webhook.id }
  const message = composeMessage(sim, base, { body, files, mayPingEveryone: true })
  recordThreadMessage(sim, channel)
  if (thread_name) createForumPost(sim, channel, { name: thread_name, applied_tags }, message)
  else saveMessage(sim, message)
  return isTrue(ctx.query.wait) ? message : undefined
}

function findSentMessage(ctx: RouteContext): SimMessage {
  const { webhook, channel } = destination(ctx)
  const message = channelMessages(ctx.sim, channel).find(({ id }) => id === ctx.params.message_id)
  return message?.webhook_id === webhook.id ? message : throwApiError('unknownMessage')
}

/** The handlers for channel webhooks. interactions.ts declares the routes, as it shares them. */
export const webhookMessages = {
  POST: execute,
  GET: findSentMessage,
  PATCH: (ctx: RouteContext) =>
    editMessage(ctx.sim, findSentMessage(ctx), {
      body: withAllowedComponents(ctx, parse(editSchema, ctx.body)),
      files: ctx.files,
      mayPingEveryone: true,
    }),
  DELETE: (ctx: RouteContext) => deleteMessage(ctx.sim, findSentMessage(ctx)),
}
