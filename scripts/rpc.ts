import type { Command } from 'commander'

type Actions = typeof import('./rpc/actions.ts')

const JSON_HELP = 'print JSON'
const collect = (value: string, earlier: string[] = []) => [...earlier, value]
const example = (words: string) => `\nExample:\n  guildhand rpc ${words}`

function add(parent: Command, usage: string, action: keyof Actions, words: string): Command {
  return parent
    .command(usage)
    .addHelpText('after', example(words))
    .action(async function (this: Command) {
      const actions = await import('./rpc/actions.ts')
      await actions[action](this.optsWithGlobals(), this.args[0] ?? '')
    })
}

export function define(rpc: Command): void {
  rpc
    .description('Control the Discord app on this computer')
    .configureHelp({ showGlobalOptions: true })
    .option('--socket <path>', 'the IPC socket, in place of the usual ones (repeatable)', collect)
    .option('--origin <url>', 'use the deprecated WebSocket transport, with this RPC origin')
    .option('--port <port>', 'the WebSocket port, in place of 6463-6472 (repeatable)', collect)
    .option('--redirect-uri <url>', "one of the application's redirects, for the token exchange")
    .option('--timeout <ms>', 'how long to wait for each answer (default: 10000)', Number)
    .addHelpText('after', example('guilds'))

  add(rpc, 'activity <details>', 'activity', 'activity "Writing a bot" --elapsed')
    .description('Show a Rich Presence until Ctrl-C')
    .option('--state <text>', 'the second line')
    .option('--type <type>', 'playing, listening, watching or competing')
    .option('--image <asset>', "an art asset's key, or an image's URL")
    .option('--button <label=url>', 'a link button (at most two)', collect)
    .option('--elapsed', 'show the time since now')
  add(rpc, 'guilds', 'guilds', 'guilds --json')
    .description('List your guilds')
    .option('--json', JSON_HELP)
  add(rpc, 'channels <guild>', 'channels', 'channels "My Guild"')
    .description("List a guild's channels, given its name or ID")
    .option('--json', JSON_HELP)

  const voice = rpc
    .command('voice')
    .description('Voice settings and channels')
    .addHelpText('after', example('voice get'))
  add(voice, 'get', 'voiceGet', 'voice get')
    .description('Show the voice channel and settings')
    .option('--json', JSON_HELP)
  add(voice, 'set', 'voiceSet', 'voice set --mute --output-volume 80')
    .description('Change voice settings until Ctrl-C')
    .option('--mute', 'mute yourself')
    .option('--no-mute', 'unmute yourself')
    .option('--deaf', 'deafen yourself')
    .option('--no-deaf', 'undeafen yourself')
    .option('--input-volume <volume>', 'from 0 to 100')
    .option('--output-volume <volume>', 'from 0 to 200')
  add(voice, 'join <channel>', 'voiceJoin', 'voice join Lounge --guild "My Guild"')
    .description('Join a voice channel, given its name or ID')
    .option('--guild <guild>', 'where to look for the name (default: every guild)')
    .option('--force', 'move even if you are in a voice channel')
  add(voice, 'leave', 'voiceLeave', 'voice leave').description('Leave the voice channel')

  add(rpc, 'watch <event>', 'watch', 'watch MESSAGE_CREATE --channel general')
    .description('Print an event each time it happens, until Ctrl-C')
    .option('--guild <guild>', "a guild's name or ID")
    .option('--channel <channel>', "a channel's name or ID")
    .option('--json', 'print one line of JSON for each event')
}
