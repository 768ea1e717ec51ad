import { OGG, PNG, seeded } from '../fixture.ts'
import { channels, general, type SampleRow } from './row.ts'

const quiz = { name: 'Race', channel_id: channels.voice, scheduled_start_time: '2099-01-01' }
const promptsWithRole = (role) => ({
  prompts: [
    {
      ...seeded.prompt,
      options: [...(seeded.prompt?.options ?? []), { title: 'Me', role_ids: [role] }],
    },
  ],
})

export function guildRows(): SampleRow[] {
  const hall = { channel_id: seeded.hall }
  const event = { event_id: 'Quiz' }
  const welcome_channels = [{ channel_id: channels.rules, description: 'Read' }]
  return [
    ['list_guilds', 'anyone', 'read'],
    ['get_guild_info', 'member', 'read'],
    ['get_server_info', 'member', 'read'],
    [
      'edit_guild',
      'owner',
      'undoable',
      { description: 'Ours', verification_level: 'high', clear: ['system_channel_id'] },
    ],
    ['get_welcome_screen', 'owner', 'read'],
    ['edit_welcome_screen', 'owner', 'undoable', { description: 'Hi', welcome_channels }],
    ['get_onboarding', 'member', 'read'],
    ['edit_onboarding', 'owner', 'undoable', promptsWithRole('Regulars')],
    ['edit_onboarding', 'owner', 'destroys, undoable', promptsWithRole('Moderators')],
    ['edit_onboarding', 'owner', 'destroys, undoable', promptsWithRole('Crew')],
    ['edit_onboarding', 'owner', 'destroys, undoable', promptsWithRole('Hosts')],
    ['edit_onboarding', 'owner', 'destroys, undoable', { prompts: [] }],
    ['list_invites', 'moderator', 'read'],
    ['create_invite', 'member', 'undoable', { ...general, unique: true }],
    ['create_invite', 'owner', 'undoable', { ...general, role_ids: ['Regulars'] }],
    ['create_invite', 'owner', 'destroys, undoable', { ...general, role_ids: ['Hosts'] }],
    ['get_invite_details', 'member', 'read', { code: seeded.invite }],
    ['delete_invite', 'owner', 'destroys', { code: seeded.invite }],
    ['list_emojis', 'member', 'read'],
    ['create_emoji', 'owner', 'undoable', { name: 'spot', image_url: PNG }],
    ['edit_emoji', 'owner', 'undoable', { emoji_id: 'dot', name: 'spot' }],
    ['delete_emoji', 'owner', 'destroys', { emoji_id: 'dot' }],
    ['list_stickers', 'member', 'read'],
    ['create_sticker', 'owner', 'undoable', { name: 'nod', tags: 'nod', image_url: PNG }],
    ['edit_sticker', 'owner', 'undoable', { sticker_id: 'wave', description: 'Hello' }],
    ['delete_sticker', 'owner', 'destroys', { sticker_id: 'wave' }],
    ['list_sounds', 'member', 'read'],
    ['create_sound', 'owner', 'undoable', { name: 'dong', sound_url: OGG }],
    ['edit_sound', 'owner', 'undoable', { sound_id: 'ding', volume: 0.5 }],
    ['delete_sound', 'owner', 'destroys', { sound_id: 'ding' }],
    ['list_scheduled_events', 'member', 'read'],
    ['list_event_attendees', 'member', 'read', event],
    ['create_scheduled_event', 'owner', 'undoable', quiz],
    ['create_scheduled_event', 'owner', 'undoable', { ...quiz, repeat: 'monthly' }],
    [
      'edit_scheduled_event',
      'owner',
      'undoable',
      { ...event, location: 'Park', scheduled_end_time: '2099-01-02' },
    ],
    ['edit_scheduled_event', 'owner', 'destroys', { ...event, status: 'canceled' }],
    ['edit_scheduled_event', 'owner', 'undoable', { ...event, repeat: 'weekly' }],
    ['delete_scheduled_event', 'owner', 'destroys', event],
    ['get_stage_instance', 'member', 'read', hall],
    ['create_stage_instance', 'owner', 'undoable', { channel_id: seeded.idle, topic: 'News' }],
    ['edit_stage_instance', 'owner', 'undoable', { ...hall, topic: 'Questions' }],
    ['delete_stage_instance', 'owner', 'destroys, undoable', hall],
  ]
}
