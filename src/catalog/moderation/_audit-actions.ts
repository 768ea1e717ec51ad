import { type Enumeration, enumeration } from '../_enumeration.ts'

// Each row gives a first event number, a subject, and the events numbered on from there.
// https://discord.com/developers/docs/resources/audit-log#audit-log-entry-object-audit-log-events
const EVENT_RANGES: [number, string, string?][] = [
  [1, 'guild', 'update'],
  [10, 'channel'],
  [13, 'channel_overwrite'],
  [16, 'channel', 'position_update'],
  [20, 'member', 'kick prune ban_add ban_remove update role_update move disconnect'],
  [28, 'bot', 'add'],
  [30, 'role'],
  [33, 'role', 'position_update'],
  [40, 'invite'],
  [50, 'webhook'],
  [60, 'emoji'],
  [72, 'message', 'delete bulk_delete pin unpin'],
  [80, 'integration'],
  [83, 'stage_instance'],
  [90, 'sticker'],
  [100, 'guild_scheduled_event'],
  [110, 'thread'],
  [121, 'application_command', 'permission_update'],
  [130, 'soundboard_sound'],
  [140, 'auto_moderation_rule'],
  [143, 'auto_moderation', 'block_message flag_to_channel user_communication_disabled'],
  [146, 'auto_moderation', 'quarantine_user'],
  [150, 'creator_monetization', 'request_created terms_accepted'],
  [163, 'onboarding_prompt'],
  [166, 'onboarding', 'create update'],
  [171, 'guild_home', 'feature_item remove_item'],
  [180, 'harmful_links', 'blocked_message'],
  [190, 'home_settings', 'create update'],
  [192, 'voice_channel_status', 'create delete'],
  [200, 'guild_scheduled_event_exception'],
  [211, 'guild_profile', 'update'],
]

export const AUDIT_ACTIONS: Enumeration<string> = enumeration(
  Object.fromEntries(
    EVENT_RANGES.flatMap(([first, subject, events = 'create update delete']) =>
      events.split(' ').map((event, offset) => [`${subject}_${event}`, first + offset]),
    ),
  ),
)
