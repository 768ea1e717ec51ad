import { optionalSetting } from '../../settings/variables.ts'
import { type DoctorContext, type Finding, NO_PROJECT, note, ok, warning } from './finding.ts'

/** The ready-made commands with which an owner recovers, and the tools that show that one is there. */
const RECOVERY_COMMANDS = [
  { name: 'assistants', tools: ['resume_assistants'], job: 'pause and resume assistants' },
  { name: 'audit', tools: ['undo_action', 'undo_actions'], job: "undo an assistant's work" },
]

export function* checkSafety({ env, uses, hasMcp, hasAi }: DoctorContext): Iterable<Finding> {
  // With neither MCP nor AI, there is no assistant yet.
  const advise = hasMcp || hasAi ? warning : note
  const level = optionalSetting(env, 'SAFETY')
  yield level
    ? ok(`SAFETY is ${level}.`)
    : advise(
        'SAFETY is not set, so an assistant can restrict members, weaken moderation, ping everyone ' +
          'and make any number of edits without asking.',
        'Put SAFETY = "strict" under [vars] in wrangler.toml, and deploy.',
      )
  if (!uses) return yield NO_PROJECT
  for (const { name, tools, job } of RECOVERY_COMMANDS) {
    yield uses.tools.some((tool) => tools.includes(tool.name))
      ? ok(`An owner can ${job} in Discord.`)
      : advise(
          `The project has no /${name}, so an owner cannot ${job} in Discord.`,
          `Put export * from 'guildhand/commands/${name}' in commands/${name}.ts, and deploy.`,
        )
  }
}
