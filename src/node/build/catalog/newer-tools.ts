import type { CatalogItem } from './items.ts'

/**
 * The built-in tools that 0.1.0 did not have. A project written for that release may have a tool of
 * its own with one of these names, and must go on building.
 */
const NEWER_TOOLS = [
  'apply_server',
  'audit_server',
  'bulk_timeout',
  'cancel_action',
  'cancel_scheduled_message',
  'compare_snapshot',
  'create_application_emoji',
  'create_automatic_snapshot',
  'create_channel_from_file',
  'create_snapshot',
  'delete_application_emoji',
  'edit_application_emoji',
  'edit_channel_from_file',
  'export_messages',
  'export_server',
  'find_rebuilt_ids',
  'get_action',
  'list_application_emojis',
  'list_scheduled_messages',
  'list_snapshots',
  'lock_server',
  'pause_assistants',
  'read_attachment',
  'restore_channel_place',
  'restore_references',
  'restore_role_holders',
  'restore_scheduled_message',
  'restore_snapshot',
  'resume_assistants',
  'revert_timeouts',
  'run_batch',
  'schedule_message',
  'set_daily_snapshots',
  'set_role_holders',
  'set_voice_channel_status',
  'undo_actions',
  'unlock_server',
]

/** The built-in items, without the newer tools whose names the project has taken. */
export function withoutReplaced(
  builtIn: CatalogItem[],
  own: CatalogItem[],
  warnings: string[],
): CatalogItem[] {
  const nameOf = (item: CatalogItem) => (item.kind === 'tool' ? item.entry.name : '')
  const replacing = own.filter((item) => NEWER_TOOLS.includes(nameOf(item)))
  for (const item of replacing)
    warnings.push(
      `${item.origin}: the tool "${nameOf(item)}" takes the place of a built-in one. Rename yours to have both.`,
    )
  return builtIn.filter((item) => !replacing.map(nameOf).includes(nameOf(item)))
}
