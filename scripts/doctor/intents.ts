import { ApplicationFlags as Flag, GatewayIntentBits as Intent } from 'discord-api-types/v10'
import { type Finding, fault, NO_APPLICATION, ok, type Setup, warning } from './finding.ts'

/** Each has one flag for a verified application, and another for any other. */
const PRIVILEGED = [
  {
    label: 'Server Members Intent',
    intent: Intent.GuildMembers,
    flags: Flag.GatewayGuildMembers | Flag.GatewayGuildMembersLimited,
    toolsCannot: 'list members',
  },
  {
    label: 'Message Content Intent',
    intent: Intent.MessageContent,
    flags: Flag.GatewayMessageContent | Flag.GatewayMessageContentLimited,
    toolsCannot: 'read what people wrote',
  },
  {
    label: 'Presence Intent',
    intent: Intent.GuildPresences,
    flags: Flag.GatewayPresence | Flag.GatewayPresenceLimited,
  },
]

export function checkIntents({ application, project, hasMcp, hasAi }: Setup): Finding[] {
  if (!application) return [NO_APPLICATION]
  const forGateway = project?.config.gateway?.intents ?? 0
  const findings = PRIVILEGED.flatMap(({ label, intent, flags, toolsCannot }) => {
    if (application.flags & flags) return []
    const fix = 'Switch it on under Bot > Privileged Gateway Intents in the Developer Portal.'
    if (forGateway & intent) return fault(`${label} is off, so the Gateway cannot connect.`, fix)
    if (!toolsCannot || !(hasMcp || hasAi)) return []
    return warning(`${label} is off, so tools cannot ${toolsCannot}.`, fix)
  })
  return findings.length > 0 ? findings : [ok('No privileged intent is missing.')]
}
