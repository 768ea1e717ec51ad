import { PermissionFlagsBits as Bits, ChannelType, Client, PermissionsBitField } from 'discord.js'
import fc from 'fast-check'
import { afterAll, expect, test } from 'vitest'
import { effectivePermissions } from '../../src/discord/permissions/effective.ts'
import { explainHeld, explainMissing } from '../../src/discord/permissions/explain.ts'
import { permissionNames } from '../../src/discord/permissions/flags.ts'
import { compareRoles, isAboveMember, topRole } from '../../src/discord/permissions/rank.ts'

const GUILDS = 3000
const NOW = Date.UTC(2026, 0, 1)
const GUILD_ID = '100'
// Of different lengths, so that comparing them as text would go wrong.
const ROLE_IDS = ['999', '1000', '90071992547409930', '90071992547409931']
const [OWNER, MEMBER, OTHER] = ['1', '2', '3']
const { GuildText, GuildVoice, GuildStageVoice, PublicThread, PrivateThread } = ChannelType

const bits = (names) => PermissionsBitField.resolve(names.split(/\s+/))
const GUILD_WIDE = bits(`KickMembers BanMembers Administrator ManageGuild ViewAuditLog
  ViewGuildInsights ChangeNickname ManageNicknames ManageGuildExpressions ModerateMembers
  ViewCreatorMonetizationAnalytics CreateGuildExpressions`)
const NEED_CONNECT = bits(`ManageChannels ManageRoles PrioritySpeaker Stream Speak MuteMembers
  DeafenMembers MoveMembers UseVAD RequestToSpeak UseEmbeddedActivities UseSoundboard
  UseExternalSounds SetVoiceChannelStatus`)

/**
 * discord.js applies the owner, Administrator, roles and overwrites, and stops. These are all the
 * ways in which Discord goes further, in order. Each turns its answer into ours.
 */
const DIFFERENCES = {
  'an overwrite cannot change a guild-wide permission': (held, { base }) =>
    (held & ~GUILD_WIDE) | (base & GUILD_WIDE),
  'a timeout leaves only viewing and reading': (held, { isTimedOut }) =>
    isTimedOut ? held & bits('ViewChannel ReadMessageHistory') : held,
  'a channel that cannot be viewed allows nothing': (held) =>
    held & Bits.ViewChannel ? held : held & GUILD_WIDE,
  'a private thread is for its members and those who manage threads': (held, { type, joined }) =>
    type === PrivateThread && !joined && !(held & Bits.ManageThreads) ? held & GUILD_WIDE : held,
  'sending in a thread goes by Send Messages in Threads': (held, { type }) => {
    if (type !== PublicThread && type !== PrivateThread) return held
    return held & Bits.SendMessagesInThreads ? held | Bits.SendMessages : held & ~Bits.SendMessages
  },
  'what goes with a message needs Send Messages': (held) =>
    held & Bits.SendMessages
      ? held
      : held & ~bits('SendTTSMessages MentionEveryone AttachFiles EmbedLinks'),
  'using or managing a voice channel needs Connect': (held, { type }) =>
    [GuildVoice, GuildStageVoice].includes(type) && !(held & Bits.Connect)
      ? held & ~NEED_CONNECT
      : held,
}

// Two halves, since fast-check's own BigInts lean to small values.
const half = fc.noBias(fc.nat(2 ** 27 - 1))
const anyBits = fc
  .tuple(half, half)
  .map(([high, low]) => ((BigInt(high) << 27n) | BigInt(low)) & PermissionsBitField.All)
const roleBits = fc
  .tuple(anyBits, fc.nat(24))
  .map(([held, roll]) =>
    String(roll === 7 ? held | Bits.Administrator : held & ~Bits.Administrator),
  )
const overwrite = (id, type) =>
  fc.option(
    fc.record({
      id: fc.constant(id),
      type: fc.constant(type),
      allow: anyBits.map(String),
      deny: anyBits.map(String),
    }),
    { freq: 2 },
  )
const role = (id) =>
  fc.record({
    id: fc.constant(id),
    name: fc.constant(`role ${id}`),
    position: id === GUILD_ID ? fc.constant(0) : fc.integer({ min: 1, max: 3 }),
    permissions: roleBits,
  })
const member = (id) =>
  fc.record({
    id: fc.constant(id),
    roles: fc.shuffledSubarray(ROLE_IDS),
    communication_disabled_until: fc
      .constantFrom(null, null, null, NOW - 1, NOW + 1)
      .map((time) => time && new Date(time).toISOString()),
  })
const worlds = fc.sample(
  fc.record({
    roles: fc.tuple(...[GUILD_ID, ...ROLE_IDS].map(role)),
    members: fc.tuple(...[OWNER, MEMBER, OTHER].map(member)),
    overwrites: fc
      .tuple(overwrite(MEMBER, 1), ...[...ROLE_IDS, GUILD_ID].map((id) => overwrite(id, 0)))
      .map((list) => list.filter(Boolean)),
    type: fc.constantFrom(GuildText, GuildVoice, GuildStageVoice, PublicThread, PrivateThread),
    joined: fc.boolean(),
  }),
  { seed: 4, numRuns: GUILDS },
)

const client = new Client({ intents: [] })
afterAll(() => client.destroy())

/** The same guild, as our plain data and as discord.js's objects. */
function build({ roles, members, overwrites, type, joined }) {
  const inThread = type === PublicThread || type === PrivateThread
  const parent = { id: '50', type: inThread ? GuildText : type, permission_overwrites: overwrites }
  const channel = inThread ? { id: '51', type, parent_id: parent.id } : parent
  const guild = { id: GUILD_ID, owner_id: OWNER, roles }
  client.guilds.cache.clear()
  client.channels.cache.clear()
  const theirs = client.guilds._add({
    ...guild,
    channels: [parent],
    threads: inThread ? [channel] : [],
    members: members.map(({ id, roles }) => ({ user: { id }, roles })),
  })
  return { guild, theirs, place: { channel, parent, isThreadMember: joined } }
}

test(`permissions match discord.js in ${GUILDS} guilds, but for the listed differences`, () => {
  const seen = new Set()
  for (const world of worlds) {
    const { guild, theirs, place } = build(world)
    for (const subject of world.members) {
      const their = theirs.members.cache.get(subject.id)
      const isExempt = their.permissions.has('Administrator')
      // For an administrator, discord.js gives just the bits of their roles outside a channel.
      const base = isExempt ? PermissionsBitField.All : their.permissions.bitfield
      const untimed = { ...subject, communication_disabled_until: null }
      expect(effectivePermissions(guild, untimed, undefined, NOW)).toBe(base)

      const isTimedOut = Date.parse(subject.communication_disabled_until) > NOW
      let expected = theirs.channels.cache.get(place.channel.id).permissionsFor(their).bitfield
      for (const [difference, apply] of isExempt ? [] : Object.entries(DIFFERENCES)) {
        const before = expected
        expected = apply(expected, { ...world, base, isTimedOut })
        if (expected !== before) seen.add(difference)
      }
      expect(effectivePermissions(guild, subject, place, NOW)).toBe(expected)
    }
  }
  expect(seen).toEqual(new Set(Object.keys(DIFFERENCES)))
})

test('rank matches discord.js, ties included', () => {
  for (const world of worlds) {
    const { guild, theirs } = build(world)
    const [owner, actor, target] = world.members
    const highest = ({ id }) => theirs.members.cache.get(id).roles.highest
    const order = Math.sign(highest(actor).comparePositionTo(highest(target)))
    expect({
      top: topRole(guild, actor).id,
      order: Math.sign(compareRoles(topRole(guild, actor), topRole(guild, target))),
      above: [target, owner, actor].map((other) => isAboveMember(guild, actor, other)),
      ownerAbove: isAboveMember(guild, owner, target),
    }).toEqual({
      top: highest(actor).id,
      order,
      above: [order > 0, false, false],
      ownerAbove: true,
    })
  }
})

test('every permission that is held or missing has an explanation', () => {
  for (const world of worlds.slice(0, 200)) {
    const { guild, place } = build(world)
    const subject = world.members[1]
    const held = effectivePermissions(guild, subject, place, NOW)
    const sentences = [
      ...permissionNames(held).map((name) => explainHeld(guild, subject, name, place, NOW)),
      ...permissionNames(~held).map(
        (name) => explainMissing(guild, subject, name, place, NOW).cause,
      ),
    ]
    expect(sentences.join('\n')).not.toMatch(/undefined|Nothing grants|the roles \./)
  }
})
