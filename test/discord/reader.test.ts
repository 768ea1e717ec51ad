import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ComponentType, EmbedType, MessageActivityType, MessageType } from 'discord-api-types/v10'
import { readMessage } from 'guildhand/messages'
import { describe, expect, test } from 'vitest'
import { parseAst } from 'vitest/node'
import { messageOutput } from '../../src/catalog/messages/_output.ts'
import { COMPONENT_LINES } from '../../src/discord/reader/components.ts'
import { MESSAGE_KINDS } from '../../src/discord/reader/message-kinds.ts'
import { INVITATIONS, isContentHidden, viewMessage } from '../../src/discord/reader/view.ts'
import { ROOT } from '../support/project.ts'
import {
  ATTACHMENT_FIELDS,
  COMPONENTS,
  EMBED_FIELDS,
  EMBED_TYPES,
  MESSAGE_FIELDS,
  message,
  upload,
  user,
} from './message-fields.ts'

const textOf = (fields) => readMessage(message(fields)).text
const undecided = (table, keys) => {
  expect(keys.length).toBeGreaterThan(0)
  return keys.filter((key) => !(key in table))
}

describe('every field and type is decided', () => {
  const typesFile = join(ROOT, 'node_modules/discord-api-types/payloads/v10/message.d.ts')
  const declared = parseAst(readFileSync(typesFile, 'utf8'), { lang: 'dts' }).body.flatMap(
    ({ declaration }) => declaration ?? [],
  )
  function fieldsOf(name) {
    const found = declared.find(({ id }) => id?.name === name)
    const inherited = found.extends.flatMap(({ expression }) => fieldsOf(expression.name))
    return [...inherited, ...found.body.body.map(({ key }) => key.name)]
  }
  const numbersOf = (values) => Object.values(values).filter(Number.isInteger)

  test.each([
    ['APIMessage', MESSAGE_FIELDS, fieldsOf('APIMessage')],
    ['APIAttachment', ATTACHMENT_FIELDS, fieldsOf('APIAttachment')],
    ['APIEmbed', EMBED_FIELDS, fieldsOf('APIEmbed')],
    ['MessageType', MESSAGE_KINDS, numbersOf(MessageType)],
    ['MessageActivityType', INVITATIONS, numbersOf(MessageActivityType)],
    ['ComponentType', COMPONENT_LINES, numbersOf(ComponentType)],
    ['EmbedType', EMBED_TYPES, Object.values(EmbedType)],
  ])("of discord-api-types' %s", (_name, table, keys) => {
    expect(undecided(table, keys)).toEqual([])
  })

  const openApi = process.env.DISCORD_OPENAPI
  const schemas = openApi && JSON.parse(readFileSync(openApi, 'utf8')).components.schemas

  // The OpenAPI file gives an embed's type as any string.
  test.skipIf(!openApi).each([
    ['MessageResponse', MESSAGE_FIELDS],
    ['BasicMessageResponse', MESSAGE_FIELDS],
    ['MinimalContentMessageResponse', MESSAGE_FIELDS],
    ['MessageAttachmentResponse', ATTACHMENT_FIELDS],
    ['MessageEmbedResponse', EMBED_FIELDS],
    ['MessageType', MESSAGE_KINDS],
    ['ActivityActionTypes', INVITATIONS],
    ['MessageComponentTypes', COMPONENT_LINES],
  ])("of the OpenAPI file's %s", (name, table) => {
    const { properties, oneOf } = schemas[name]
    const keys = properties ? Object.keys(properties) : oneOf.map((one) => one.const)
    expect(undecided(table, keys)).toEqual([])
  })
})

describe.each([
  ['a message', MESSAGE_FIELDS, message],
  ['an attachment', ATTACHMENT_FIELDS, (more) => message({ attachments: [upload('a', more)] })],
  ['an embed', EMBED_FIELDS, (fields) => message({ embeds: [fields] })],
])('a field of %s is shown or left out, as its row says', (_name, table, build) => {
  test.each(Object.entries(table))('%s', (field, { value, expected, beside }) => {
    const without = JSON.stringify(viewMessage(build({ ...beside })))
    const view = viewMessage(build({ ...beside, [field]: value }))
    if (expected) {
      expect(JSON.stringify(view)).toContain(expected)
      expect(without).not.toContain(expected)
    } else {
      expect(JSON.stringify(view)).toBe(without)
    }
    // The schema would drop a field that it lacks, and tools would never return it.
    expect(messageOutput.parse(view)).toEqual(view)
  })
})

describe('types', () => {
  test.each(Object.keys(COMPONENT_LINES))('component %s', (type) => {
    const [fields, lines] = COMPONENTS[type]
    const components = [{ ...fields, type: Number(type) }]
    expect(viewMessage(message({ components })).components).toEqual(lines)
  })

  test.each(Object.entries(EMBED_TYPES))('embed %s', (type, [fields, expected]) => {
    expect(textOf({ embeds: [{ type, ...fields }] })).toContain(expected)
  })

  test('every notice says something, even with none of its details', () => {
    for (const [type, { name, notice }] of Object.entries(MESSAGE_KINDS)) {
      const bare = message({ type: Number(type) })
      if (type in MessageType) expect(name).toBe(MessageType[type])
      if (!notice) continue
      expect(readMessage(bare).text).toMatch(RegExp(`^\\[${name}\\] (?!.*undefined)\\w`))
      expect(isContentHidden(bare)).toBe(false)
    }
  })

  test('a type that Discord adds later is named, and what it holds is read', () => {
    const components = [{ type: 99, components: [{ type: 10, content: 'Inside' }] }]
    expect(textOf({ type: 200, components })).toBe(
      '[200] A notice of an unknown kind\n[component of type 99]\nInside',
    )
  })

  test("a poll's result names the winner", () => {
    const facts = {
      poll_question_text: 'Tea?',
      victor_answer_text: 'Yes',
      victor_answer_votes: '3',
      total_votes: '5',
    }
    const fields = Object.entries(facts).map(([name, value]) => ({ name, value }))
    expect(viewMessage(message({ type: 46, embeds: [{ fields }] })).notice).toBe(
      'A poll closed: Tea? (Yes won, with 3 of 5 votes)',
    )
  })
})

test.each([
  ['nothing at all', {}, true],
  ['an empty forward', { message_snapshots: [{ message: { content: '' } }] }, true],
  ["a thread's empty origin", { type: 21, referenced_message: message() }, true],
  ['an activity invite', { activity: { type: 1 } }, false],
  ['a shared theme', { shared_client_theme: {} }, false],
  ['an embed with only a colour', { embeds: [{ type: 'rich', color: 1 }] }, false],
  ['a divider', { components: [{ type: 14 }] }, false],
  ['a deferred answer to a button', { type: 19, flags: 1 << 7 }, false],
  ['embeds that a moderator hid', { flags: 1 << 2 }, false],
])('whether content was withheld is told from %s', (_name, fields, is) => {
  expect(isContentHidden(message(fields))).toBe(is)
})

test('null in an attachment or an embed reads as a field that was left out', () => {
  const nulls = (table) => Object.fromEntries(Object.keys(table).map((field) => [field, null]))
  const attachments = [{ ...nulls(ATTACHMENT_FIELDS), ...upload('a.txt') }]
  const sent = message({ attachments, embeds: [nulls(EMBED_FIELDS)] })
  const view = messageOutput.parse(viewMessage(sent))
  expect(view.attachments).toEqual([{ name: 'a.txt', url: attachments[0].url, size: 10 }])
  expect(view.embeds).toEqual([{}])
  expect(readMessage(sent).files).toHaveLength(1)
})

test('mentions are named, also inside a forward', () => {
  const forwarded = { content: '<@8> in <#5>, <#6>', mentions: [user('grace', '8')] }
  const mention_channels = [{ id: '5', name: 'news' }]
  expect(textOf({ message_snapshots: [{ message: forwarded }], mention_channels })).toBe(
    '[forwarded]\n@grace in #news, <#6>',
  )
})

test("an app's answer need not say whose command it was", () => {
  expect(textOf({ type: 20, content: 'Done', interaction_metadata: { id: '5' } })).toBe('Done')
})

test("files are found in cards and forwards, once each, and only at Discord's addresses", () => {
  const proxy_url = 'https://images-ext-1.discordapp.net/external/x/cat.png'
  const elsewhere = { url: 'https://example.com/cat.png', proxy_url }
  const items = [upload('a.png'), upload('b.png'), elsewhere, { url: 'https://example.com/raw' }]
  const card = {
    components: [{ type: 12, items: items.map((media) => ({ media })) }],
    embeds: [{ image: upload('c.png') }],
  }
  const { files } = readMessage(
    message({ attachments: [upload('a.png')], message_snapshots: [{ message: card }] }),
  )
  expect(files.map(({ source, name }) => `${source} ${name}`)).toEqual([
    'attachment a.png',
    'card b.png',
    'link cat.png',
    'card c.png',
  ])
  expect(files[2].url).toBe(proxy_url)
})
