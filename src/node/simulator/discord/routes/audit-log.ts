import type { APIAuditLogChange, APIAuditLogOptions, AuditLogEvent } from 'discord-api-types/v10'
import { ownId, paginate } from '../paging.ts'
import { type GuildRouteContext, type Route, type RouteContext, route } from '../route.ts'
import { inGuild, withoutGuild } from '../world.ts'
import { requireGuild } from './access.ts'

export function reasonOf({ headers }: RouteContext): string | undefined {
  const reason = headers['x-audit-log-reason']
  return reason && decodeURIComponent(reason)
}

/** Adds the bot's write to the guild's audit log, with the request's reason. */
export function addAuditEntry(
  ctx: GuildRouteContext,
  action_type: AuditLogEvent,
  target_id: string | null,
  changes?: { key: string; old_value?: unknown; new_value?: unknown }[],
  options?: APIAuditLogOptions,
): void {
  const { sim, params } = ctx
  const entry = {
    id: sim.snowflake(),
    guild_id: params.guild_id,
    user_id: sim.ids.bot,
    action_type,
    target_id,
    changes: changes as APIAuditLogChange[] | undefined,
    ...(options && { options }),
    reason: reasonOf(ctx),
  }
  sim.state.auditLog.set(entry.id, entry)
  sim.dispatch('GUILD_AUDIT_LOG_ENTRY_CREATE', entry)
}

function readLog(ctx: GuildRouteContext): unknown {
  const { sim, query } = ctx
  const matching = inGuild(sim.state.auditLog, requireGuild(ctx, 'ViewAuditLog')).filter((entry) =>
    (['user_id', 'target_id', 'action_type'] as const).every(
      (field) => query[field] === undefined || query[field] === String(entry[field]),
    ),
  )
  const paging = { idOf: ownId, max: 100, defaultLimit: 50, fromEnd: true }
  const entries = paginate(matching, query, paging)
  if (query.after === undefined) entries.reverse()
  const named = new Set(entries.flatMap(({ user_id, target_id }) => [user_id, target_id]))
  return {
    audit_log_entries: entries.map(withoutGuild),
    users: [...sim.state.users.values()].filter(({ id }) => named.has(id)),
    application_commands: [],
    auto_moderation_rules: [],
    guild_scheduled_events: [],
    integrations: [],
    threads: [],
    webhooks: [],
  }
}

export const auditLogRoutes: Route[] = [route('GET /guilds/{guild_id}/audit-logs', readLog)]
