import * as z from 'zod'
import { GuildhandError } from '../../runtime/errors.ts'
import { callerKey } from '../../tools/caller.ts'
import { refuse } from '../../tools/errors.ts'
import type { Channel, Guild, Need } from '../../tools/guild.ts'
import { pipelineOf } from '../../tools/pipeline-context.ts'
import {
  findScheduledCall,
  nextIfRestored,
  restoreScheduledCall,
  setAside,
} from '../../tools/schedule/cancelled-calls.ts'
import {
  type ScheduledCall,
  scheduleCall,
  scheduledCalls,
} from '../../tools/schedule/scheduled-calls.ts'
import { type Change, type Tool, type ToolContext, tool, type Undo } from '../../tools/tool.ts'
import { diffFields, omitUndefined } from '../_edits.ts'
import { checkNeeds } from '../_needs.ts'
import { draft, draftNeeds } from './_draft.ts'
import { splitChanges, splitInput, splitNeed } from './_split.ts'
import { textChannel } from './_targets.ts'
import { firstPostAt, nextTimes, timingInput } from './_timing.ts'

const SEND = 'send_message'
const MAX_PER_GUILD = 100
const MAX_PER_MEMBER = 25
const MAX_LATE_MS = 30 * 60_000

const post = z.object({ ...draft.omit({ files: true }).shape, ...splitInput.shape })
const byId = z.object({ schedule_id: z.string().trim().min(1).max(64) })

type Post = z.output<typeof post>

const scheduleOutput = z.object({
  schedule_id: z.string(),
  channel_id: z.string(),
  next_at: z.string().optional().describe('In UTC. Absent if it will not be posted again'),
  next_times: z.array(z.string()).describe('In its own time zone'),
  cron: z.string().optional(),
  timezone: z.string(),
})

const lastRunOutput = z.object({
  at: z.string(),
  outcome: z.enum(['done', 'partial', 'failed', 'skipped', 'unknown']),
  error: z.string().optional(),
  action_id: z.string().optional(),
})

const isoTime = (time: number): string => new Date(time).toISOString()
const postOf = ({ input }: ScheduledCall) => input as Post & { channel_id: string }

function showTiming(call: ScheduledCall): z.input<typeof scheduleOutput> {
  const { id, nextAt, cron, timezone = 'UTC' } = call
  return {
    schedule_id: id,
    channel_id: postOf(call).channel_id,
    next_at: nextAt === undefined ? undefined : isoTime(nextAt),
    next_times: nextTimes(nextAt, call),
    cron,
    timezone,
  }
}

function postNeeds(given: Post, channel: Channel, guild: Guild): Need[] {
  const slowmode = splitNeed(given, channel, channel.rate_limit_per_user)
  return [...draftNeeds(given, channel, guild), ...(slowmode ? [slowmode] : [])]
}

/** What will be posted and when. Its `ping` is what makes a person be asked, now and not later. */
function postChanges(channel: Channel, given: Post, when: string[], cron?: string): Change[] {
  const target = `#${channel.name}`
  return [...diffFields(target, {}, { when, cron }), ...splitChanges(target, given)]
}

async function checkRoom({ env, guild }: ToolContext, author: ScheduledCall['caller']) {
  const waiting = (await scheduledCalls(env, guild.id, SEND)).filter(({ nextAt }) => nextAt)
  const own = waiting.filter(({ caller }) => callerKey(caller) === callerKey(author))
  const fix = 'which is the limit. Cancel one with cancel_scheduled_message.'
  if (waiting.length >= MAX_PER_GUILD) {
    refuse('CONFLICT', `${guild.name} has ${MAX_PER_GUILD} scheduled posts, ${fix}`)
  }
  if (guild.actor && own.length >= MAX_PER_MEMBER) {
    refuse('CONFLICT', `${author.name} has ${MAX_PER_MEMBER} scheduled posts here, ${fix}`)
  }
}

/** Those who see every channel are also shown the schedules of channels that have been deleted. */
function seesEverything(guild: Guild): boolean {
  return !guild.lacks({ permissions: ['Administrator'], of: 'caller' })
}

/** A schedule that the caller made, or whose posts they could delete. */
async function manageableSchedule({ env, guild, caller }: ToolContext, id: string) {
  const call = await findScheduledCall(env, guild.id, SEND, id)
  const channel = call && (await guild.channel(postOf(call).channel_id))
  const isOwn = call !== undefined && callerKey(call.caller) === callerKey(caller)
  if (!call || !(channel || isOwn || seesEverything(guild))) {
    refuse('NOT_FOUND', 'There is no such scheduled post. See list_scheduled_messages.')
  }
  if (!isOwn) checkNeeds(guild, [{ permissions: ['ManageMessages'], channel, of: 'caller' }])
  // The log shows an action only to those who can see its channel.
  const channels = [postOf(call).channel_id]
  return { call, channel, about: { channels, mentioned: channels } }
}

function undoScheduling(schedule_id: string): Undo<never> {
  return { steps: [{ tool: 'cancel_scheduled_message', input: { schedule_id } }] }
}

export const scheduleMessage: Tool = tool({
  name: 'schedule_message',
  title: 'Schedule a message',
  description:
    'Posts a message later, once (at) or repeatedly (cron), at a local time that daylight ' +
    "saving does not move. Check the result's next_times.",
  toolset: 'content',
  risk: 'write',
  permissions: ['SendMessages'],
  input: z.object({ channel_id: textChannel(), ...post.shape, ...timingInput.shape }),
  output: scheduleOutput,
  needs: (input, guild) => postNeeds(input, input.channel_id, guild),
  async plan(ctx, { channel_id: channel, at, cron, timezone, ...given }) {
    const first = firstPostAt({ at, cron, timezone })
    const when = nextTimes(first, { cron, timezone })
    const changes = postChanges(channel, given, when, cron)
    await checkRoom(ctx, ctx.caller)
    const timing = cron === undefined ? `for ${when[0]}` : `repeating from ${when[0]}`
    return { summary: `Schedule a message in #${channel.name}, ${timing}`, changes, data: first }
  },
  async run(ctx, { channel_id: channel, at: _, cron, timezone, ...given }, first) {
    // The earlier steps of a batch may have used up the room.
    await ctx.step('room', () => checkRoom(ctx, ctx.caller))
    // An approval may have taken until after the time that was planned.
    const overdue = cron === undefined ? Date.now() : undefined
    const call = await scheduleCall(pipelineOf(ctx), ctx.guild.id, {
      tool: SEND,
      input: { channel_id: channel.id, ...omitUndefined(given) },
      at: first > Date.now() ? first : overdue,
      ...{ cron, timezone, skipAfterMs: MAX_LATE_MS },
    })
    return showTiming(call)
  },
  undo: (_input, _data, { schedule_id }) => undoScheduling(schedule_id),
})

export const listScheduledMessages: Tool = tool({
  name: 'list_scheduled_messages',
  title: 'List scheduled messages',
  description:
    'The scheduled posts, soonest first, with how the last run of each went. ' +
    'One that has ended is listed for a week.',
  toolset: 'content',
  risk: 'read',
  permissions: [],
  input: z.object({}),
  output: z.object({
    schedules: z.array(
      scheduleOutput.extend({
        channel: z.string().optional().describe('Absent if it is deleted, or hidden from the bot'),
        by: z.string(),
        content: z.string().optional(),
        embeds: z.array(z.looseObject({})).optional(),
        components: z.array(z.looseObject({})).optional(),
        ping: z.array(z.string()).optional(),
        split: z.boolean().optional(),
        last_run: lastRunOutput.optional(),
      }),
    ),
  }),
  list: { field: 'schedules', key: 'schedule_id' },
  async run({ env, guild }) {
    const schedules = []
    for (const call of await scheduledCalls(env, guild.id, SEND)) {
      const { last } = call
      const channel = await guild.channel(postOf(call).channel_id)
      if (!channel && !seesEverything(guild)) continue
      const { outcome, error, actionId: action_id } = last ?? {}
      schedules.push({
        ...showTiming(call),
        ...{ channel: channel?.name, by: call.who, ...postOf(call) },
        last_run: last && outcome && { at: isoTime(last.at), outcome, error, action_id },
      })
    }
    return { schedules }
  },
})

export const cancelScheduledMessage: Tool = tool({
  name: 'cancel_scheduled_message',
  title: 'Cancel a scheduled message',
  description:
    "Stops a scheduled post. What it has posted stays. Someone else's needs Manage Messages.",
  toolset: 'content',
  risk: 'write',
  idempotent: true,
  permissions: [],
  input: byId,
  output: z.object({
    schedule_id: z.string(),
    channel_id: z.string(),
    already_cancelled: z.boolean().optional(),
  }),
  async plan(ctx, { schedule_id }) {
    const { call, channel, about } = await manageableSchedule(ctx, schedule_id)
    const { nextAt, last } = call
    if (nextAt === undefined && (last?.outcome === 'done' || last?.outcome === 'partial')) {
      const fix = `To delete the post, call undo_action with the action_id ${last.actionId}.`
      const cause = { ranAsAction: last.actionId }
      throw new GuildhandError('CONFLICT', `That message has been posted already. ${fix}`, {
        cause,
      })
    }
    const place = channel ? `#${channel.name}` : 'a channel that is gone or hidden'
    const { channel_id, embeds, content = embeds ? 'an embed' : 'components' } = postOf(call)
    return {
      summary: `Cancel a scheduled message in ${place}`,
      changes: [{ target: `the schedule ${call.id}`, before: content, after: null }],
      about,
      data: { channel_id, hasEnded: nextAt === undefined },
    }
  },
  async run(ctx, { schedule_id }, { channel_id }) {
    const wasInForce = await ctx.step('cancel', () => setAside(ctx.env, ctx.guild.id, schedule_id))
    return { schedule_id, channel_id, already_cancelled: !wasInForce || undefined }
  },
  undo: ({ schedule_id }, { hasEnded }, { already_cancelled }) =>
    hasEnded || already_cancelled
      ? undefined
      : { steps: [{ tool: 'restore_scheduled_message', input: { schedule_id } }] },
})

export const restoreScheduledMessage: Tool = tool({
  name: 'restore_scheduled_message',
  title: 'Restore a scheduled message',
  description: 'Puts back a cancelled scheduled post, with its own author. It undoes a cancel.',
  toolset: 'content',
  listed: false,
  risk: 'write',
  idempotent: true,
  permissions: [],
  input: byId,
  output: z.object({ schedule_id: z.string(), was_cancelled: z.boolean() }),
  async plan(ctx, { schedule_id }) {
    const { call, channel, about } = await manageableSchedule(ctx, schedule_id)
    if (!channel) refuse('NOT_FOUND', 'Its channel is gone or hidden. Schedule it in another.')
    // It will run with its author's rights, so whoever restores it must be able to post it too.
    const given = postOf(call)
    const sending = { permissions: ['SendMessages'], channel } as const
    checkNeeds(ctx.guild, [sending, ...postNeeds(given, channel, ctx.guild)])
    if (call.isCancelled) await checkRoom(ctx, call.caller)
    return {
      summary: `Restore a scheduled message in #${channel.name}`,
      changes: postChanges(channel, given, nextTimes(nextIfRestored(call), call), call.cron),
      about,
    }
  },
  async run({ env, guild, step }, { schedule_id }) {
    const restore = () => restoreScheduledCall(env, guild.id, schedule_id)
    return { schedule_id, was_cancelled: await step('restore', restore) }
  },
  undo: ({ schedule_id }, _data, { was_cancelled }) =>
    was_cancelled ? undoScheduling(schedule_id) : undefined,
})
