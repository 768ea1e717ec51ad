/** The Durable Objects that the Worker exports, as binding name and class name. */
export const DURABLE_OBJECTS = {
  DISCORD_API: 'DiscordApi',
  MCP_SESSION: 'McpSession',
  SESSION: 'Session',
  STORE: 'Store',
} as const

export type ObjectBinding = keyof typeof DURABLE_OBJECTS
