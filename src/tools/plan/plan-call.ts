import type { AuthorizedCall } from '../check.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import { undefinedIfMissing } from '../resolve/lookups.ts'
import { redacted } from '../run/result.ts'
import type { Plan } from '../tool.ts'
import { changesExisting, effectsSince } from './effects.ts'
import { hazardsOf } from './hazards.ts'
import { opensChannels } from './permission-hazards.ts'
import type { PlannedCall } from './planned-call.ts'
import { describeCall, locateIds, projectCall } from './project-call.ts'
import { ProjectedGuild } from './projection/projected-guild.ts'
import { rehearseUndo } from './rehearse-undo.ts'
import { withWarnings } from './warnings.ts'

interface PlanOptions {
  /** For a step: the guild as the earlier steps would leave it. This step is added to it. */
  projection?: ProjectedGuild
  replaces?: string
}

/** Whether a role may see a channel matters more if anyone can pick that role. */
async function loadOnboarding({ discord, state }: ProjectedGuild): Promise<void> {
  await undefinedIfMissing(
    discord.get('/guilds/{guild_id}/onboarding', { guild_id: state.id }),
    [403, 404],
  )
}

/** Makes the write in the projection, and then tries its undo there. */
async function rehearse(
  pipeline: PipelineContext,
  call: AuthorizedCall,
  projection: ProjectedGuild,
  { summary, changes, data }: Plan,
  replaces: string | undefined,
) {
  const { state } = projection
  const start = state.savepoint()
  const result = await projectCall(pipeline, call, projection, { data, replaces })
  const differences = state.differencesSince(start)
  if (opensChannels(state, differences)) await loadOnboarding(projection)
  const effects = effectsSince(state, start)
  const creates = locateIds(result, state.newIdsSince(start))
  const undo = call.tool.undo?.(call.input, data, result)
  const { obstacle, lost } = await rehearseUndo(pipeline, projection, undo)
  if (obstacle) {
    const target = changes?.[0]?.target ?? `"${summary}"`
    lost.push(`the earlier state of ${target}, since the bot could not give it back (${obstacle})`)
  }
  return { state, differences, effects, creates, lost, isIrreversible: obstacle !== undefined }
}

/** The plan stage. Nothing reaches Discord but reads. */
export async function planCall(
  pipeline: PipelineContext,
  call: AuthorizedCall,
  options: PlanOptions = {},
): Promise<PlannedCall> {
  const { env } = pipeline
  const { tool, pinned, guild, members } = call
  const projection =
    options.projection ??
    (tool.projectable && guild ? new ProjectedGuild(env, guild, members) : undefined)
  const own = await describeCall(pipeline, call, projection)
  const projected =
    tool.projectable && projection
      ? await rehearse(pipeline, call, projection, own, options.replaces)
      : undefined

  const {
    data,
    steps,
    isIncomplete,
    followsPending: _,
    keepsData: __,
    inviteRoleIds,
    guildId,
    about,
    ...plan
  } = own
  const state =
    guild && inviteRoleIds?.length
      ? (projection ?? new ProjectedGuild(env, guild)).state
      : undefined
  const lost = projected?.lost.length
    ? [...new Set([...(own.lost ?? []), ...projected.lost])]
    : own.lost
  const isEdit = projected
    ? changesExisting(projected.state, projected.differences)
    : own.changes?.some(({ before }) => before !== undefined && before !== null)
  // Steps are stored, logged and shown one by one, and so not also as the argument that gave them.
  const { steps: _steps, server: _server, ...withoutSteps } = pinned.own
  const planned: PlannedCall = {
    ...{ tool: tool.name, data, steps, isIncomplete, about },
    pinned: steps ? { ...pinned, own: withoutSteps } : pinned,
    guildId: guild?.id ?? guildId,
    plan: redacted(env, { ...plan, lost, incomplete: isIncomplete || undefined }),
    hazards: redacted(env, hazardsOf({ call, plan: own, state, projected })),
    effects: projected?.effects,
    creates: projected?.creates,
    edits: steps ? steps.filter((step) => step.edits).length : Number(isEdit ?? false),
  }
  return { ...planned, plan: withWarnings(pipeline, planned) }
}
