import { REST } from 'discord.js'
import { describe, expect, test } from 'vitest'
import { IDS } from '../../src/node/simulator/discord/ids.ts'
import { useBot } from '../support/bot.ts'
import { controls, press } from '../support/conversation.ts'
import { credentials, makeIssuer, overWebSocket } from './peers.ts'

const { general, announcements, rules, 'mod-log': modLog } = IDS.channels
const friend = makeIssuer('friend.example')
const curve = makeIssuer('curve.example', 'P-256')
const locked = makeIssuer('locked.example')
const config = `[gateway]
[fxgp]
issuer = "home.example"
name = "Home"
session = "1h"
scripts = "test/fxgp/fixtures"
[[fxgp.guilds]]
id = "${IDS.guild}"
channels = ["${general}", "${announcements}", "${modLog}"]
guest_role = "${IDS.roles.regulars}"
${friend.trust}${curve.trust}${locked.trust}`
const variables = {
  FXGP_PRIVATE_KEY: makeIssuer('home.example').seed,
  FXGP_PASSWORD: 'open sesame',
  APPROVAL: 'off',
}
const bot = useBot({ config, variables })

async function joined(payload) {
  const client = await overWebSocket(bot)
  const [{ user }, inside] = await Promise.all([
    client.ask('CONNECT', payload),
    client.ask('JOIN_GUILD', { guild_id: IDS.guild }),
  ])
  const say = (content, more = {}) =>
    client.ask('MESSAGE', { channel_id: general, content, ...more })
  return { ...client, user, inside, say }
}
const guest = (more = {}) => joined({ fxid: friend.fxid(), ...more })
const member = async (as) => joined(await credentials(bot, as))
const posted = (id) => bot.discord.state.messages.get(id)
const contents = () => [...bot.discord.state.messages.values()].map(({ content }) => content)
const cards = () => [...bot.discord.state.messages.values()].filter((one) => controls(one).length)

describe('the lifecycle', () => {
  test('goes in order, and each step out of it is told what comes first', async () => {
    const { ask, request } = await overWebSocket(bot)
    const info = await request('PUBLICINFO', {}, 'FXGP/1.0')
    expect(info).toMatchObject({ version: 'FXGP/1.0', payload: { name: 'Home', user_count: 0 } })
    expect(info.payload.uuid).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/)
    expect((await request('LIST', {}, 'FXGP/2.0')).payload.code).toBe('BAD_VERSION')
    expect((await ask('constructor')).code).toBe('UNKNOWN_TYPE')
    expect((await ask('LIST')).message).toBe('Send CONNECT before LIST.')
    const [uuid, issuer, signature] = friend.fxid().split(/@|::/)
    expect((await ask('CONNECT', { fxid: { uuid, issuer, signature } })).status).toBe('connected')
    expect((await ask('CONNECT')).code).toBe('OUT_OF_ORDER')
    expect((await ask('MESSAGE')).message).toBe('Send JOIN_GUILD before MESSAGE.')
    expect((await ask('LIST')).guilds).toMatchObject([{ id: IDS.guild, name: 'Sandbox' }])
    expect((await ask('JOIN_GUILD', { guild_id: general })).code).toBe('NOT_FOUND')
    const { channels } = await ask('JOIN_GUILD', { guild_id: IDS.guild })
    expect(channels.map(({ id }) => id)).toEqual([general, announcements])
    expect((await ask('PUBLICINFO')).user_count).toBe(1)
  })

  test.each(['der', 'ieee-p1363'])('takes a P-256 signature as %s', async (encoding) => {
    expect((await joined({ fxid: curve.fxid(encoding) })).user.issuer).toBe('curve.example')
  })

  test.each([
    ['BAD_FXID', 'nonsense'],
    ['FORGED_FXID', makeIssuer('friend.example').fxid()],
    ['FORGED_FXID', friend.fxid().replace('@friend', '@home')],
  ])('closes with %s', async (code, fxid) => {
    const client = await overWebSocket(bot)
    expect((await client.ask('CONNECT', { fxid })).code).toBe(code)
    expect(await client.closed).toBe(1008)
  })

  test('slows a fast client, and cuts off a flood', async () => {
    const client = await overWebSocket(bot)
    const answers = await Promise.all(Array.from({ length: 35 }, () => client.ask('LIST')))
    expect([answers[19].code, answers[34].code]).toEqual(['OUT_OF_ORDER', 'RATE_LIMITED'])
    for (let count = 0; count < 100; count++) client.write('{}')
    expect(await client.closed).toBe(1008)
  })

  test('/health finds nothing wrong, and plain HTTP is told how to connect', async () => {
    expect((await (await fetch(`${bot.url}/health`)).json()).status).toBe('ok')
    expect((await fetch(`${bot.url}/fxgp`)).status).toBe(426)
  })

  test('keeps sessions through eviction', async () => {
    const [one, other] = [await guest(), await guest()]
    await bot.evict('Fxgp')
    await one.say('still here')
    await expect.poll(other.heard).toEqual(['still here'])
  })
})

describe('identity', () => {
  test('an FXID is a member only with its current secret, of which only a hash is kept', async () => {
    const { fxid, secret, flags } = await credentials(bot, 'moderator')
    expect(flags & 64).toBe(64)
    const [real, replayed] = [await joined({ fxid, secret }), await joined({ fxid })]
    expect([real.user.kind, replayed.user.kind]).toEqual(['member', 'guest'])
    expect((await replayed.say('x', { channel_id: modLog })).code).toBe('NOT_FOUND')
    expect((await real.say('x', { channel_id: modLog })).status).toBe('done')
    const kept = await bot.sql('Fxgp', 'server', 'SELECT * FROM identities')
    expect(JSON.stringify([kept, bot.logs])).not.toContain(secret)

    const next = await credentials(bot, 'moderator')
    await real.closed
    expect(next.fxid).toBe(fxid)
    expect((await joined({ fxid, secret })).user.kind).toBe('guest')
    const renewed = await joined(next)
    await bot.discord.run('fxid', { as: 'moderator', options: { revoke: true } })
    await renewed.closed
    expect(renewed.errors()).toEqual(['REVOKED'])
    expect((await joined(next)).user.kind).toBe('guest')
  })
})

describe('messages', () => {
  test('a guest posts under their issuer, pings nobody, and is logged', async () => {
    const { say, user } = await guest({ name: 'owner' })
    const sent = posted((await say(`@everyone <@${IDS.users.owner}>`)).id)
    expect(sent).toMatchObject({ mention_everyone: false, mentions: [] })
    expect(sent.author.username).toBe(`Guest of friend.example · owner · ${user.fxid.slice(0, 8)}`)
    const audit = await bot.discord.run('audit', { as: 'owner' })
    await audit.settled()
    expect(JSON.stringify(audit.messages)).toContain(user.fxid)
  })

  test("a guest has the guest role's rights, in shared channels alone", async () => {
    const { say } = await guest()
    const hooks = bot.discord.state.webhooks.size
    expect((await say('x', { channel_id: announcements })).code).toBe('MISSING_PERMISSION')
    expect((await (await member('owner')).say('x', { channel_id: rules })).code).toBe('NOT_FOUND')
    expect((await say('x'.repeat(2001))).code).toBe('INVALID_INPUT')
    expect(bot.discord.state.webhooks.size).toBe(hooks)
    const allow = { id: IDS.roles.regulars, type: 0, allow: '2048', deny: '0' }
    bot.discord.state.channels.get(announcements).permission_overwrites.push(allow)
    expect((await say('x', { channel_id: announcements })).status).toBe('done')
  })

  test('slowmode holds guests, and a deleted webhook is made again', async () => {
    const { say } = await guest()
    const channel = bot.discord.state.channels.get(general)
    channel.rate_limit_per_user = 60
    bot.discord.state.webhooks.clear()
    const answers = [await say('one'), await say('two')]
    channel.rate_limit_per_user = 0
    expect(answers).toMatchObject([{ status: 'done' }, { code: 'NOT_ALLOWED' }])
  })

  test('each arrives once, and only for those who may see its channel at that moment', async () => {
    await expect.poll(() => bot.discord.gateway.sessions()[0]?.isConnected).toBe(true)
    const [sender, reader, staff] = [await guest(), await guest(), await member('moderator')]
    await sender.say('from FXGP')
    bot.discord.say('staff only', { as: 'owner', channel: 'mod-log' })
    bot.discord.say('not shared', { as: 'owner', channel: 'rules' })
    await expect.poll(staff.heard).toEqual(['from FXGP', 'staff only'])
    const seat = bot.discord.state.members.get(`${IDS.guild}:${IDS.users.moderator}`)
    const roles = seat.roles.splice(0)
    bot.discord.say('after demotion', { as: 'owner', channel: 'mod-log' })
    bot.discord.say('last')
    await expect.poll(staff.heard).toEqual(['from FXGP', 'staff only', 'last'])
    seat.roles.push(...roles)
    await expect.poll(reader.heard).toEqual(['from FXGP', 'last'])
    await expect.poll(sender.heard).toEqual(['last'])
  })

  test('a forward from Discord comes with its text', async () => {
    const reader = await guest()
    const source = { channel_id: general, message_id: (await reader.say('Pass it on')).id }
    const { DISCORD_API_BASE, DISCORD_TOKEN } = bot.discord.credentials
    await new REST({ api: DISCORD_API_BASE })
      .setToken(DISCORD_TOKEN)
      .post(`/channels/${general}/messages`, {
        body: { message_reference: { type: 1, ...source } },
      })
    await expect
      .poll(() => reader.events.at(-1)?.payload)
      .toMatchObject({ content: '', text: '[forwarded]\nPass it on' })
  })

  test('encrypted content passes untouched, and never reaches Discord', async () => {
    const [sender, reader] = [await guest(), await guest()]
    const content = ` spam\u0000\ud800 ${'Zm9v'.repeat(1000)}\r\n`
    const { id } = await sender.say(content, { encrypted: true })
    await expect.poll(reader.heard).toEqual([content])
    expect(posted(id).content).not.toContain('Zm9v')
  })

  test('replies and reactions reach Discord and the others', async () => {
    const [sender, reader] = [await guest(), await guest()]
    const target = { channel_id: general, message_id: (await sender.say('first')).id }
    const { id } = await sender.ask('REPLY', { ...target, content: 'second' })
    await sender.ask('REACT', { ...target, emoji: '👍' })
    const types = () => reader.events.map(({ type }) => type)
    await expect.poll(types).toEqual(['MESSAGE', 'REPLY', 'REACT'])
    expect(posted(id).content).toContain(`${general}/${target.message_id}\nsecond`)
    expect(bot.discord.state.reactions.get(`${target.message_id}:👍`)).toContain(IDS.bot)
  })
})

describe('moderation', () => {
  test('a deletion waits for a person, even with APPROVAL=off', async () => {
    const [author, other] = [await guest(), await guest()]
    const target = { channel_id: general, message_id: (await author.say('oops')).id }
    expect((await other.ask('DELETE_MESSAGE', target)).code).toBe('MISSING_PERMISSION')
    expect((await author.ask('DELETE_MESSAGE', target)).status).toBe('pending')
    expect(posted(target.message_id)).toBeDefined()
    const card = cards().at(-1)
    const { label } = controls(card).find((each) => each.label.startsWith('Approve'))
    await press(bot, card, label, { as: 'owner' })
    await expect.poll(() => other.events.at(-1).type).toBe('DELETE_MESSAGE')
    expect(posted(target.message_id)).toBeUndefined()
  })

  test('guests are muted and banned by FXID, by those who hold the permission', async () => {
    const fxid = friend.fxid()
    const [target, staff] = [await joined({ fxid }), await member('moderator')]
    for (const client of [await guest(), await member('member')]) {
      expect((await client.ask('BAN_USER', { fxid })).code).toBe('MISSING_PERMISSION')
      expect((await client.ask('MUTE_USER', { fxid })).code).toBe('MISSING_PERMISSION')
    }
    await staff.ask('MUTE_USER', { fxid: target.user.fxid.toUpperCase(), duration: '10m' })
    expect((await target.say('x')).code).toBe('MUTED')
    await staff.ask('MUTE_USER', { fxid, lift: true })
    expect((await target.say('x')).status).toBe('done')
    await staff.ask('BAN_USER', { fxid, reason: 'rude' })
    await target.closed
    const again = await joined({ fxid })
    expect([again.inside.code, (await again.ask('LIST')).guilds]).toEqual(['BANNED', []])
  })

  test("a member's ban is pending, and their timeout holds without the secret too", async () => {
    const [staff, own] = [await member('moderator'), await credentials(bot, 'member')]
    const user_id = IDS.users.member
    expect((await staff.ask('BAN_USER', { user_id })).status).toBe('pending')
    expect(bot.discord.state.bans.size).toBe(0)
    expect((await staff.ask('MUTE_USER', { user_id, duration: '5m' })).status).toBe('done')
    expect((await (await joined(own)).say('x')).code).toBe('MISSING_PERMISSION')
    expect((await (await joined({ fxid: own.fxid })).say('x')).code).toBe('MUTED')
  })
})

describe('GuildScript', () => {
  test('adds properties to all five things', async () => {
    const fxid = friend.fxid()
    await joined({ fxid, properties: { PRONOUNS: 'they' } })
    const [{ say, inside }, reader] = [await joined({ fxid }), await guest()]
    expect(reader.user.properties).toEqual({ PRONOUNS: 'unsaid' })
    expect(inside.guild.properties).toEqual({ TAGS: ['café', 'games'] })
    expect(inside.channels[0].properties).toEqual({ CHANNEL_TYPE: 'lobby' })
    expect(inside.roles[0].properties).toEqual({ ROLE_OWNER: false })
    expect((await say('x', { properties: { MESSAGE_TYPE: 1 } })).code).toBe('INVALID_INPUT')
    await say('x', { properties: { MESSAGE_TYPE: 'poem' } })
    await expect
      .poll(() => reader.events.at(-1)?.payload)
      .toMatchObject({
        properties: { MESSAGE_TYPE: 'poem' },
        author: { properties: { PRONOUNS: 'they' } },
      })
  })

  test('hooks refuse and run tools, but approve nothing', async () => {
    const { say, ask } = await guest({ name: 'visitor' })
    expect(await say('ＳＰ\u200bAM')).toEqual({ code: 'REFUSED', message: 'No spam, visitor.' })
    const target = { channel_id: general, message_id: (await say('!report this')).id }
    expect(contents()).toContain('visitor: !report this')
    expect((await ask('REPLY', { ...target, content: 'scam' })).code).toBe('REFUSED')
    const before = cards().length
    await ask('REACT', { ...target, emoji: '🗑️' })
    expect([cards().length, posted(target.message_id)?.id]).toEqual([before + 1, target.message_id])
  })

  test("a new action runs with its user's rights, in shared channels alone", async () => {
    const [{ ask }, owner] = [await guest({ name: 'visitor' }), await member('owner')]
    expect((await ask('WAVE')).code).toBe('INVALID_INPUT')
    expect((await ask('WAVE', { channel_id: modLog })).code).toBe('NOT_FOUND')
    expect((await owner.ask('WAVE', { channel_id: 'rules' })).code).toBe('NOT_FOUND')
    expect((await ask('WAVE', { channel_id: general })).reply).toBe('You waved.')
    expect(contents().filter((text) => text.endsWith('waves'))).toEqual(['visitor waves'])
  })

  test("a batch's every step keeps to shared channels, and one that stops is partial", async () => {
    const { ask } = await member('owner')
    expect((await ask('WAVE_TWICE', { first: general, second: rules })).code).toBe('NOT_FOUND')
    expect(contents()).not.toContain('one wave')
    const match = ({ body }) => body?.content === 'another wave'
    bot.discord.fail({ match, with: { status: 400, body: {} } })
    expect(await ask('WAVE_TWICE', { first: general, second: general })).toMatchObject({
      status: 'partial',
      steps: [{ status: 'partial' }],
    })
  })

  test('an authentication step holds the session back until it is answered', async () => {
    const fxid = locked.fxid()
    const { ask, closed } = await overWebSocket(bot)
    expect(await ask('CONNECT', { fxid })).toMatchObject({ status: 'challenge', name: 'password' })
    expect((await ask('LIST')).code).toBe('OUT_OF_ORDER')
    expect((await ask('CONNECT', { fxid, answers: { password: 'no' } })).code).toBe('WRONG_ANSWER')
    await closed
    expect((await joined({ fxid, answers: { password: 'open sesame' } })).user.kind).toBe('guest')
  })
})

test('a session expires while the object sleeps, and a silent connection sooner', async () => {
  const [session, silent] = [await guest(), await overWebSocket(bot)]
  await bot.evict('Fxgp')
  await bot.advance(3 * 60_000)
  await silent.closed
  expect(session.errors()).toEqual([])
  await bot.advance(58 * 60_000)
  await session.closed
  expect([session.errors(), silent.errors()]).toEqual([['SESSION_EXPIRED'], ['SESSION_EXPIRED']])
})
