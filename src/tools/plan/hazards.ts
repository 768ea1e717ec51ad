import type { APIAutoModerationRule, APIGuild } from 'discord-api-types/v10'
import { effectivePermissions } from '../../discord/permissions/effective.ts'
import { MODERATOR_POWERS } from '../../discord/permissions/flags.ts'
import type { AuthorizedCall } from '../check.ts'
import { roleLabel } from '../resolve/names.ts'
import type { Plan } from '../tool.ts'
import {
  assignmentHazards,
  channelHazards,
  inviteHazards,
  onboardingHazards,
  roleHazards,
} from './permission-hazards.ts'
import type { Hazard, PlanExtras } from './planned-call.ts'
import type { Difference, GuildState } from './projection/guild-state.ts'

/** More steps than this are "many things at once", however harmless each of them is. */
const MAX_UNASKED_STEPS = 10

const SAFETY_LEVELS = {
  verification_level: 'the verification level',
  explicit_content_filter: 'the content filter',
} as const

function guildHazards(before: APIGuild, after: APIGuild): Hazard[] {
  return Object.entries(SAFETY_LEVELS).flatMap(([name, target]) => {
    const field = name as keyof typeof SAFETY_LEVELS
    return after[field] < before[field] ? { kind: 'weakens', what: 'Lowers', target } : []
  })
}

function hasMore(list: unknown[] = [], than: unknown[] = []): boolean {
  const others = new Set(than.map((item) => JSON.stringify(item)))
  return list.some((item) => !others.has(JSON.stringify(item)))
}

/** Whether the rule would let through, or leave unpunished, something that it now catches. */
function isWeaker(before: APIAutoModerationRule, after: APIAutoModerationRule): boolean {
  const [was, is] = [before.trigger_metadata, after.trigger_metadata]
  const actionsOf = (rule: APIAutoModerationRule) => rule.actions.map(({ type }) => type)
  const timeoutOf = (rule: APIAutoModerationRule) =>
    Math.max(0, ...rule.actions.map(({ metadata }) => metadata?.duration_seconds ?? 0))
  return (
    !after.enabled ||
    hasMore(actionsOf(before), actionsOf(after)) ||
    timeoutOf(after) < timeoutOf(before) ||
    hasMore(was.keyword_filter, is.keyword_filter) ||
    hasMore(was.regex_patterns, is.regex_patterns) ||
    hasMore(was.presets, is.presets) ||
    hasMore(is.allow_list, was.allow_list) ||
    hasMore(after.exempt_roles, before.exempt_roles) ||
    hasMore(after.exempt_channels, before.exempt_channels) ||
    (is.mention_total_limit ?? 0) > (was.mention_total_limit ?? 0) ||
    (was.mention_raid_protection_enabled === true && !is.mention_raid_protection_enabled)
  )
}

function deletionOf(target: string): Hazard[] {
  return [{ kind: 'destroys', what: 'Deletes', target }]
}

function hazardsOfDifference(state: GuildState, { kind, id, before, after }: Difference): Hazard[] {
  switch (kind) {
    case 'role':
      return after ? roleHazards(state, before, after) : before ? deletionOf(roleLabel(before)) : []
    case 'channel':
      return after ? channelHazards(state, before, after) : deletionOf(`#${before?.name}`)
    case 'memberRoles':
      return assignmentHazards(state, id, before, after)
    case 'onboarding':
      return after ? onboardingHazards(state, before, after) : []
    case 'guild':
      return before && after ? guildHazards(before, after) : []
    case 'rule':
      return before?.enabled && after && isWeaker(before, after)
        ? [{ kind: 'weakens', what: 'Weakens the AutoMod rule', target: after.name }]
        : []
    default:
      return []
  }
}

function pingHazards({ changes = [] }: Plan): Hazard[] {
  return changes.flatMap(({ target, field, after }) => {
    const pinged = field === 'ping' && Array.isArray(after) ? after : []
    const whom = pinged.includes('everyone') ? '@everyone' : pinged.includes('roles') && 'roles'
    return whom ? { kind: 'pings', what: `Pings ${whom} in`, target } : []
  })
}

/** A moderator among those who are banned or kicked is easily missed in a long list. */
function staffHazards({ guild, members }: AuthorizedCall, { changes = [] }: Plan): Hazard[] {
  const removed = changes
    .filter(({ field, after }) => (field === 'banned' && after) || (field === 'member' && !after))
    .map(({ target }) => target)
  return members.flatMap(({ user, roles }) => {
    const target = `@${user.username}`
    if (!guild || !removed.includes(target)) return []
    const powersOf = (held: string[]) =>
      effectivePermissions(guild.data, { roles: held }) & MODERATOR_POWERS
    const isStaff = powersOf(roles) !== powersOf([])
    return isStaff
      ? {
          kind: 'staff',
          what: "Removes someone with a moderator's powers",
          target,
          names: [target],
        }
      : []
  })
}

/** What is known of a write once it has been planned and, if it can be, projected. */
export interface PlanEvidence {
  call: AuthorizedCall
  plan: Plan & PlanExtras
  /** The guild as the earlier steps would leave it, if the plan has need of that. */
  state?: GuildState
  projected?: { state: GuildState; differences: Difference[]; isIrreversible: boolean }
}

/**
 * An unlock only puts back what an approved lock took, and a question could keep a guild locked
 * while nobody is there to answer. So it has no hazards, and the budget does not count it.
 */
export function isNeverAsked(toolName: string): boolean {
  return toolName === 'unlock_server'
}

/** Every reason to ask a person about a write. This is the only place that decides them. */
export function hazardsOf({ call, plan, state, projected }: PlanEvidence): Hazard[] {
  const { tool } = call
  const { steps, summary: target } = plan
  if (isNeverAsked(tool.name)) return []
  if (steps) {
    const isBulk = steps.length > MAX_UNASKED_STEPS
    const what = plan.followsPending
      ? 'Follows changes that wait for approval'
      : 'Changes many things'
    return isBulk || plan.followsPending ? [{ kind: 'bulk', what, target }] : []
  }
  const hazards = [
    ...(projected?.differences.flatMap((one) => hazardsOfDifference(projected.state, one)) ?? []),
    ...(state ? inviteHazards(state, plan.inviteRoleIds ?? []) : []),
    ...pingHazards(plan),
    ...staffHazards(call, plan),
  ]
  const isDeletion = hazards.some(({ kind }) => kind === 'destroys')
  if (tool.risk === 'destructive' || plan.destructive) {
    if (!isDeletion) hazards.push({ kind: 'destroys', what: tool.title, target, isSummary: true })
  } else if (plan.lost?.length && !plan.keepsData) {
    hazards.push({ kind: 'loses', what: 'Loses data', target })
  }
  if (projected?.isIrreversible) {
    hazards.push({ kind: 'irreversible', what: 'The bot could not undo', target })
  }
  return hazards
}
