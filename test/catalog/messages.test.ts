import { describe, expect, test } from 'vitest'
import { PROTOCOLS, useMcpBot } from '../support/mcp.ts'
import { DAY_MS, useMessageSeeds } from './seed-messages.ts'

const bot = useMcpBot({ commands: 'test/catalog/fixtures' })
const { seedMessage, newChannel, withoutIntent, stored } = useMessageSeeds(bot)
const SEARCH = 'GET /guilds/{guild_id}/messages/search'

const state = () => bot.discord.state
const contents = ({ messages }) => messages.map(({ content }) => content)
const inChannel = (id) => [...state().messages.values()].filter((one) => one.channel_id === id)
const idsOf = ({ id, channel_id }) => ({ channel_id, message_id: id })

async function requestsOf(work) {
  const start = bot.discord.requests.length
  await work()
  return bot.discord.requests.slice(start).map(({ method, route }) => `${method} ${route}`)
}

/** The tool's result, or its error's code. */
async function callAs(as, tool, input) {
  const exchange = await bot.discord.run('call', {
    as,
    options: { tool, input: JSON.stringify(input) },
  })
  const [file] = (await exchange.settled()).messages[0].attachments
  return JSON.parse(Buffer.from(state().files.get(file.id).data).toString())
}

describe('sending', () => {
  test('a send with a warm cache costs one Discord request', async () => {
    const send = () => bot.call('send_message', { channel_id: '#general', content: 'Hello' })
    await send()
    expect(await requestsOf(send)).toEqual(['POST /channels/{channel_id}/messages'])
  })

  test('a reply carries embeds and files given as text, base64 and URL', async () => {
    const question = seedMessage(newChannel(), 'Where are the notes?')
    const files = [
      { name: 'a.txt', text: 'héllo' },
      { name: 'b.txt', base64: btoa('bytes') },
      { name: 'c.txt', url: `data:text/plain;base64,${btoa('linked')}` },
    ]
    const embeds = [{ title: 'Notes', color: '#ff0000' }]
    const sent = await bot.call('send_message', {
      channel_id: question.channel_id,
      reply: question.id,
      embeds,
      files,
    })
    const uploads = stored(sent.id).attachments.map(({ id }) => state().files.get(id).data)
    expect(uploads.map((data) => Buffer.from(data).toString())).toEqual([
      'héllo',
      'bytes',
      'linked',
    ])
    expect(stored(sent.id)).toMatchObject({ embeds: [{ color: 0xff0000 }], mentions: [] })
    expect((await bot.call('get_message', idsOf(sent))).message).toMatchObject({
      reply_to: { id: question.id, author: 'member', excerpt: 'Where are the notes?' },
      embeds: [{ title: 'Notes' }],
      attachments: [{ name: 'a.txt' }, { name: 'b.txt' }, { name: 'c.txt' }],
    })
  })

  test('mentions ping only when asked', async () => {
    const input = { channel_id: 'general', content: `@everyone <@${bot.discord.ids.users.member}>` }
    const quiet = await bot.call('send_message', input)
    const loud = await bot.call('send_message', { ...input, ping: ['everyone', 'users'] })
    expect(stored(quiet.id)).toMatchObject({ mention_everyone: false, mentions: [] })
    expect(stored(loud.id)).toMatchObject({
      mention_everyone: true,
      mentions: [{ username: 'member' }],
    })
  })

  test.each([
    [{}, /is empty/],
    [{ content: 'x'.repeat(2001) }, /content.*2,?000/],
    [{ files: [{ text: 'x' }] }, /needs a name/],
    [{ files: [{ name: 'a', base64: '!' }] }, /not valid base64/],
  ])('a message that cannot be sent is refused (%#)', async (input, cause) => {
    expect(await bot.refusal('send_message', { channel_id: 'general', ...input })).toMatch(cause)
  })

  test("an edit keeps what it leaves out, and only the bot's own can be edited", async () => {
    const sent = await bot.call('send_message', {
      channel_id: 'general',
      content: 'Old',
      embeds: [{ title: 'Kept' }],
    })
    await bot.call('edit_message', { ...idsOf(sent), content: 'New' })
    expect(stored(sent.id)).toMatchObject({ content: 'New', embeds: [{ title: 'Kept' }] })
    await bot.call('edit_message', { ...idsOf(sent), clear: ['embeds'] })
    expect(stored(sent.id)).toMatchObject({ content: 'New', embeds: [] })
    const theirs = idsOf(seedMessage(sent.channel_id, 'Mine'))
    expect(await bot.refusal('edit_message', { ...theirs, content: 'x' })).toMatch(
      /Only its author/,
    )
  })

  test('a message is forwarded and published', async () => {
    const news = await bot.call('send_message', { channel_id: 'announcements', content: 'Launch' })
    const copy = await bot.call('forward_message', { ...idsOf(news), to_channel_id: 'general' })
    expect((await bot.call('get_message', idsOf(copy))).message.forwarded).toEqual({
      content: 'Launch',
    })
    await bot.call('crosspost_message', idsOf(news))
    await bot.call('crosspost_message', idsOf(news))
    expect(stored(news.id).flags).toBe(1)
  })
})

describe('reading', () => {
  test('history pages by cursor, and the alias takes camelCase', async () => {
    const channel_id = newChannel()
    const [first] = ['1', '2', '3'].map((text) => seedMessage(channel_id, text))
    const page = await bot.call('get_recent_messages', { channel_id, limit: 2 })
    expect(contents(page)).toEqual(['3', '2'])
    const rest = await bot.call('get_recent_messages', {
      channel_id,
      limit: 2,
      cursor: page.next_cursor,
    })
    expect([contents(rest), rest.next_cursor]).toEqual([['1'], undefined])
    expect(
      contents(await bot.call('read_messages', { channelId: channel_id, after: first.id })),
    ).toEqual(['3', '2'])
  })

  test('layouts, stickers and system messages are shown', async () => {
    const channel_id = newChannel()
    const accessory = { type: 2, id: 3, style: 1, custom_id: 'go', label: 'Go' }
    const section = {
      type: 9,
      id: 1,
      components: [{ type: 10, id: 2, content: '# Title' }],
      accessory,
    }
    seedMessage(channel_id, '', { components: [section], flags: 1 << 15 })
    seedMessage(channel_id, '', { sticker_items: [{ id: '1', name: 'Wave', format_type: 1 }] })
    seedMessage(channel_id, '', { type: 7 })
    const { messages, note } = await bot.call('get_recent_messages', { channel_id })
    expect(messages).toMatchObject([
      { system: 'UserJoin' },
      { stickers: ['Wave'] },
      { components: ['# Title', '[button: Go]'] },
    ])
    expect(note).toBeUndefined()
  })

  test('a thread shows the whole message that it began from, which search finds', async () => {
    const origin = seedMessage(newChannel(), `${'A long question. '.repeat(20)}Any quinces?`)
    const { channel_id } = seedMessage(newChannel(), '', {
      as: 'owner',
      type: 21,
      message_reference: { type: 0, ...idsOf(origin) },
      referenced_message: origin,
    })
    const { messages } = await bot.call('search_messages', { channel_id, content: 'quinces' })
    expect(messages).toMatchObject([
      {
        content: '',
        system: 'ThreadStarterMessage',
        reply_to: { id: origin.id },
        started_from: { content: origin.content, author: { username: 'member' } },
      },
    ])
  })

  test('a file that only a card shows can be read', async () => {
    const files = [{ name: 'log.txt', text: 'All is well' }]
    const sent = await bot.call('send_message', { channel_id: newChannel(), files })
    const [{ id, url, filename: name, size }] = stored(sent.id).attachments
    const file = { id, url, proxy_url: url, attachment_id: id }
    const components = [{ type: 13, id: 1, file, name, size, spoiler: false }]
    Object.assign(stored(sent.id), { attachments: [], components, flags: 1 << 15 })
    expect(await bot.call('read_attachment', idsOf(sent))).toMatchObject(files[0])
  })

  test("each filter finds the same in a channel's history as in the guild's index", async () => {
    const channel_id = newChannel()
    const { users, roles } = bot.discord.ids
    const seed = (name, fields) => seedMessage(channel_id, `sloe ${name}`, fields)
    const url = `${bot.discord.url}/attachments/1/map.png`
    const file = { id: '1', filename: 'map.png', content_type: 'image/png', size: 1 }
    const first = seed('pinned', { as: 'owner', pinned: true })
    seed('reply', {
      type: 19,
      message_reference: { type: 0, ...idsOf(first) },
      referenced_message: first,
    })
    seed('picture', { attachments: [{ ...file, url, proxy_url: url }] })
    seed('https://example.com/a', { embeds: [{ type: 'gifv', provider: { name: 'Tenor' } }] })
    seed('ping', {
      mentions: [state().users.get(users.moderator)],
      mention_roles: [roles.regulars],
      mention_everyone: true,
    })
    seed('robot', { author: state().users.get(bot.discord.ids.bot) })
    const cases = [
      [{ pinned: true }, ['pinned']],
      [{ replied_to_user_id: 'owner' }, ['reply']],
      [{ replied_to_message_id: first.id }, ['reply']],
      [{ has: ['image'] }, ['picture']],
      [{ has: ['image', 'link'] }, []],
      [{ has: ['-file', '-link'], author_type: '-bot', pinned: false }, ['ping', 'reply']],
      [{ attachment_filename: 'map.png' }, ['picture']],
      [{ attachment_extension: '.PNG' }, ['picture']],
      [{ link_hostname: 'https://Example.com/' }, ['https://example.com/a']],
      [{ embed_type: 'gif' }, ['https://example.com/a']],
      [{ embed_provider: 'Tenor' }, ['https://example.com/a']],
      [{ mentions: 'moderator' }, ['ping']],
      [{ mentions_role_id: 'Regulars' }, ['ping']],
      [{ mention_everyone: true }, ['ping']],
      [{ author_type: 'bot' }, ['robot']],
    ]
    for (const [filter, names] of cases) {
      for (const scope of [{ channel_id }, {}]) {
        const input = { content: 'sloe', ...scope, ...filter }
        const found = contents(await bot.call('search_messages', input))
        expect(found, JSON.stringify(input)).toEqual(names.map((name) => `sloe ${name}`))
      }
    }
  })

  test('a summary is refused only when the intent is really off', async () => {
    const { channel_id } = seedMessage(newChannel(), '', { activity: { type: 1 } })
    seedMessage(channel_id, '')
    const sample = ({ messages }) => ({
      role: 'assistant',
      model: 'echo',
      content: messages[0].content,
    })
    const client = await bot.connect({ query: '?toolsets=content', handlers: { sample } })
    const summarize = () =>
      client.callTool({ name: 'summarize_channel', arguments: { channel_id } })
    expect((await summarize()).structuredContent.summary).toContain('An invitation to join')
    withoutIntent('content')
    expect((await summarize()).content[0].text).toMatch(/^MISSING_INTENT/)
  })

  test('a missing Message Content intent is explained', async () => {
    const { channel_id } = seedMessage(newChannel(), 'Hidden')
    withoutIntent('content')
    const page = await bot.call('get_recent_messages', { channel_id })
    expect([contents(page), page.note]).toEqual([[''], expect.stringMatching(/Message Content/)])
    expect((await bot.call('search_messages', { channel_id, content: 'hidden' })).note).toMatch(
      /Message Content/,
    )
    expect(await bot.refusal('search_messages', { content: 'hidden' })).toMatch(/MISSING_INTENT/)
  })

  test('a channel is searched by text, author and date, and says where it stopped', async () => {
    const channel_id = newChannel()
    seedMessage(channel_id, 'Old pineapple', { daysAgo: 30 })
    for (let n = 0; n < 120; n++) seedMessage(channel_id, 'filler', { daysAgo: 2 })
    seedMessage(channel_id, 'New PINEAPPLE', { as: 'owner' })
    const search = async (input) =>
      contents(await bot.call('search_messages', { channel_id, content: 'apple', ...input }))
    const lastWeek = new Date(Date.now() - 7 * DAY_MS).toISOString()
    expect(await search({})).toEqual(['New PINEAPPLE', 'Old pineapple'])
    expect(await search({ after: lastWeek })).toEqual(['New PINEAPPLE'])
    expect(await search({ before: lastWeek.slice(0, 10) })).toEqual(['Old pineapple'])
    expect(await search({ author_name: 'OWN' })).toEqual(['New PINEAPPLE'])
    const partial = await bot.call('search_messages', {
      channel_id,
      content: 'apple',
      max_pages: 1,
    })
    expect(partial.note).toMatch(/max_pages/)
    expect(await search({ cursor: partial.next_cursor })).toEqual(['Old pineapple'])
  })

  test('a search of the guild waits for the index, and goes on past a short page', async () => {
    const channel_id = newChannel()
    for (let n = 0; n < 30; n++) seedMessage(channel_id, `quince ${n}`)
    const indexing = {
      message: 'Index not yet available',
      code: 110000,
      documents_indexed: 0,
      retry_after: 0,
    }
    bot.discord.fail({ match: SEARCH, times: 1, with: { status: 202, body: indexing } })
    const input = { content: 'quince', author_id: bot.discord.ids.users.member }
    expect((await bot.call('search_messages', input)).messages).toHaveLength(30)
    const short = { messages: [], total_results: 30, doing_deep_historical_index: false }
    bot.discord.fail({ match: SEARCH, times: 1, with: { status: 200, body: short } })
    expect((await bot.call('search_messages', input)).messages).toHaveLength(5)
  })

  test.each(PROTOCOLS)('a %s model summarizes history, read once', async (protocol) => {
    const { channel_id } = seedMessage(newChannel(), 'We ship on Friday')
    const sample = ({ messages }) => {
      const text = `About: ${JSON.parse(messages[0].content.text).content}`
      return { role: 'assistant', model: 'echo', content: { type: 'text', text } }
    }
    const client = await bot.connect({
      protocol,
      query: '?toolsets=content',
      handlers: { sample },
    })
    const requests = await requestsOf(async () => {
      const result = await client.callTool({ name: 'summarize_channel', arguments: { channel_id } })
      expect(result.structuredContent).toMatchObject({
        summary: 'About: We ship on Friday',
        model: 'echo',
      })
    })
    expect(requests.filter((one) => one.endsWith('/messages'))).toHaveLength(1)
  })

  test('an empty channel is summarized without a model', async () => {
    expect(await bot.call('summarize_channel', { channel_id: newChannel() })).toMatchObject({
      message_count: 0,
    })
  })
})

describe('deleting', () => {
  test('the last 50 go when some are older than 14 days', async () => {
    const channel_id = newChannel()
    const kept = seedMessage(channel_id, 'kept', { daysAgo: 40 })
    for (let n = 0; n < 50; n++) seedMessage(channel_id, `${n}`, { daysAgo: n < 8 ? 15 : 13 })
    const requests = await requestsOf(async () => {
      const { deleted, results } = await bot.call('delete_messages', { channel_id, count: 50 })
      expect([deleted, results.length]).toEqual([50, 50])
    })
    expect(inChannel(channel_id)).toEqual([kept])
    expect(requests.filter((one) => one.endsWith('bulk-delete'))).toHaveLength(1)
    expect(requests.filter((one) => one.startsWith('DELETE'))).toHaveLength(8)
  })

  test('a message that cannot be deleted is reported, and stops no other', async () => {
    const channel_id = newChannel()
    const [, stuck] = ['a', 'b'].map((text) => seedMessage(channel_id, text, { daysAgo: 20 }))
    const body = { code: 50021, message: 'Cannot execute action on a system message' }
    bot.discord.fail({
      match: `DELETE /channels/${channel_id}/messages/${stuck.id}`,
      with: { status: 403, body },
    })
    const { results } = await bot.call('delete_messages', { channel_id, count: 5 })
    expect(results).toMatchObject([{ id: stuck.id, outcome: 'failed' }, { outcome: 'done' }])
  })

  test("one author's messages are purged, and one message is deleted", async () => {
    const channel_id = newChannel()
    const authors = ['member', 'member', 'owner', 'member']
    const [oldest, , owners] = authors.map((as) => seedMessage(channel_id, as, { as }))
    await bot.call('purge_messages', { channel_id, user_id: 'member', count: 2 })
    expect(inChannel(channel_id)).toEqual([oldest, owners])
    await bot.call('delete_message', idsOf(owners))
    expect(inChannel(channel_id)).toEqual([oldest])
  })
})

describe('reactions, pins and polls', () => {
  test('reactions are added, listed, removed and cleared', async () => {
    const target = idsOf(seedMessage(newChannel(), 'Vote'))
    const { member } = bot.discord.ids.users
    const shown = async () =>
      (await bot.call('get_message', target)).message.reactions?.map(
        ({ emoji, count }) => emoji + count,
      )
    state().reactions.set(`${target.message_id}:👍`, new Set([member]))
    await bot.call('add_reaction', { ...target, emoji: '👍' })
    const { results } = await bot.call('add_multiple_reactions', {
      ...target,
      emojis: ['🎉', '???', '1️⃣'],
    })
    expect(results.map(({ outcome }) => outcome)).toEqual(['done', 'failed', 'done'])
    expect(await shown()).toEqual(['👍2', '🎉1', '1️⃣1'])
    const { users } = await bot.call('list_reaction_users', { ...target, emoji: '👍' })
    expect(users.map(({ username }) => username)).toEqual(['guildhand', 'member'])
    await bot.call('remove_reaction', { ...target, emoji: '👍', user_id: member })
    await bot.call('remove_reaction', { ...target, emoji: '🎉' })
    await bot.call('clear_reactions', { ...target, emoji: '1️⃣' })
    expect(await shown()).toEqual(['👍1'])
    await bot.call('clear_reactions', target)
    expect(await shown()).toBeUndefined()
    expect(await bot.refusal('add_reaction', { ...target, emoji: ':tada:' })).toMatch(
      /not its name/,
    )
  })

  test('a message is pinned and unpinned', async () => {
    const message = seedMessage(newChannel(), 'Read me')
    await bot.call('pin_message', idsOf(message))
    expect(contents(await bot.call('list_pins', { channel_id: message.channel_id }))).toEqual([
      'Read me',
    ])
    await bot.call('unpin_message', idsOf(message))
    expect(message.pinned).toBe(false)
  })

  test('a poll is created, counted and ended', async () => {
    const poll = idsOf(
      await bot.call('create_poll', {
        channel_id: 'general',
        question: 'Tea?',
        answers: ['Yes', 'No'],
      }),
    )
    state().pollVotes.set(`${poll.message_id}:2`, new Set([bot.discord.ids.users.owner]))
    expect((await bot.call('list_poll_voters', { ...poll, answer_id: 2 })).users).toMatchObject([
      { username: 'owner' },
    ])
    expect((await bot.call('end_poll', poll)).message.poll).toMatchObject({
      final: true,
      answers: [
        { text: 'Yes', votes: 0 },
        { text: 'No', votes: 1 },
      ],
    })
  })
})

test('direct messages are sent, edited, read and deleted, and closed DMs are explained', async () => {
  const { member: user_id, owner } = bot.discord.ids.users
  const { id: message_id } = await bot.call('send_private_message', { user_id, content: 'Hi' })
  await bot.call('edit_private_message', { user_id, message_id, content: 'Hello' })
  expect(contents(await bot.call('read_private_messages', { user_id }))).toEqual(['Hello'])
  await bot.call('delete_private_message', { user_id, message_id })
  expect(stored(message_id)).toBeUndefined()
  state().closedDms.add(owner)
  expect(await bot.refusal('send_private_message', { user_id: owner, content: 'Hi' })).toMatch(
    /closed their DMs/,
  )
})

describe('a member gains no rights', () => {
  test('search and thread lists leave out what they cannot read', async () => {
    const { thread } = await bot.call('create_thread', {
      channel_id: 'general',
      name: 'Closed',
      private: true,
    })
    const { general, 'mod-log': staff } = bot.discord.ids.channels
    for (const [id, where] of [
      [general, 'open'],
      [staff, 'staff'],
      [thread.id, 'thread'],
    ])
      seedMessage(id, `medlar ${where}`)
    expect(contents(await callAs('member', 'search_messages', { content: 'medlar' }))).toEqual([
      'medlar open',
    ])
    expect(
      (await callAs('moderator', 'search_messages', { content: 'medlar' })).messages,
    ).toHaveLength(3)
    expect(
      (await callAs('member', 'list_active_threads', {})).threads.map(({ id }) => id),
    ).not.toContain(thread.id)
  })

  test("they cannot ping everyone, or change the bot's message, but can delete their own", async () => {
    const bots = idsOf(await bot.call('send_message', { channel_id: 'general', content: 'Notice' }))
    const unmentionable = `<@&${bot.discord.ids.roles.moderators}>`
    for (const [tool, input] of [
      ['send_message', { channel_id: 'general', content: '@everyone', ping: ['everyone'] }],
      ['send_message', { channel_id: 'general', content: unmentionable, ping: ['roles'] }],
      ['edit_message', { ...bots, content: 'Changed' }],
      ['delete_message', bots],
      ['remove_reaction', { ...bots, emoji: '👍' }],
      ['forward_message', { ...bots, to_channel_id: 'rules' }],
    ]) {
      expect(await callAs('member', tool, input), tool).toBe('MISSING_PERMISSION')
    }
    const own = seedMessage(bots.channel_id, 'Oops')
    await callAs('member', 'delete_message', idsOf(own))
    expect(stored(own.id)).toBeUndefined()
  })
})
