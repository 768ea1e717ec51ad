// What the reader does with each field and type that Discord sends. reader.test.ts holds these
// tables to Discord's OpenAPI file and to discord-api-types, and tries every row.

/** With this value in the field, the message's view holds `expected`. `beside` is what it needs. */
const shown = (value, expected, beside = {}) => ({ value, expected, beside })
/** With this value in the field, the view is the same as without it. */
const leftOut = (value, why) => ({ value, why })

export const user = (username, id = '7') => ({ id, username, discriminator: '0', avatar: null })
export const upload = (filename, more = {}) => {
  const url = `https://cdn.discordapp.com/attachments/1/2/${filename}?ex=1`
  return { id: '2', filename, size: 10, url, proxy_url: url, ...more }
}
export const message = (fields = {}) => ({
  id: '1',
  channel_id: '2',
  type: 0,
  author: user('ada'),
  content: '',
  timestamp: '2026-01-01T00:00:00Z',
  edited_timestamp: null,
  mentions: [],
  mention_roles: [],
  attachments: [],
  embeds: [],
  ...fields,
})

const text = (content) => ({ type: 10, content })
const picture = { url: 'https://example.com/a.png', description: 'A heron' }
const poll = {
  question: { text: 'Tea?' },
  answers: [{ answer_id: 1, poll_media: { text: 'Yes' } }],
  allow_multiselect: false,
}
const reply = { type: 19, message_reference: { message_id: '99' } }

export const MESSAGE_FIELDS = {
  id: shown('41', '41'),
  channel_id: shown('42', '42'),
  type: shown(7, 'Joined the server'),
  author: shown(user('grace'), 'grace'),
  content: shown('Hello', 'Hello'),
  timestamp: shown('2026-02-02T00:00:00Z', '2026-02-02'),
  edited_timestamp: shown('2026-03-03T00:00:00Z', '2026-03-03'),
  pinned: shown(true, 'pinned'),
  flags: shown(1 << 13, 'voice message'),
  mentions: shown([user('grace')], 'grace'),
  mention_channels: shown([{ id: '5', name: 'news' }], 'news'),
  resolved: shown({ roles: { 5: { id: '5', name: 'Staff' } } }, 'Staff'),
  attachments: shown([upload('a.txt')], 'a.txt'),
  embeds: shown([{ title: 'Notes' }], 'Notes'),
  components: shown([text('A card')], 'A card'),
  sticker_items: shown([{ name: 'Wave' }], 'Wave'),
  stickers: shown([{ name: 'Wave' }], 'Wave'),
  poll: shown(poll, 'Tea?'),
  reactions: shown([{ emoji: { id: null, name: '🍵' }, count: 2 }], '🍵'),
  thread: shown({ id: '5', name: 'Plans' }, 'Plans'),
  webhook_id: shown('43', '43'),
  message_reference: shown(reply.message_reference, '99', { type: 19 }),
  referenced_message: shown(message({ content: 'Earlier' }), 'Earlier', reply),
  message_snapshots: shown([{ message: { content: 'Passed on' } }], 'Passed on'),
  interaction_metadata: shown({ user: user('grace') }, 'grace'),
  interaction: shown({ name: 'roll' }, 'roll'),
  activity: shown({ type: 3, party_id: 'spotify:1' }, 'listen to Spotify'),
  application: shown({ name: 'Chess' }, 'join Chess', { activity: { type: 1 } }),
  call: shown({ ended_timestamp: '2026-01-01T00:05:00Z' }, '5 min', { type: 3 }),
  role_subscription_data: shown({ tier_name: 'Gold', total_months_subscribed: 3 }, 'Gold', {
    type: 25,
  }),
  purchase_notification: shown({ guild_product_purchase: { product_name: 'Mug' } }, 'Mug', {
    type: 44,
  }),
  shared_client_theme: shown({ colors: ['ffffff'] }, 'theme'),
  mention_roles: leftOut(['5'], 'The text has each as <@&id>, and this gives no name'),
  mention_everyone: leftOut(true, 'The text has @everyone or @here'),
  tts: leftOut(true, 'It is heard once, and leaves nothing to see'),
  application_id: leftOut('5', 'The author names the app'),
  nonce: leftOut('5', "The sender's own number, which no app shows"),
  position: leftOut(5, 'A rough count within a thread, which no app shows'),
  lobby_member: leftOut({ additional_name: 'Ada' }, "A name for use in a game's lobby"),
}

export const ATTACHMENT_FIELDS = {
  filename: shown('b.ogg', 'b.ogg'),
  url: shown('https://cdn.discordapp.com/b', 'discordapp.com/b'),
  size: shown(4321, '4321'),
  title: shown('Résumé', 'Résumé'),
  description: shown('A heron', 'A heron'),
  content_type: shown('audio/ogg', 'audio/ogg'),
  duration_secs: shown(12.34, '12.3'),
  flags: shown(1 << 3, 'spoiler'),
  application: shown({ name: 'Chess' }, 'Chess'),
  clip_created_at: shown('2026-04-04T00:00:00Z', '2026-04-04'),
  clip_participants: shown([user('grace')], 'grace'),
  id: leftOut('5', 'It is part of the URL, and tools take the name'),
  proxy_url: leftOut('https://media.discordapp.net/b', 'The same file as url'),
  width: leftOut(5, 'Only for layout'),
  height: leftOut(5, 'Only for layout'),
  placeholder: leftOut('AAAA', 'A blur that is drawn while the file loads'),
  placeholder_version: leftOut(1, 'The format of that blur'),
  waveform: leftOut('AAAA', 'The drawing of a voice message, with no words'),
  ephemeral: leftOut(true, 'How long Discord keeps the file, which no app shows'),
}

export const EMBED_FIELDS = {
  type: shown('gifv', 'gifv'),
  title: shown('Notes', 'Notes'),
  description: shown('Some words', 'Some words'),
  url: shown('https://example.com', 'example.com'),
  timestamp: shown('2026-05-05T00:00:00Z', '2026-05-05'),
  fields: shown([{ name: 'Score', value: 'Nine' }], 'Nine'),
  author: shown({ name: 'Grace' }, 'Grace'),
  provider: shown({ name: 'Tenor' }, 'Tenor'),
  footer: shown({ text: 'Page 1' }, 'Page 1'),
  image: shown(picture, 'A heron'),
  thumbnail: shown(picture, 'a.png'),
  video: shown(picture, 'a.png'),
  audio: shown(picture, 'a.png'),
  components: shown([{ type: 17, components: [text('A card')] }], 'A card'),
  color: leftOut(255, 'Decoration'),
  flags: leftOut(32, "They guide Discord's apps and its scanning"),
}

/** Each type is read through the same fields, so a row has the ones that it usually comes with. */
export const EMBED_TYPES = {
  rich: [{ title: 'Notes' }, '[embed: Notes]'],
  image: [{ thumbnail: picture }, 'a.png'],
  video: [{ provider: { name: 'YouTube' }, video: picture }, 'YouTube'],
  gifv: [{ provider: { name: 'Tenor' }, video: picture }, 'Tenor'],
  audio: [{ audio: picture }, 'a.png'],
  article: [{ title: 'News', description: 'Rain' }, 'News | Rain'],
  link: [{ url: 'https://example.com' }, 'example.com'],
  auto_moderation_message: [{ description: 'What was blocked' }, 'What was blocked'],
  poll_result: [{ fields: [{ name: 'total_votes', value: '5' }] }, 'total_votes: 5'],
  components: [{ components: [{ type: 17, components: [text('A card')] }] }, 'A card'],
}

const go = { type: 2, label: 'Go' }
const options = [{ label: 'Red', default: true }, { label: 'Blue' }]
const chosen = (type) => ({ default_values: [{ type, id: '5' }] })

/** By type: the component's other fields, and its lines. */
export const COMPONENTS = {
  1: [{ components: [go] }, ['[button: Go]']],
  2: [{ sku_id: '5', disabled: true }, ['[button: buy product 5 (disabled)]']],
  3: [{ placeholder: 'Colour', options }, ['[menu: Colour Red (chosen) | Blue]']],
  4: [{ label: 'Name', value: 'Ada' }, ['[field: Name Ada]']],
  5: [{}, ['[menu:]']],
  6: [chosen('role'), ['[menu: <@&5> (chosen)]']],
  7: [chosen('user'), ['[menu: <@5> (chosen)]']],
  8: [chosen('channel'), ['[menu: <#5> (chosen)]']],
  9: [{ components: [text('Hi')], accessory: go }, ['Hi', '[button: Go]']],
  10: [text('Hi'), ['Hi']],
  11: [{ media: { url: 'u' }, description: null, spoiler: true }, ['[media: u (spoiler)]']],
  12: [{ items: [{ media: { url: 'u' }, description: 'A heron' }] }, ['[media: u A heron]']],
  13: [{ file: { url: 'u' }, name: 'a.zip' }, ['[media: u a.zip]']],
  14: [{ divider: true }, undefined],
  16: [{}, ['[activity card]']],
  17: [{ spoiler: true, components: [text('Hi')] }, ['[spoiler]', 'Hi']],
  18: [{ label: 'Name', component: { type: 4, value: 'Ada' } }, ['Name', '[field: Ada]']],
  19: [{}, ['[field:]']],
  21: [{ options }, ['[menu: Red (chosen) | Blue]']],
  22: [{ options }, ['[menu: Red (chosen) | Blue]']],
  23: [{}, ['[field:]']],
  25: [
    { groups: [{ label: 'More', components: [{ ...go, type: 26 }] }] },
    ['More', '[button: Go]'],
  ],
  26: [{ label: 'Go' }, ['[button: Go]']],
}
