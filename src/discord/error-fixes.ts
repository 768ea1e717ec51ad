import { BLOCKED, NEEDS_TWO_FACTOR } from './errors.ts'

export const TURN_ON_COMMUNITY =
  'Turn it on with edit_guild (community: true), or under Server Settings > Enable Community'

/**
 * What to do about each of Discord's error codes whose own message does not say.
 * @see https://discord.com/developers/docs/topics/opcodes-and-status-codes#json-json-error-codes
 */
export const FIXES: [codes: number[], fix: string][] = [
  // The bot's rights and address
  [
    [50001],
    'Check that the bot is in the server, can view the channel and has the intent it needs.',
  ],
  [
    [50013],
    "Give the bot's role the permission, and move it above any role or member that it acts on.",
  ],
  [[160002, 160009], "Allow the bot's role Read Message History in that channel."],
  [[160014], 'Turn on the Message Content intent, under Bot in the Developer Portal.'],
  [
    [NEEDS_TWO_FACTOR],
    'This server requires two-factor authentication (2FA) for moderation. The owner of the ' +
      "bot's application must turn it on for their own account, under User Settings > My Account.",
  ],
  [
    [BLOCKED],
    "Cloudflare blocked the request before it reached Discord, so the bot's permissions are not " +
      'the cause. Try again later. If it lasts, run the bot from another address, as with ' +
      '`guildhand serve`.',
  ],
  [[20001], 'Discord lets no bot do this. A person must do it in the Discord app.'],
  [[40004, 40006, 400001], 'Discord has turned this off for now. Try again later.'],

  // Features that the guild lacks
  [
    [10069],
    `A welcome screen needs Community. ${TURN_ON_COMMUNITY}. Then use edit_welcome_screen.`,
  ],
  [[50074, 50086], 'Name another text channel for the rules or updates with edit_guild first.'],
  [
    [350000, 350001],
    'Onboarding needs Community (see edit_guild), and enough default channels that @everyone can ' +
      'view and post in. Add some with edit_onboarding, or turn onboarding off there.',
  ],
  [[20035, 50101], 'The server needs a higher boost level for this. Boost it, or leave this out.'],
  [[30052], 'Choose a lower bitrate. The most depends on the boost level.'],
  [[50097], 'The server must turn on monetization first, under Server Settings.'],
  [[50004], 'Turn on the widget, under Server Settings.'],

  // The wrong kind of channel
  [
    [50024],
    "Check the channel's type with list_channels. Announcement and stage channels need Community. " +
      `${TURN_ON_COMMUNITY}.`,
  ],
  [
    [40058, 50008],
    'Name a channel that holds messages. In a forum, start a post with create_forum_post.',
  ],
  [[50003], 'This works only in a server. Name one of its channels.'],
  [[220001], 'A forum holds only posts. Give the thread_id of one, or use create_forum_post.'],
  [[220002, 220003], 'Give thread_id alone, or leave the thread out.'],
  [[520002], 'Post the poll in a text channel or a thread.'],
  [[40066, 40067], 'This forum requires a tag. Give tags; get_forum_channels lists them.'],
  [[160010], 'A message of an age-restricted channel can only be forwarded to another such.'],

  // The state of a thing
  [[50083, 160005], 'Reopen or unlock the thread with edit_thread first.'],
  [[160004], 'Use that thread. Its ID is the same as that of the message.'],
  [[150006], 'Change the stage with edit_stage_instance, or end it first.'],
  [[180000], 'Make a new event with create_scheduled_event.'],
  [[40032], 'The member must join a voice channel first.'],
  [[50005], 'The bot can edit only its own messages. Send a new one.'],
  [[50034], 'Delete messages that are over 14 days old one by one, as purge_messages does.'],
  [[520003], 'End the poll with end_poll, and post a new one.'],
  [[10014, 50151], 'Give a standard emoji itself, such as 👍, or one from list_emojis.'],
  [[50007, 50278], 'They take no DMs from the bot. Mention them in a channel instead.'],
  [[90001], "The message's author has blocked the bot. Reply instead."],
  [[200000, 200001], 'Reword it, or change the rule that blocks it: see list_automod_rules.'],
  [[20009, 20031, 240000], "Discord's own filter blocked it. Change the words, link or file."],

  // Limits
  [[30003], 'Unpin a message with unpin_message first.'],
  [[30005], 'Delete a role with delete_role first.'],
  [[30007, 30058], 'Use a webhook from list_webhooks, or delete one with delete_webhook.'],
  [[30008, 30018, 30039, 30045], 'Delete one first, or boost the server for more slots.'],
  [[30010], 'Remove a reaction with clear_reactions first.'],
  [[30013], 'Delete a channel with delete_channel first.'],
  [[30016], 'Use an invite from list_invites, or delete one with delete_invite.'],
  [[30038], 'Delete an event with delete_scheduled_event first.'],
  [[30047], 'Unpin the post that is pinned first.'],
  [[30048], 'Delete a tag with delete_forum_tag first.'],
  [[30060], 'Remove an overwrite first. One role can stand in for many members.'],
  [[160006, 160007], 'Archive a thread with archive_thread first.'],
  [[40005, 50045, 50138], 'Send a smaller file, or a link to it.'],
]

export function fixFor(discordCode: number | undefined): string | undefined {
  return FIXES.find(([codes]) => codes.includes(discordCode ?? 0))?.[1]
}
