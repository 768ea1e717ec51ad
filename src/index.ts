export type { CommandSummary } from './command/app.ts'
export type { EntryPoint, MessageCommand, SlashCommand, UserCommand } from './command/commands.ts'
export { entryPoint, messageCommand, slash, userCommand } from './command/commands.ts'
export type { Button, Modal, Select } from './command/components.ts'
export { button, modal, row, select } from './command/components.ts'
export type {
  AutocompleteContext,
  AutomationContext,
  Context,
  SentReply,
  SharedContext,
} from './command/context.ts'
export type { Job } from './command/job.ts'
export { job } from './command/job.ts'
export type { Listener } from './command/listener.ts'
export { listener } from './command/listener.ts'
export type { Prompt, Resource } from './command/mcp-items.ts'
export { prompt, resource } from './command/mcp-items.ts'
export type { Mentionable, ResolvedUser } from './command/options.ts'
export { option } from './command/options.ts'
export { parseDuration } from './config/duration.ts'
export { GuildhandError } from './config/errors.ts'
export type { Env } from './config/settings.ts'
export { DiscordError } from './discord/errors.ts'
export { escapeMarkdown, truncate } from './discord/markdown.ts'
export type { Message, Reply } from './discord/message.ts'
export type { Store } from './session/store/store.ts'
export type { Tool, ToolContext } from './tools/tool.ts'
export { tool } from './tools/tool.ts'
