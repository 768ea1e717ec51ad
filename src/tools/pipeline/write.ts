import type { Plan, Tool } from '../tool.ts'
import type { Arguments } from './parse.ts'
import { type Prepared, prepare } from './prepare.ts'
import { cleaned, resultOf } from './result.ts'
import type { CallSite, ToolResult } from './site.ts'
import { toolContext } from './tool-context.ts'

/** A write that has been planned: plain data, enough to run it later just as it was shown. */
export interface Proposal {
  tool: string
  pinned: Arguments
  plan: Plan
}

async function propose(site: CallSite, prepared: Prepared): Promise<Proposal> {
  const { tool, input, pinned } = prepared
  const plan = (await tool.plan?.(toolContext(site, prepared, true), input)) ?? {
    summary: tool.title,
  }
  const destructive = tool.risk === 'destructive' || plan.destructive === true
  return { tool: tool.name, pinned, plan: { ...plan, destructive } }
}

export async function write(site: CallSite, tool: Tool, given: Arguments): Promise<ToolResult> {
  const { journal } = site
  let prepared: Prepared | undefined
  const proposal = await journal.group({ kind: 'plan', target: tool.name }, async () => {
    prepared = await prepare(site, tool, given)
    return propose(site, prepared)
  })
  const { data, ...plan } = proposal.plan
  if (given.controls.dry_run) return { data: cleaned(site.env, { status: 'planned', plan }) }

  const work = async (): Promise<ToolResult> => {
    const current = prepared ?? (await prepare(site, tool, proposal.pinned))
    const returned = await tool.run(toolContext(site, current), current.input, data)
    return resultOf(site.env, tool, returned, undefined)
  }
  return site.client ? work() : journal.group({ kind: 'tool', target: tool.name, once: true }, work)
}
