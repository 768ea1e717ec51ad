import * as z from 'zod'
import { truncate } from '../../discord/markdown.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { refuse, withContext } from '../../tools/errors.ts'
import { sortArguments } from '../../tools/parse/arguments.ts'
import { findTool } from '../../tools/parse/find-tool.ts'
import { type PipelineContext, pipelineOf } from '../../tools/pipeline-context.ts'
import { ChangeSetPlanner } from '../../tools/plan/change-set-planner.ts'
import type { StepRequest } from '../../tools/plan/project-call.ts'
import { isNamed, parseReference } from '../../tools/resolve/names.ts'
import { type Tool, type ToolContext, tool } from '../../tools/tool.ts'
import { auditReason, runSteps, stepResults } from './_change-set.ts'

const MAX_STEPS = 500

const step = z.strictObject({ tool: z.string().trim(), arguments: z.looseObject({}).optional() })

/** The call that a step stands for, if it is one that a batch can hold. */
async function requestOf(
  pipeline: PipelineContext,
  { guild }: ToolContext,
  given: z.output<typeof step>,
): Promise<StepRequest> {
  if (!pipeline.catalog.has(given.tool))
    refuse('NOT_FOUND', 'There is no such tool. Find one with search_tools.')
  const { entry, input } = await findTool(pipeline, given.tool, given.arguments ?? {})
  const { name, risk, command, permissions, toolset } = entry
  if (risk === 'read') refuse('INVALID_INPUT', `${name} is a read. Call it by itself.`)
  if (command || !permissions || toolset === 'safety') {
    refuse('INVALID_INPUT', `${name} is not a single change to a guild. Call it by itself.`)
  }
  const sorted = sortArguments(await pipeline.load(entry), input)
  const { dry_run, guild_id, ...own } = { ...sorted.own, ...sorted.controls }
  if (dry_run)
    refuse('INVALID_INPUT', 'A step has no dry run of its own. Give dry_run to run_batch.')
  const named = guild_id ?? guild.id
  const { id, guildId: linked } = parseReference(named)
  if ((linked ?? id) !== guild.id && !isNamed(named, guild.name)) {
    refuse('WRONG_GUILD', `This batch is for ${guild.name}. Make one batch for each guild.`)
  }
  return { tool: name, input: own }
}

function hintFor(given: z.output<typeof step>, { message }: Error): string {
  if (/"(\$\w*\d|\{\{)/.test(JSON.stringify(given.arguments ?? {}))) {
    return " A step cannot use another's result. Give a new role or channel by its name; for anything else, make a second call."
  }
  if (!/\b180{12}\d{6}\b/.test(message)) return ''
  return ' An ID that begins with 18000 stands for what an earlier step creates, and works while those steps stay the same.'
}

export const runBatch: Tool = tool({
  name: 'run_batch',
  title: 'Run many writes as one',
  description:
    'Checks all steps first, asks at most once, and has one undo. ' +
    'A step may name a role or channel that an earlier one creates.',
  toolset: 'safety',
  risk: 'varies',
  // Each step is checked as a call of its own.
  permissions: [],
  input: z.object({
    title: z.string().trim().min(1).max(200),
    steps: z.array(step).min(1).max(MAX_STEPS),
    reason: auditReason,
  }),
  output: z.object({ results: stepResults }),
  async plan(ctx, { title, steps, reason }) {
    const pipeline = pipelineOf(ctx)
    const planner = await ChangeSetPlanner.open(pipeline, ctx.guild.id)
    await planner.projection.prefetchMembers(steps.map((one) => one.arguments))
    for (const [index, given] of steps.entries()) {
      try {
        await planner.add({ ...(await requestOf(pipeline, ctx, given)), reason })
      } catch (error) {
        if (!(error instanceof GuildhandError)) throw error
        const which = `Step ${index + 1} of ${steps.length} (${truncate(given.tool, 64)}): `
        throw withContext(error, which, `${hintFor(given, error)} Nothing was changed.`)
      }
    }
    return planner.plan(title)
  },
  run: runSteps,
})
