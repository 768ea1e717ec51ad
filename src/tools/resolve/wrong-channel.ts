import type { ChannelTypeName } from '../../discord/channel-types.ts'

const FORUM = /^(forum|media)$/
const THREAD = /_thread$/
const ANY = /./

/** The kind that was given, a kind that the tool takes, and what to do. The first match counts. */
const ADVICE: [given: RegExp, takes: ChannelTypeName, advice: string][] = [
  [
    FORUM,
    'public_thread',
    'A forum holds only posts: start one with create_forum_post, or name one from list_active_threads.',
  ],
  [FORUM, 'text', 'To start a post in a forum, use create_forum_post.'],
  [THREAD, 'text', "Name the thread's channel, or change the thread itself with edit_thread."],
  [/^category$/, 'text', 'Name a channel in the category; list_channels shows them.'],
  [ANY, 'text', 'list_channels shows the type of each channel.'],
  [
    ANY,
    'forum',
    'get_forum_channels lists the forums. Elsewhere, use send_message or create_thread.',
  ],
  [ANY, 'public_thread', 'Name one from list_active_threads, or post here with send_message.'],
  [ANY, 'voice', 'list_channels shows the voice channels. Change any other with edit_channel.'],
  [ANY, 'stage', 'Make one with create_stage_channel. It needs Community: see edit_guild.'],
  [ANY, 'announcement', 'Make one with create_channel. It needs Community: see edit_guild.'],
  [ANY, 'category', 'list_channels shows the categories, and create_channel makes one.'],
]

/** The way forward for someone who gave a tool a kind of channel that it does not take. */
export function adviceOnKind(kind: string, taken: readonly ChannelTypeName[]): string {
  return ADVICE.find(([given, takes]) => given.test(kind) && taken.includes(takes))?.[2] ?? ''
}
