import { seeded } from '../fixture.ts'
import { channels, general, guild, hidden, roles, type SampleRow } from './row.ts'

const everyone = { target_type: 'role', target_id: '@everyone' }
const box = { channel_type: 'category', settings: { name: 'Box' }, overwrites: [] }

export function channelRows(): SampleRow[] {
  const deck = { channel_id: seeded.deck }
  const regulars = { target_type: 'role', target_id: roles.regulars }
  const toShip = { position: 0, category_id: seeded.ship }
  return [
    ['list_channels', 'member', 'read'],
    ['explain_permissions', 'member', 'read', general],
    [
      'create_channel',
      'owner',
      'undoable',
      { name: 'New One', topic: 'Hi', category_id: seeded.ship },
    ],
    ['create_channel', 'owner', 'undoable', { name: 'den', visible_to: ['Regulars'] }],
    ['create_text_channel', 'owner', 'undoable', { name: 'alias' }],
    ['create_voice_channel', 'owner', 'undoable', { name: 'Booth' }],
    ['create_stage_channel', 'owner', 'undoable', { name: 'Arena' }],
    ['clone_channel', 'owner', 'undoable', { ...hidden, name: 'copy' }],
    ['clone_channel', 'owner', 'destroys, undoable', { channel_id: seeded.lounge, name: 'copy' }],
    ['rebuild_channel', 'owner', 'undoable', box],
    [
      'rebuild_channel',
      'owner',
      'destroys, undoable',
      { ...box, child_ids: [seeded.hall, seeded.idle] },
    ],
    [
      'edit_channel',
      'owner',
      'undoable',
      { ...general, name: 'Big Room', topic: 'Hi', slowmode_seconds: 3 },
    ],
    ['edit_channel', 'owner', 'undoable', { ...deck, clear: ['category_id', 'topic'], nsfw: true }],
    ['modify_channel', 'owner', 'undoable', { ...general, rate_limit_per_user: 3 }],
    [
      'edit_voice_channel',
      'owner',
      'undoable',
      { channel_id: channels.voice, rtc_region: 'india', user_limit: 2 },
    ],
    [
      'set_voice_channel_status',
      'owner',
      'undoable',
      { channel_id: channels.voice, status: 'Quiz' },
    ],
    ['move_channel', 'owner', 'undoable', { ...general, ...toShip }],
    [
      'move_channel',
      'owner',
      'destroys, undoable',
      { ...hidden, ...toShip, sync_permissions: true },
    ],
    [
      'restore_channel_place',
      'owner',
      'undoable',
      {
        ...general,
        category_id: channels.category,
        place: { previous: [channels.rules], next: [] },
      },
    ],
    [
      'reorder_channels',
      'owner',
      'destroys, undoable',
      { channel_ids: [channels.rules, channels.general] },
    ],
    ['delete_channel', 'owner', 'destroys, undoable', deck],
    ['delete_channel', 'owner', 'destroys, undoable', { channel_id: seeded.ship }],
    ['delete_channel', 'owner', 'destroys, undoable', { channel_id: channels.forum }],
    ['delete_channel', 'moderator', 'destroys', { channel_id: seeded.thread }],
    [
      'set_channel_permissions',
      'owner',
      'undoable',
      { channel_id: channels.voice, ...everyone, deny: 'ViewChannel,Connect' },
    ],
    [
      'set_channel_permissions',
      'owner',
      'destroys, undoable',
      { ...hidden, ...everyone, allow: 'ViewChannel' },
    ],
    [
      'set_channel_permissions',
      'owner',
      'destroys, undoable',
      { ...general, ...regulars, allow: 'ManageMessages' },
    ],
    [
      'delete_channel_permissions',
      'owner',
      'destroys, undoable',
      { channel_id: channels.rules, target_id: roles.moderators },
    ],
    ['sync_channel_permissions', 'owner', 'destroys, undoable', hidden],
    ['sync_channel_permissions', 'owner', 'destroys, undoable', { channel_id: channels.rules }],
    [
      'restore_overwrites',
      'owner',
      'undoable',
      { ...general, overwrites: [{ id: guild, type: 0, allow: '0', deny: '64' }] },
    ],
    [
      'restore_overwrites',
      'owner',
      'destroys, undoable',
      { channel_id: channels.rules, overwrites: [] },
    ],
  ]
}
