import type { Command } from 'commander'

const EXAMPLES = `
The token is MCP_AUTH_TOKEN, from the environment, .dev.vars or .env.

Examples:
  guildhand stdio
  guildhand stdio "https://bot.example.com/mcp?readonly=1"

In a client's configuration, which must name this installed program:
  { "command": ${JSON.stringify(process.execPath)},
    "args": [${JSON.stringify(process.argv[1])}, "stdio", "https://bot.example.com/mcp"],
    "env": { "MCP_AUTH_TOKEN": "<token>" } }`

export function define(command: Command): void {
  command
    .description('Connect an MCP client that speaks only stdio to a bot or a hub')
    .argument(
      '[url]',
      'the bot, or its /mcp or /hub/mcp (default: one running here, or PUBLIC_URL)',
    )
    .addHelpText('after', EXAMPLES)
    .action(async (url: string | undefined) => {
      const { findTarget } = await import('../src/node/stdio/target.ts')
      const target = await findTarget(process.cwd(), url)
      const { Relay } = await import('../src/node/stdio/relay.ts')
      await new Relay(target).start()
    })
}
