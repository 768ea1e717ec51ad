import { recordAt } from '../../mcp/protocol.ts'

// What is different on the owner's own machine. The assistant reads these, and so does the owner.

export const SCHEDULES_NOTE: string =
  'Scheduled posts, daily snapshots and the timed end of a lock run only while `guildhand mcp` ' +
  'does, which is while an MCP client has it open. What falls due in between is done at the next ' +
  'start, but a post that is over 30 minutes late is skipped.'

export function endpointNote(origin: string): string {
  return (
    `Discord sends this application's button clicks to the bot deployed at ${origin}, so approval ` +
    'buttons cannot work here, and that bot has its own log. To use it, connect to its /mcp, or run ' +
    `\`guildhand stdio ${origin}\` with its MCP_AUTH_TOKEN. Or give \`guildhand mcp\` the token of ` +
    'another application, or approve in a client that can ask its user (elicitation).'
  )
}

/** What is added to the server's instructions. */
export function instructionNotes(endpointOrigin: string | undefined): string[] {
  return [
    `${SCHEDULES_NOTE} Tell the user so whenever you schedule something.`,
    'This server has no slash commands, so do not send the user to one. Use list_actions for the log.',
    ...(endpointOrigin ? [endpointNote(endpointOrigin)] : []),
  ]
}

const SCHEDULING_TOOL =
  /^(schedule_message|(list|restore)_scheduled_messages?|set_daily_snapshots)$/
const NO_MODEL_NOTE =
  '`guildhand mcp` calls no model of its own. Read the messages, and summarize them yourself.'

/** A call, and those inside it: the tool that a dispatcher names, or the steps of a batch. */
function callsIn(
  name: unknown,
  input: Record<string, unknown>,
): [string, Record<string, unknown>][] {
  if (name === 'call_read_tool' || name === 'call_write_tool') {
    return callsIn(input.name, recordAt(input, 'arguments'))
  }
  if (name === 'run_batch' && Array.isArray(input.steps)) {
    return input.steps.map((step) => [String(step?.tool), recordAt(step, 'arguments')])
  }
  return [[String(name), input]]
}

/** What is added to the result of a `tools/call` with these params, if anything. */
export function resultNote(
  params: Record<string, unknown>,
  errorText?: string,
): string | undefined {
  const calls = callsIn(params.name, recordAt(params, 'arguments'))
  if (errorText !== undefined) return errorText.startsWith('AI_OFF') ? NO_MODEL_NOTE : undefined
  const schedules = calls.some(
    ([name, input]) => SCHEDULING_TOOL.test(name) || (name === 'lock_server' && input.duration),
  )
  return schedules ? `Tell the user: ${SCHEDULES_NOTE}` : undefined
}
