import { GuildhandError } from '../../runtime/errors.ts'
import { whyNotAllowed } from '../authorize/access.ts'
import { refuse } from '../errors.ts'
import type { PipelineContext } from '../pipeline-context.ts'
import { quoted } from '../resolve/names.ts'
import type { ToolEntry } from '../toolsets.ts'
import { parseInput, sortArguments } from './arguments.ts'

/** The tools that pass a call on to another tool, and whether that other tool may write. */
const DISPATCHERS = new Map([
  ['call_read_tool', false],
  ['call_write_tool', true],
])

/** The entry of a tool that this access may call. */
export function permittedEntry({ catalog, access }: PipelineContext, name: string): ToolEntry {
  const entry = catalog.get(name)
  if (!entry) {
    throw new GuildhandError(
      'UNKNOWN_TOOL',
      `There is no tool ${quoted(name)}. Find one with search_tools.`,
    )
  }
  const reason = whyNotAllowed(access, entry)
  return reason ? refuse('NOT_ALLOWED', reason) : entry
}

/** The tool that a call is really for. A dispatcher is unwrapped here, so it can skip no stage. */
export async function findTool(
  pipeline: PipelineContext,
  name: string,
  input: unknown,
): Promise<{ entry: ToolEntry; input: unknown }> {
  const entry = permittedEntry(pipeline, name)
  const mayWrite = DISPATCHERS.get(name)
  if (mayWrite === undefined) return { entry, input }

  const dispatcher = await pipeline.load(entry)
  const { own, controls } = sortArguments(dispatcher, input)
  // A model leaves these blank for a tool that takes none.
  own.arguments ||= {}
  const inner = (await parseInput(dispatcher, own)) as { name: string; arguments: object }
  if (DISPATCHERS.has(inner.name))
    refuse('INVALID_INPUT', `${name} cannot call ${inner.name}. Name the tool itself.`)
  if (!pipeline.catalog.has(inner.name)) {
    refuse('NOT_FOUND', `There is no tool ${quoted(inner.name)}. Find one with search_tools.`)
  }
  const target = permittedEntry(pipeline, inner.name)
  if (mayWrite !== (target.risk !== 'read')) {
    refuse(
      'INVALID_INPUT',
      `Call ${inner.name} through ${mayWrite ? 'call_read_tool' : 'call_write_tool'}.`,
    )
  }
  return {
    entry: target,
    input: { ...inner.arguments, ...(controls.dry_run && { dry_run: true }) },
  }
}
