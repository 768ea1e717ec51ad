import type { Command } from 'commander'
import type { SendOptions } from '../src/sandbox/send/index.ts'

const EXAMPLES = `
Examples:
  guildhand send /ping
  guildhand send "/blep animal:Dog only_smol:true"
  guildhand send "/help command:bl" --complete command
  guildhand send "High Five" --target moderator --as owner
  guildhand send /ping --in dm --json

Through npm, put -- first: npm run send -- /ping`

export function define(command: Command): void {
  command
    .description('Run a command in the sandbox and show the reply')
    .argument('<command...>', '"/name subcommand option:value", or a user or message command')
    .option('--as <user>', 'who runs it, by name, mention or ID')
    .option('--in <channel>', 'where: a channel, or "dm"')
    .option('--locale <locale>', "the person's language, such as de or pt-BR")
    .option('--target <user or message>', 'what a user or message command acts on')
    .option('--complete <option>', "show an option's autocomplete instead of running the command")
    .option('--json', 'print the messages as Discord stores them')
    .addHelpText('after', EXAMPLES)
    .action(async (words: string[], options: SendOptions) => {
      const { send } = await import('../src/sandbox/send/index.ts')
      await send(process.cwd(), words.join(' '), options)
    })
}
