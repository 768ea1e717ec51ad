import type { APIMessage, APIPoll } from 'discord-api-types/v10'
import * as z from 'zod'
import { isContentHidden, viewMessage } from '../../discord/reader/view.ts'
import { needToRead } from '../../tools/authorize/read-permissions.ts'
import { refuse } from '../../tools/errors.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { diffFields } from '../_edits.ts'
import { labelOf, messageOutput, NO_CONTENT_INTENT, sentOutput, showSent } from './_output.ts'
import { undoSend } from './_send.ts'
import { withSlowmode } from './_slowmode.ts'
import { idsOf, lockedNeed, MESSAGE, messageRef, nonOwnerNeeds, textChannel } from './_targets.ts'
import { showUsers, usersOutput, usersPage } from './_user-list.ts'

const POLL = '/channels/{channel_id}/polls/{message_id}'

function pollOf(message: APIMessage): APIPoll {
  if (isContentHidden(message)) refuse('MISSING_INTENT', NO_CONTENT_INTENT)
  if (message.poll) return message.poll
  refuse('INVALID_INPUT', `${labelOf(message)} has no poll. Give the poll's message.`)
}

export const createPoll: Tool = tool({
  name: 'create_poll',
  title: 'Create a poll',
  description: 'Posts a poll. It cannot be edited afterwards.',
  toolset: 'content',
  risk: 'write',
  permissions: ['SendMessages', 'SendPolls'],
  input: z.object({
    channel_id: textChannel(),
    question: z.string().trim().min(1).max(300),
    answers: z.array(z.string().trim().min(1).max(55)).min(1).max(10),
    duration_hours: z.int().min(1).max(768).default(24),
    allow_multiselect: z.boolean().default(false),
  }),
  output: sentOutput,
  needs: (input) => [lockedNeed(input.channel_id)],
  plan: (_ctx, { channel_id: channel, ...poll }) => ({
    summary: `Post a poll in #${channel.name}`,
    changes: diffFields(`#${channel.name}`, {}, poll),
  }),
  async run(ctx, { channel_id: channel, question, answers, duration_hours, allow_multiselect }) {
    const poll = {
      question: { text: question },
      answers: answers.map((text) => ({ poll_media: { text } })),
      duration: duration_hours,
      allow_multiselect,
    }
    const target = { channel_id: channel.id, body: { poll } }
    const post = () => ctx.discord.post('/channels/{channel_id}/messages', target)
    return showSent(await withSlowmode(ctx, channel, 'message', post), ctx.guild.id)
  },
  undo: (_input, _data, sent) => ({
    ...undoSend(sent),
    left: { channel_id: sent.channel_id, message_id: sent.id },
  }),
  async changedSince({ discord }, ids) {
    const { poll } = await discord.get(MESSAGE, ids)
    return poll?.results?.answer_counts.some(({ count }) => count > 0) && 'people have voted'
  },
})

export const endPoll: Tool = tool({
  name: 'end_poll',
  title: 'End a poll',
  description: "Ends one of the bot's own polls now, for good, and gives the votes.",
  toolset: 'content',
  risk: 'write',
  permissions: ['ReadMessageHistory'],
  input: z.object(messageRef()),
  output: z.object({ message: messageOutput }),
  needs: ({ channel_id: channel }, guild) => [
    needToRead(channel),
    ...nonOwnerNeeds(guild.bot.user.id, channel, guild),
  ],
  plan(ctx, { message_id: message }) {
    const { question } = pollOf(message)
    if (message.author.id !== ctx.guild.bot.user.id) {
      refuse('NOT_ALLOWED', `Only its author can end a poll. Ask ${message.author.username}.`)
    }
    return {
      summary: `End the poll "${question.text}"`,
      changes: [{ target: labelOf(message), field: 'open', before: true, after: false }],
      lost: ['the time that was left to vote'],
      keepsData: true,
    }
  },
  async run(ctx, { message_id: message }) {
    const ended = await ctx.discord.post(`${POLL}/expire`, idsOf(message))
    return { message: viewMessage(ended) }
  },
})

export const listPollVoters: Tool = tool({
  name: 'list_poll_voters',
  title: 'List who voted',
  description: "The users who chose one of a poll's answers.",
  toolset: 'content',
  risk: 'read',
  permissions: ['ReadMessageHistory'],
  input: z.object({ ...messageRef(), answer_id: z.int(), ...usersPage.shape }),
  output: usersOutput,
  list: { field: 'users', param: 'after' },
  needs: (input) => [needToRead(input.channel_id)],
  async run(ctx, { message_id: message, answer_id, limit, after }) {
    const { answers } = pollOf(message)
    if (!answers.some((answer) => answer.answer_id === answer_id)) {
      const known = answers.map((answer) => `${answer.answer_id} (${answer.poll_media.text})`)
      refuse('NOT_FOUND', `The poll has no answer ${answer_id}. It has ${known.join(', ')}.`)
    }
    const request = { ...idsOf(message), answer_id, query: { limit, after } }
    const { users } = await ctx.discord.get(`${POLL}/answers/{answer_id}`, request)
    return showUsers(users, limit)
  },
})
