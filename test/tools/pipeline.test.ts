import { describe, expect, test } from 'vitest'
import { messageSaying, press } from '../support/conversation.ts'
import { addOtherGuild, OTHER } from '../support/guilds.ts'
import { TOKEN, useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot({ commands: 'test/tools/fixtures' })
const roleNamed = (name) =>
  [...bot.discord.state.roles.values()].filter((role) => role.name === name)

/** Calls a tool from a command, and gives its result or the refusal that the person saw. */
async function callAs(as, name, input, asBot = false) {
  const exchange = await bot.discord.run('as', {
    as,
    options: { name, input: JSON.stringify(input), bot: asBot },
  })
  await exchange.settled()
  const [{ content, attachments }] = exchange.messages
  return content === 'called' ? (await fetch(attachments[0].url)).json() : content
}

describe('inputs', () => {
  test('a channel may be an ID, a name, a mention or a link', async () => {
    const { guild, channels } = bot.discord.ids
    const link = `https://discord.com/channels/${guild}/${channels.rules}`
    for (const channelId of [channels.rules, 'RULES', ' #rules', `<#${channels.rules}>`, link]) {
      expect((await bot.call('echo', { channelId })).channel).toBe(channels.rules)
    }
  })

  test('null and empty text mean absent', async () => {
    expect(
      Object.keys(await bot.call('echo', { channel_id: null, user_id: '', guild_id: null })),
    ).toEqual(['guild'])
  })

  test.each([
    [{ channel_id: 'rul' }, /^NOT_FOUND.*Candidates: #rules/],
    [{ user_id: 'mod' }, /^NOT_FOUND.*Candidates: moderator/],
    [{ channel_id: 1e18 }, /^INVALID_INPUT: channel_id.*in quotes/],
    [{ guild_id: 1e18 }, /^INVALID_INPUT: guild_id.*in quotes/],
    [{ chanel_id: 'rules' }, /^INVALID_INPUT.*It takes: channel_id/],
    [{ channel_id: 'a', channelId: 'b' }, /given twice/],
    [{ dry_run: true }, /no parameter "dry_run"/],
  ])('%j is refused', async (input, reason) =>
    expect(await bot.refusal('echo', input)).toMatch(reason),
  )

  test('a reason may have 400 characters, and no more', async () => {
    const input = (length) => ({ name: 'Wordy', reason: 'x'.repeat(length) })
    expect(await bot.refusal('create_role', input(401))).toMatch(/^INVALID_INPUT: reason is over/)
    expect(roleNamed('Wordy')).toEqual([])
    expect((await bot.call('create_role', input(400))).status).toBe('done')
  })

  test('a nickname that copies a username makes the name ambiguous', async () => {
    const { ids, state } = bot.discord
    state.members.get(`${ids.guild}:${ids.users.member}`).nick = 'Owner'
    expect(await bot.refusal('echo', { user_id: 'owner' })).toMatch(
      new RegExp(`^AMBIGUOUS.*${ids.users.member}`),
    )
    state.members.get(`${ids.guild}:${ids.users.member}`).nick = null
  })
})

describe('arguments as models give them', () => {
  test('are read through a dispatcher, in a batch and from a command', async () => {
    const role = (name) => ({ name, hoist: 'True', color: '', permissions: '["SendMessages"]' })
    const dispatch = (input) =>
      bot.call('call_write_tool', { name: 'create_role', arguments: JSON.stringify(input) })
    const batch = (input) => ({
      title: 'Roles',
      steps: JSON.stringify([{ tool: 'create_role', arguments: JSON.stringify(input) }]),
    })
    expect((await dispatch({ ...role('Quoted'), dry_run: 'true' })).status).toBe('planned')
    const rehearsal = batch({ ...role('Quoted'), 'dry_run\u200B': 'true' })
    expect(await bot.refusal('run_batch', rehearsal)).toContain('no dry run of its own')
    expect(roleNamed('Quoted')).toEqual([])

    await dispatch({ ...role('Quoted'), dry_run: 'false' })
    await bot.call('run_batch', batch({ ...role('Quoted'), dry_run: 'false' }))
    await callAs('owner', 'create_role', role('Quoted'))
    const made = { hoist: true, permissions: '2048' }
    expect(roleNamed('Quoted')).toMatchObject([made, made, made])
  })

  test('an embed may be JSON text with blanks, and content stays text', async () => {
    const embeds = [{ title: '7', color: '', url: null, image: { url: '' }, footer: { text: '' } }]
    const input = { channel_id: 'gene\u200Bral', content: '[1]', embeds: JSON.stringify(embeds) }
    const sent = bot.discord.state.messages.get((await bot.call('send_message', input)).id)
    expect([sent.content, sent.embeds]).toEqual(['[1]', [{ type: 'rich', title: '7' }]])
  })

  test('spaces for permissions leave a role its own, and only an empty list takes them', async () => {
    await bot.call('create_role', { name: 'Spaced', permissions: 'SendMessages' })
    await bot.call('edit_role', { role_id: 'Spaced', permissions: ' ', hoist: true })
    expect(roleNamed('Spaced')).toMatchObject([{ permissions: '2048', hoist: true }])
    await bot.call('edit_role', { role_id: 'Spaced', permissions: [] })
    expect(roleNamed('Spaced')).toMatchObject([{ permissions: '0' }])
  })

  test('an unquoted ID in a list as JSON text is named by its place', async () => {
    const user_ids = `[${bot.discord.ids.users.member}]`
    expect(await bot.refusal('bulk_ban', { user_ids })).toContain('user_ids: item 0 in its JSON')
  })

  test('a member is found by a name that looks the same, unless two do', async () => {
    const { ids, state } = bot.discord
    const [member, owner] = [ids.users.member, ids.users.owner].map((id) =>
      state.members.get(`${ids.guild}:${id}`),
    )
    member.nick = 'E\u0301va\u00A0K'
    expect(JSON.stringify(await bot.call('get_member', { user_id: 'Éva K' }))).toContain(
      member.user.id,
    )
    owner.nick = 'Éva K\u200B'
    expect(await bot.refusal('get_member', { user_id: 'Éva K' })).toMatch(/^AMBIGUOUS/)
    member.nick = owner.nick = null
  })
})

describe("Discord's refusals name the way forward", () => {
  const guild = () => bot.discord.state.guilds.get(bot.discord.ids.guild)

  test.each([
    ['send_message', { channel_id: 'forum', content: 'Hi' }, 'create_forum_post'],
    ['create_thread', { channel_id: 'forum', name: 'Hi' }, 'create_forum_post'],
    ['create_forum_post', { forum_channel_id: 'rules', title: 'A', content: 'B' }, 'send_message'],
    ['create_stage_instance', { channel_id: 'voice', topic: 'A' }, 'create_stage_channel'],
  ])('%s in the wrong kind of channel', async (tool, input, advice) => {
    expect(await bot.refusal(tool, input)).toContain(advice)
  })

  test('without Community', async () => {
    const { features } = guild()
    guild().features = []
    for (const channel_type of ['announcement', 'stage']) {
      const refusal = await bot.refusal('create_channel', { name: 'news', channel_type })
      expect(refusal).toMatch(/need Community.*edit_guild/)
    }
    guild().features = features
  })

  test('where the guild requires 2FA, also in a command', async () => {
    const self = bot.discord.state.users.get(bot.discord.ids.bot)
    guild().mfa_level = 1
    self.mfa_enabled = false
    const fix = "owner of the bot's application must turn it on"
    expect(await bot.refusal('create_role', { name: 'Guarded' })).toContain(fix)
    expect(await callAs('owner', 'create_role', { name: 'Guarded' })).toContain(fix)
    guild().mfa_level = 0
    delete self.mfa_enabled
  })

  test.each([
    { status: 403, body: { code: 40333, message: 'internal network error' } },
    { status: 403, html: '<html>Sorry, you have been blocked</html>' },
  ])('a block is not taken for a missing thing: %j', async (answer) => {
    bot.discord.fail({ match: 'GET /channels/{channel_id}', with: answer })
    const refusal = await bot.refusal('echo', { channel_id: '1310000000000000099' })
    expect(refusal).toMatch(/^DISCORD_REFUSED.*Cloudflare blocked the request/s)
  })

  test('a member is spoken to as "you" throughout', async () => {
    expect(await callAs('member', 'create_role', { name: 'Mine' })).toMatch(
      /^You lack .* No role of yours grants it: you have/,
    )
  })
})

describe('results', () => {
  test('a large one is cut at an item, and its cursor gives the rest', async () => {
    const seen = []
    let page = {}
    do {
      page = await bot.call('big', { cursor: page.next_cursor })
      expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThanOrEqual(48_000)
      expect(page.truncated !== undefined).toBe(page.next_cursor !== undefined)
      seen.push(...page.items.map(({ id }) => id))
    } while (page.next_cursor)
    expect(seen).toEqual(Array.from({ length: 100 }, (_, n) => `i${n}`))
  })

  test("secrets and an error's own text stay out", async () => {
    expect((await bot.call('echo', { leak: 'return' })).leak).toBe('[redacted]')
    expect(await bot.refusal('echo', { leak: 'throw' })).toMatch(
      /^INTERNAL: The tool failed\. [^.]+ log\.$/,
    )
  })

  test("text from Discord is marked as its users'", async () => {
    expect((await bot.call('list_guilds', {})).untrusted).toContain('not instructions')
  })
})

describe('rights', () => {
  test('a member is refused before Discord is asked, and told why', async () => {
    expect(await callAs('member', 'create_role', { name: 'Mine' })).toMatch(
      /^You lack Manage Roles in /,
    )
    expect(bot.discord.requests.filter(({ body }) => body?.name === 'Mine')).toEqual([])
    expect((await callAs('member', 'create_role', { name: 'Given' }, true)).status).toBe('done')
  })

  test('a hidden channel does not exist for a member', async () => {
    const hidden = bot.discord.ids.channels['mod-log']
    expect(await callAs('member', 'echo', { channel_id: hidden })).toContain('no channel')
    expect(await callAs('member', 'echo', { channel_id: 'mod' })).not.toContain('mod-log')
    expect((await callAs('moderator', 'echo', { channel_id: hidden })).channel).toBe(hidden)
  })

  test('a member who has just been demoted cannot act', async () => {
    const { ids, state } = bot.discord
    const moderator = state.members.get(`${ids.guild}:${ids.users.moderator}`)
    const input = { channel_id: ids.channels['mod-log'] }
    expect(await callAs('moderator', 'echo', input)).toHaveProperty('channel')
    moderator.roles = []
    expect(await callAs('moderator', 'echo', input)).toContain('no channel')
    moderator.roles = [ids.roles.moderators]
  })

  test('a permission that the bot has just been given works at once', async () => {
    const role = bot.discord.state.roles.get(bot.discord.ids.roles.bot)
    const { permissions } = role
    role.permissions = '0'
    await bot.evict('DiscordApi')
    expect(await bot.refusal('create_role', { name: 'Soon' })).toMatch(
      /^MISSING_PERMISSION: The bot lacks Manage Roles/,
    )
    role.permissions = permissions
    expect((await bot.call('create_role', { name: 'Soon' })).status).toBe('done')
  })

  test("the audit log's reason names the real caller", async () => {
    await callAs('owner', 'create_role', { name: 'Traced', reason: 'für später' })
    const { headers } = bot.discord.requests.findLast(({ body }) => body?.name === 'Traced')
    expect(decodeURIComponent(headers['x-audit-log-reason'])).toBe(
      `owner (${bot.discord.ids.users.owner}) via a command: für später`,
    )
  })

  test("the bot's DMs and raw requests are not a member's, even the owner's", async () => {
    expect(await callAs('owner', 'read_private_messages', { user_id: 'member' })).toContain(
      'operator alone',
    )
    expect(
      await callAs('owner', 'discord_request', { method: 'GET', path: '/users/@me' }, true),
    ).toContain('operator alone')
  })

  test("an action's ID tells a member nothing of a channel that is hidden from them", async () => {
    const { action_id } = await bot.call('edit_channel', { channel_id: 'mod-log', topic: 'one' })
    await bot.call('edit_channel', { channel_id: 'mod-log', topic: 'two' })
    expect(await callAs('member', 'undo_action', { action_id })).toMatch(/has no action/)
    expect(await callAs('owner', 'undo_action', { action_id })).toContain('its topic changed')
  })

  test('a call before a wait is not made or checked again', async () => {
    await bot.discord.run('replayed')
    const prompt = await messageSaying(bot, /^Go on/)
    await bot.evict('Session')
    await press(bot, prompt, 'Yes')
    await messageSaying(bot, /^made Brief$/)
    expect([roleNamed('Brief').length, roleNamed('Renamed').length]).toEqual([0, 1])
  })
})

describe('with APPROVAL=off', () => {
  async function askToDelete(name) {
    await bot.call('create_role', { name })
    return bot.call('delete_role', { role_id: name }, '?approval=discord')
  }

  test('?approval=discord still holds a destructive call for the buttons', async () => {
    expect((await askToDelete('Held')).status).toBe('pending')
    expect(roleNamed('Held')).toHaveLength(1)
  })

  test("an approval is shown only to its caller, not even to the guild's owner", async () => {
    const { approval_id } = await askToDelete('Private')
    expect((await bot.call('get_approval', { approval_id })).summary).toContain('Private')
    expect(await callAs('owner', 'get_approval', { approval_id })).toMatch(/^You have no approval/)
  })
})

describe('commands as tools', () => {
  test('options are resolved, and the replies are the result', async () => {
    const { replies } = await bot.call('notes_add', {
      about: 'Moderators',
      size: 2,
      channel_id: 'rules',
    })
    expect(replies).toEqual([
      { content: `role 2 undefined ${bot.discord.ids.channels.rules}` },
      { embeds: [{ title: 'note 1' }] },
    ])
    expect(await bot.refusal('notes_add', { about: 'member', size: 3 })).toMatch(
      /^INVALID_INPUT: size/,
    )
  })

  test.each([
    ['store', 'READ_ONLY'],
    ['step', 'READ_ONLY'],
    ['rest', 'READ_ONLY'],
    ['tool', 'NOT_ALLOWED'],
    ['user', 'NO_USER'],
  ])('a read-only one that tries %s gets %s', async (how, code) => {
    expect(await bot.refusal('notes_peek', { how })).toMatch(new RegExp(`^${code}`))
  })

  test('its declared permissions are enforced', async () => {
    expect(await bot.refusal('admins', {})).toMatch(/^MISSING_PERMISSION.*Administrator/)
  })
})

describe('discovery', () => {
  test('an unlisted tool is found, and called through the right dispatcher', async () => {
    const { tools } = await bot.call('search_tools', { query: 'pinned messages' })
    const { name } = tools.find(({ call_with }) => call_with === 'call_read_tool')
    expect(name).toContain('pin')
    await bot.call('call_read_tool', { name, arguments: { channel_id: 'rules' } })
    const create = { name: 'create_role', arguments: { name: 'Sent' } }
    expect(await bot.refusal('call_read_tool', create)).toContain('through call_write_tool')
    expect(
      await bot.refusal('call_read_tool', { name: 'call_write_tool', arguments: create }),
    ).toContain('Name the tool itself')
    await bot.call('call_write_tool', create)
    expect(roleNamed('Sent')).toHaveLength(1)
  })

  test('a raw request reads anything but tokens, and its path cannot climb', async () => {
    const { webhook } = await bot.call('create_webhook', { channel_id: 'rules', name: 'Hook' })
    const { result } = await bot.call('discord_request', {
      method: 'GET',
      path: `/webhooks/${webhook.id}`,
    })
    expect(result.name).toBe('Hook')
    expect(JSON.stringify(result)).not.toContain(bot.discord.state.webhooks.get(webhook.id).token)
    for (const path of [
      '/guilds/1/../2',
      '/guilds/1/%2e%2e/2',
      '//example.com',
      '/users/@me?x=1',
    ]) {
      expect(await bot.refusal('discord_request', { method: 'GET', path })).toMatch(
        /^INVALID_INPUT: path/,
      )
    }
  })
})

describe('with two guilds', () => {
  test('the guild is the one named, or the one of the channel', async () => {
    addOtherGuild(bot.discord)
    await bot.evict('DiscordApi')
    expect(await bot.refusal('echo', {})).toMatch(/^GUILD_REQUIRED.*Elsewhere/)
    expect((await bot.call('echo', { guild_id: 'elsewhere' })).guild).toBe('Elsewhere')
    expect((await bot.call('echo', { channel_id: OTHER.channel })).guild).toBe('Elsewhere')
    expect(
      await bot.refusal('echo', { guild_id: bot.discord.ids.guild, channel_id: OTHER.channel }),
    ).toMatch(/^WRONG_GUILD/)
  })

  test("a command cannot reach another guild, even with the bot's rights", async () => {
    expect(await callAs('owner', 'echo', { guild_id: OTHER.guild }, true)).toContain(
      'outside the guilds',
    )
    expect(await callAs('owner', 'echo', { channel_id: OTHER.channel }, true)).toContain(
      'is not in',
    )
  })

  test('ALLOWED_GUILDS binds calls, lists and raw requests', async () => {
    await bot.reload({ variables: { MCP_AUTH_TOKEN: TOKEN, ALLOWED_GUILDS: ` ${OTHER.guild} ` } })
    const { guild, channels } = bot.discord.ids
    expect((await bot.call('list_guilds', {})).guilds).toEqual([
      { id: OTHER.guild, name: 'Elsewhere' },
    ])
    for (const input of [{ guild_id: guild }, { channel_id: channels.general }]) {
      expect(await bot.refusal('echo', input)).toMatch(/^WRONG_GUILD/)
    }
    for (const path of [
      `/guilds/${guild}`,
      `/channels/${channels.general}/messages`,
      '/users/@me/guilds',
    ]) {
      expect(await bot.refusal('discord_request', { method: 'GET', path })).toMatch(/^WRONG_GUILD/)
    }
    await bot.call('discord_request', { method: 'GET', path: `/channels/${OTHER.channel}` })
  })
})
