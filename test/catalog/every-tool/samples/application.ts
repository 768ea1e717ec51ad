import { NEWCOMER, PNG, SKU, seeded } from '../fixture.ts'
import { general, guild, hidden, newcomer, type SampleRow, users } from './row.ts'

export function applicationRows(): SampleRow[] {
  const lobby = { lobby_id: seeded.lobby }
  const commands = ['global', 'guild'].flatMap((scope): SampleRow[] => [
    [`list_${scope}_commands`, 'operator', 'read'],
    [`create_${scope}_command`, 'operator', 'undoable', { name: 'tide', description: 'Tides' }],
    [
      `edit_${scope}_command`,
      'operator',
      'undoable',
      { command_id: 'weather', description: 'Rain' },
    ],
    [`delete_${scope}_command`, 'operator', 'destroys', { command_id: 'weather' }],
  ])
  return [
    ...commands,
    ['get_command_permissions', 'operator', 'read'],
    ['get_application', 'operator', 'read'],
    ['edit_application', 'operator', 'undoable', { description: 'Helps', tags: ['help'] }],
    ['list_application_emojis', 'operator', 'read'],
    ['create_application_emoji', 'operator', 'undoable', { name: 'cross', image_url: PNG }],
    ['edit_application_emoji', 'operator', 'undoable', { emoji_id: 'tick', name: 'check' }],
    ['delete_application_emoji', 'operator', 'destroys', { emoji_id: 'tick' }],
    ['list_skus', 'operator', 'read'],
    ['list_user_entitlements', 'operator', 'read'],
    ['list_guild_entitlements', 'operator', 'read'],
    ['create_user_test_entitlement', 'operator', 'undoable', { sku_id: SKU, user_id: users.owner }],
    ['create_guild_test_entitlement', 'operator', 'undoable', { sku_id: SKU }],
    ['delete_user_test_entitlement', 'operator', 'destroys', { entitlement_id: seeded.ofUser }],
    ['delete_guild_test_entitlement', 'operator', 'destroys', { entitlement_id: seeded.ofGuild }],
    ['consume_entitlement', 'operator', 'write', { entitlement_id: seeded.ofUser }],
    ['get_lobby', 'operator', 'read', lobby],
    ['create_lobby', 'operator', 'undoable', { user_ids: [NEWCOMER] }],
    ['edit_lobby', 'operator', 'undoable', { ...lobby, metadata: { map: 'ice' } }],
    ['delete_lobby', 'operator', 'destroys', lobby],
    ['add_lobby_member', 'operator', 'undoable', { ...lobby, user_id: users.owner }],
    [
      'add_lobby_member',
      'operator',
      'undoable',
      { ...lobby, ...newcomer, can_link_lobby: true, additional_name: 'Scout' },
    ],
    ['remove_lobby_member', 'operator', 'destroys, undoable', { ...lobby, ...newcomer }],
  ]
}

export function indirectRows(): SampleRow[] {
  const inner = (name, input) => ({ name, arguments: { guild_id: guild, ...input } })
  const batch = (...steps) => ({
    title: 'Job',
    steps: steps.map(([tool, input]) => ({ tool, arguments: input })),
  })
  return [
    ['search_tools', 'anyone', 'read', { query: 'thread' }],
    ['call_read_tool', 'moderator', 'read', inner('get_recent_messages', hidden)],
    ['call_write_tool', 'member', 'undoable', inner('send_message', { ...general, content: 'Hi' })],
    ['call_write_tool', 'moderator', 'destroys', inner('kick_member', newcomer)],
    ['list_actions', 'moderator', 'read'],
    ['get_action', 'moderator', 'read', { action_id: seeded.action }],
    ['undo_action', 'owner', 'destroys, undoable', { action_id: seeded.action }],
    ['undo_actions', 'owner', 'destroys, undoable', { action_ids: [seeded.otherAction] }],
    ['cancel_action', 'owner', 'controls', { action_id: seeded.action }],
    ['pause_assistants', 'owner', 'controls'],
    // No MCP client may end a pause, whatever its rank.
    ['resume_assistants', 'operator', 'controls'],
    ['find_rebuilt_ids', 'member', 'read', { ids: [seeded.crew] }],
    [
      'run_batch',
      'owner',
      'undoable',
      batch(['create_role', { name: 'Extra' }], ['edit_role', { role_id: 'Extra', hoist: true }]),
    ],
    [
      'run_batch',
      'owner',
      'destroys, undoable',
      batch(['delete_channel', { channel_id: seeded.deck }]),
    ],
    // An approval is shown only to the caller who asked for it.
    ['get_approval', 'operator', 'read', { approval_id: seeded.approval }],
    [
      'discord_request',
      'operator',
      'destroys',
      { method: 'PATCH', path: `/guilds/${guild}`, body: { name: 'Raw' } },
    ],
  ]
}
