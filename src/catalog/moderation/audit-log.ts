import type { APIAuditLogEntry } from 'discord-api-types/v10'
import * as z from 'zod'
import { truncate } from '../../discord/markdown.ts'
import { createdAt } from '../../discord/snowflakes.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { since } from '../safety/_change-set.ts'
import { AUDIT_ACTIONS } from './_audit-actions.ts'

const VALUE_LENGTH = 300

const optionalText = z.string().optional()
const entryOutput = z.object({
  id: z.string(),
  at: z.string(),
  action_type: z.string(),
  user_id: optionalText,
  user: optionalText,
  target_id: optionalText,
  target: optionalText,
  reason: optionalText,
  changes: z
    .array(z.object({ field: z.string(), before: optionalText, after: optionalText }))
    .optional(),
  details: z.record(z.string(), z.unknown()).optional(),
})

function showValue(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined
  return truncate(typeof value === 'string' ? value : JSON.stringify(value), VALUE_LENGTH)
}

function showEntry(
  entry: APIAuditLogEntry,
  names: Map<string | null, string>,
): z.input<typeof entryOutput> {
  return {
    id: entry.id,
    at: new Date(createdAt(entry.id)).toISOString(),
    action_type: AUDIT_ACTIONS.nameOf(entry.action_type),
    user_id: entry.user_id ?? undefined,
    user: names.get(entry.user_id),
    target_id: entry.target_id ?? undefined,
    target: names.get(entry.target_id),
    reason: entry.reason ?? undefined,
    changes: entry.changes?.map(({ key, old_value, new_value }) => ({
      field: key,
      before: showValue(old_value),
      after: showValue(new_value),
    })),
    details: entry.options && { ...entry.options },
  }
}

export const getAuditLog: Tool = tool({
  name: 'get_audit_log',
  title: "Read Discord's audit log",
  description: 'Who changed what in the guild, and why, newest first. Discord keeps 45 days.',
  toolset: 'moderation',
  risk: 'read',
  permissions: ['ViewAuditLog'],
  input: z.object({
    user_id: ref.user().optional().describe('Who did it'),
    action_type: AUDIT_ACTIONS.input.optional(),
    limit: z.int().min(1).max(100).default(50),
    before: ref.id().optional(),
    since: since().optional(),
  }),
  output: z.object({ entries: z.array(entryOutput) }),
  list: { field: 'entries', param: 'before' },
  async run(ctx, { user_id: user, action_type: action, limit, before, since: from = 0 }) {
    const action_type = action ? AUDIT_ACTIONS.numberOf(action) : undefined
    const log = await ctx.discord.get('/guilds/{guild_id}/audit-logs', {
      guild_id: ctx.guild.id,
      query: { user_id: user?.id, action_type, limit, before },
    })
    const named = [...ctx.guild.roles, ...ctx.guild.channels, ...log.guild_scheduled_events]
    const names = new Map<string | null, string>([
      ...named.map(({ id, name }) => [id, name] as const),
      ...log.users.map(({ id, username }) => [id, username] as const),
    ])
    // Discord's own `after` would turn the order round, and give the oldest entries first.
    const entries = log.audit_log_entries
      .filter(({ id }) => createdAt(id) >= from)
      .map((entry) => showEntry(entry, names))
    return { entries, next_cursor: entries[limit - 1]?.id }
  },
})
