import { stringify as toToml } from 'smol-toml'

export interface ServerEntry {
  command: string
  args: string[]
  env: Record<string, string>
}

export interface ClientConfig {
  /** Each client that takes this text, and where it goes. */
  places: string[]
  text: string
}

function claudeDesktopFile(platform: string): string {
  if (platform === 'darwin')
    return '~/Library/Application Support/Claude/claude_desktop_config.json'
  if (platform === 'win32') return '%APPDATA%\\Claude\\claude_desktop_config.json'
  return 'Settings > Developer > Edit Config'
}

/**
 * The same server, in each common client's format.
 * https://code.visualstudio.com/docs/copilot/reference/mcp-configuration
 */
export function clientConfigs(guildhand: ServerEntry, platform = process.platform): ClientConfig[] {
  const json = (value: object) => JSON.stringify(value, null, 2)
  return [
    {
      places: [
        `Claude Desktop: ${claudeDesktopFile(platform)}`,
        'Claude Code: ~/.claude.json',
        'Cursor: ~/.cursor/mcp.json',
      ],
      text: json({ mcpServers: { guildhand } }),
    },
    {
      places: ['VS Code: the mcp.json of your user profile'],
      text: json({ servers: { guildhand: { type: 'stdio', ...guildhand } } }),
    },
    {
      places: ['Codex: ~/.codex/config.toml'],
      text: toToml({ mcp_servers: { guildhand } }).trim(),
    },
  ]
}
