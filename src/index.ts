export type { CommandSummary } from './command/app.ts'
export type { EntryPoint, MessageCommand, SlashCommand, UserCommand } from './command/commands.ts'
export { entryPoint, messageCommand, slash, userCommand } from './command/commands.ts'
export type {
  AutocompleteContext,
  AutomationContext,
  Context,
  SentReply,
} from './command/context.ts'
export type { Listener } from './command/listener.ts'
export { listener } from './command/listener.ts'
export type { Mentionable, ResolvedUser } from './command/options.ts'
export { option } from './command/options.ts'
export { GuildhandError } from './config/errors.ts'
export type { Env } from './config/settings.ts'
export { DiscordError } from './discord/errors.ts'
export { escapeMarkdown, truncate } from './discord/markdown.ts'
export type { Message, Reply } from './discord/message.ts'
