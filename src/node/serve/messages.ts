import { relative } from 'node:path'
import { loadProject } from '../build/project.ts'
import { inviteLink } from '../doctor/permissions.ts'
import { findUses } from '../doctor/uses.ts'
import type { AddedCommands } from './commands.ts'
import type { RunningBot } from './serve.ts'

/** An endpoint URL's path or query may be a secret, so only its origin is shown. */
function interactionLines({ version, url }: RunningBot): string[] {
  const endpoint = version.application.interactions_endpoint_url
  if (!endpoint) return ['Commands come over the Gateway, so no public URL is needed.']
  return [
    `This application has an Interactions Endpoint URL, at ${URL.parse(endpoint)?.origin}.`,
    'Discord sends every command and click there, and none over the Gateway.',
    `  If that is this machine, have it forward to ${url}/interactions`,
    '  If it is a deployed bot, that bot answers, and both run the listeners and recurring jobs.',
    "  Use another application's token, or take the commands back with: npx guildhand deploy --clear-endpoint",
  ]
}

/** What an operator needs to know about a bot that has just started. It holds no secret. */
export async function startLines(bot: RunningBot): Promise<string[]> {
  const { application, launch, isTokenGenerated } = bot.version
  const { root, variables: env } = launch
  const project = await loadProject({ root })
  const uses = await findUses(project)
  const invite = inviteLink({
    root,
    environment: {},
    botPath: bot.version.botPath,
    env,
    application,
    project,
    uses,
    hasMcp: true,
  })
  const token = isTokenGenerated
    ? `the token in ${relative(root, bot.storage.tokenFile)}`
    : 'your MCP_AUTH_TOKEN'
  return [
    `"${application.name}" is running at ${bot.url}`,
    ...interactionLines(bot),
    `Storage: ${bot.storage.folder}`,
    `MCP: ${bot.url}/mcp with ${token}, or run \`guildhand stdio\` in this folder.`,
    `Invite: ${invite}`,
  ]
}

export function commandLines({ written, kept, notes }: AddedCommands, guild?: string): string[] {
  const where = guild ? `in server ${guild}` : 'globally'
  const remove = `guildhand register${guild ? ` --guild ${guild}` : ''}`
  return [
    written.length > 0
      ? `Registered ${where}: ${written.join(', ')}.`
      : `The commands are up to date ${where}.`,
    ...notes,
    ...(kept.length > 0
      ? [`Kept ${kept.join(', ')}, which no file declares. To remove that, run: ${remove}`]
      : []),
  ]
}
