import { seeded } from '../fixture.ts'
import { channels, forum, general, hidden, newcomer, type SampleRow, users } from './row.ts'

export function messageRows(): SampleRow[] {
  const own = { ...general, message_id: seeded.message }
  const poll = { ...general, message_id: seeded.poll }
  const news = { channel_id: channels.announcements, message_id: seeded.news }
  const long = { content: 'Word '.repeat(500), split: true }
  const dm = { ...newcomer, message_id: seeded.dm }
  const hook = { webhook_id: seeded.webhook }
  const webhookMessage = { ...hook, message_id: seeded.webhookMessage }
  const thread = { thread_id: seeded.thread }
  const card = { components: [{ type: 17, components: [{ type: 10, content: 'Hi' }] }] }
  const button = { type: 2, style: 5, label: 'Rules', url: 'https://example.com' }
  const link = { components: [{ type: 1, components: [button] }] }
  return [
    ['send_message', 'member', 'undoable', { ...general, content: 'Hi' }],
    ['send_message', 'moderator', 'undoable', { channel_id: channels.rules, content: 'Hi' }],
    ['send_message', 'owner', 'undoable', { ...general, content: '@everyone', ping: ['everyone'] }],
    ['send_message', 'member', 'undoable', { ...general, ...long }],
    ['send_message', 'member', 'undoable', { ...general, ...card }],
    ['get_recent_messages', 'member', 'read', general],
    ['get_recent_messages', 'moderator', 'read', hidden],
    ['read_messages', 'member', 'read', general],
    ['get_message', 'member', 'read', own],
    ['read_attachment', 'member', 'read', news],
    ['export_messages', 'member', 'read', general],
    ['export_messages', 'moderator', 'read', hidden],
    ['schedule_message', 'member', 'controls', { ...general, content: 'Hi', at: '2h' }],
    ['schedule_message', 'moderator', 'controls', { ...hidden, content: 'Hi', at: '2h' }],
    ['list_scheduled_messages', 'member', 'read'],
    ['cancel_scheduled_message', 'member', 'controls', { schedule_id: 'none' }],
    ['restore_scheduled_message', 'member', 'controls', { schedule_id: 'none' }],
    ['search_messages', 'member', 'read', { content: 'staff' }],
    ['summarize_channel', 'member', 'read', { channel_id: seeded.lounge }],
    ['edit_message', 'moderator', 'undoable', { ...own, content: 'Changed' }],
    ['edit_message', 'moderator', 'undoable', { ...own, ...link }],
    ['edit_message', 'moderator', 'destroys', { ...own, ...card, clear: ['content'] }],
    ['forward_message', 'member', 'undoable', { ...own, to_channel_id: channels.voice }],
    ['crosspost_message', 'moderator', 'write', news],
    ['delete_message', 'moderator', 'destroys', own],
    ['delete_messages', 'moderator', 'destroys', { ...general, count: 2 }],
    ['purge_messages', 'moderator', 'destroys', { ...general, user_id: users.member, count: 2 }],
    ['pin_message', 'moderator', 'undoable', poll],
    ['unpin_message', 'moderator', 'undoable', own],
    ['list_pins', 'member', 'read', general],
    ['add_reaction', 'member', 'undoable', { ...own, emoji: '🎉' }],
    ['add_multiple_reactions', 'member', 'undoable', { ...own, emojis: ['🎉', '🍎'] }],
    ['remove_reaction', 'moderator', 'undoable', { ...own, emoji: '👍' }],
    ['remove_reaction', 'moderator', 'destroys', { ...own, emoji: '👍', ...newcomer }],
    ['clear_reactions', 'moderator', 'destroys', own],
    ['list_reaction_users', 'member', 'read', { ...own, emoji: '👍' }],
    ['create_poll', 'member', 'undoable', { ...general, question: 'Tea?', answers: ['Yes'] }],
    ['end_poll', 'moderator', 'write', poll],
    ['list_poll_voters', 'member', 'read', { ...poll, answer_id: 1 }],
    ['send_private_message', 'operator', 'undoable', { ...newcomer, content: 'Hi' }],
    ['read_private_messages', 'operator', 'read', newcomer],
    ['edit_private_message', 'operator', 'undoable', { ...dm, content: 'Changed' }],
    ['delete_private_message', 'operator', 'destroys', dm],
    ['list_webhooks', 'owner', 'read', general],
    ['create_webhook', 'owner', 'undoable', { ...general, name: 'Extra' }],
    ['edit_webhook', 'owner', 'undoable', { ...hook, name: 'Renamed', channel_id: channels.rules }],
    ['delete_webhook', 'owner', 'destroys', hook],
    ['send_webhook_message', 'owner', 'undoable', { ...hook, content: 'Hi' }],
    ['edit_webhook_message', 'owner', 'undoable', { ...webhookMessage, content: 'Changed' }],
    ['send_webhook_message', 'owner', 'undoable', { ...hook, ...card }],
    ['edit_webhook_message', 'owner', 'undoable', { ...webhookMessage, ...link }],
    ['delete_webhook_message', 'owner', 'destroys', webhookMessage],
    ['get_forum_channels', 'member', 'read'],
    ['create_forum_post', 'member', 'undoable', { ...forum, title: 'Ask', content: 'How?' }],
    ['reply_to_forum_post', 'member', 'undoable', { thread_id: seeded.post, content: 'So' }],
    ['create_forum_post', 'member', 'undoable', { ...forum, title: 'Essay', ...long }],
    ['reply_to_forum_post', 'member', 'undoable', { thread_id: seeded.post, ...long }],
    ['get_forum_post', 'member', 'read', { thread_id: seeded.post }],
    ['create_forum_tag', 'owner', 'undoable', { ...forum, name: 'idea', emoji: '💡' }],
    ['edit_forum_tag', 'owner', 'undoable', { ...forum, tag: 'bug', name: 'fault' }],
    ['delete_forum_tag', 'owner', 'destroys', { ...forum, tag: 'bug' }],
    ['create_thread', 'member', 'undoable', { ...general, name: 'Aside' }],
    ['create_thread', 'owner', 'undoable', { ...general, name: 'Aside', private: true }],
    ['list_active_threads', 'member', 'read'],
    ['list_archived_threads', 'member', 'read', general],
    ['edit_thread', 'moderator', 'undoable', { ...thread, name: 'Renamed', slowmode_seconds: 5 }],
    ['archive_thread', 'moderator', 'undoable', thread],
    ['lock_thread', 'moderator', 'undoable', thread],
    ['join_thread', 'member', 'undoable', { thread_id: seeded.quiet }],
    ['leave_thread', 'moderator', 'undoable', thread],
    ['add_thread_member', 'member', 'undoable', { ...thread, user_id: users.owner }],
    ['remove_thread_member', 'moderator', 'undoable', { ...thread, ...newcomer }],
    ['list_thread_members', 'member', 'read', thread],
  ]
}
